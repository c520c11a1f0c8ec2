"""Where a robot is, and what it is told to do."""

from __future__ import annotations

from typing import NamedTuple


class Pose(NamedTuple):
    """A place in the plan's frame, in metres, and a heading in radians."""

    x: float
    y: float
    yaw: float


class Command(NamedTuple):
    """Forward speed in m/s and yaw rate in rad/s."""

    linear: float
    angular: float


STOP = Command(0.0, 0.0)
