"""Where a robot is, and what it is told to do."""

from __future__ import annotations

import math
from typing import NamedTuple


class Command(NamedTuple):
    """Forward speed in m/s and yaw rate in rad/s."""

    linear: float
    angular: float


STOP = Command(0.0, 0.0)


class Pose(NamedTuple):
    """A place in the plan's frame, in metres, and a heading in radians."""

    x: float
    y: float
    yaw: float

    def advanced(self, velocity: Command, dt: float) -> Pose:
        """The pose after `dt` seconds on the arc that `velocity` describes."""
        half = velocity.angular * dt / 2
        chord = velocity.linear * dt * (math.sin(half) / half if half else 1.0)
        return Pose(
            self.x + chord * math.cos(self.yaw + half),
            self.y + chord * math.sin(self.yaw + half),
            math.remainder(self.yaw + 2 * half, math.tau),
        )
