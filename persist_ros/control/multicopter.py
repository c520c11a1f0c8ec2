"""Fly a multicopter like a unicycle: nose first, at a steady height."""

from __future__ import annotations

import math
from typing import NamedTuple

from persist_ros.model.motion import Command

CLIMB_GAIN = 1.0  # m/s of climb for each metre below the height to hold
MAX_CLIMB = 1.0  # m/s, up or down


class Velocity(NamedTuple):
    """A velocity in the world's east-north-up frame in m/s, and a yaw rate in rad/s."""

    east: float
    north: float
    up: float
    yaw_rate: float


HOVER = Velocity(0.0, 0.0, 0.0, 0.0)


def world_velocity(command: Command, yaw: float, height: float, altitude: float | None) -> Velocity:
    """The velocity that carries out `command` at heading `yaw`, and takes `height` to `altitude`.

    Without an `altitude` the vertical speed is zero, which leaves the height to the autopilot:
    it cannot be taken from the first pose, since that may be on the ground.
    """
    climb = 0.0 if altitude is None else CLIMB_GAIN * (altitude - height)
    return Velocity(
        east=command.linear * math.cos(yaw),
        north=command.linear * math.sin(yaw),
        up=min(max(climb, -MAX_CLIMB), MAX_CLIMB),
        yaw_rate=command.angular,
    )
