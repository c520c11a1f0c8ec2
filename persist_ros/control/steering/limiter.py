"""Keeps commands within what the vehicle can do."""

from __future__ import annotations

import math

from persist_ros.model.motion import Command
from persist_ros.model.robot import Limits


def top_yaw_rate(limits: Limits, speed: float) -> float:
    """The fastest turn allowed at `speed`, in rad/s."""
    top = min(limits.yaw_rate, limits.lateral_acceleration / speed) if speed else limits.yaw_rate
    return min(top, speed / limits.turning_radius) if limits.turning_radius else top


def stopping_speed(limits: Limits, room: float, dt: float) -> float:
    """The highest speed for the next `dt` seconds from which it can stop within `room` metres."""
    if not 0 < room < math.inf:
        return max(room, 0.0)
    reach = math.sqrt(dt * dt + 8 * room / limits.acceleration)
    return min(room / dt, 4 * room / (dt + reach))


def limit(
    speed: float, curvature: float, steering: float, last: Command, limits: Limits, dt: float
) -> Command:
    """The nearest allowed command, `dt` seconds after `last`.

    The yaw rate is `steering` plus what follows `curvature` at the speed really commanded.
    """
    change = limits.acceleration * dt
    speed = max(0.0, last.linear - change, min(speed, last.linear + change))
    top = top_yaw_rate(limits, speed)
    return Command(speed, max(-top, min(curvature * speed + steering, top)))
