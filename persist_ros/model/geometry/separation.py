"""How far apart two robots must be, unless their altitudes part them."""

from __future__ import annotations

from persist_ros.model.robot import Robot


def are_level(one: float | None, other: float | None, distance: float) -> bool:
    """Whether two altitudes, which may be unknown, can be within `distance` of each other."""
    return one is None or other is None or abs(one - other) <= distance


def touching_distance(one: Robot, other: Robot) -> float:
    """The distance between centres at which two bodies touch; 0 if their altitudes part them."""
    return _if_level(one, other, (one.size + other.size) / 2)


def clear_distance(one: Robot, other: Robot) -> float:
    """The same with the larger of their clearances."""
    clearance = max(one.clearance or 0.0, other.clearance or 0.0)
    return _if_level(one, other, (one.size + other.size) / 2 + clearance)


def _if_level(one: Robot, other: Robot, distance: float) -> float:
    return distance if are_level(one.link.altitude, other.link.altitude, distance) else 0.0
