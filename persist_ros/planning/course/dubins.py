"""Polylines that turn no tighter than a radius: arcs, and the shortest way between two poses."""

from __future__ import annotations

import math
from typing import NamedTuple

from persist_ros.model.motion import Pose
from persist_ros.model.path import VERTEX_TURN

Vertices = list[tuple[float, float]]

STRAIGHT = 1e-7  # radians, up to which a vertex is no bend
_NO_TURN = 1e-6


def arc(start: Pose, radius: float, turn: float) -> tuple[Vertices, Pose]:
    """The corners of a polyline drawn round the outside of an arc, and the pose at its end."""
    if abs(turn) < _NO_TURN:
        return [], start
    count = math.ceil(abs(turn) / VERTEX_TURN)
    half_side = radius * math.tan(abs(turn) / count / 2)
    pose, corners = start, []
    for _ in range(count):
        x, y, yaw = ahead(pose, half_side)
        corners.append((x, y))
        pose = ahead(Pose(x, y, yaw + turn / count), half_side)
    return corners, pose


def ahead(pose: Pose, distance: float) -> Pose:
    """The pose `distance` metres straight on."""
    x, y, yaw = pose
    return Pose(x + distance * math.cos(yaw), y + distance * math.sin(yaw), yaw)


class Leg(NamedTuple):
    """From `start`: a turn, a straight, and two more turns. Any of them may be nothing."""

    start: Pose
    radius: float
    first: float
    straight: float
    middle: float
    last: float

    @property
    def angle(self) -> float:
        """The radians turned, to left and right together."""
        return abs(self.first) + abs(self.middle) + abs(self.last)

    @property
    def length(self) -> float:
        """The metres driven."""
        return self.straight + self.radius * self.angle

    def corners(self) -> Vertices:
        """The corners of its polyline."""
        corners, pose = arc(self.start, self.radius, self.first)
        between, pose = arc(ahead(pose, self.straight), self.radius, self.middle)
        return corners + between + arc(pose, self.radius, self.last)[0]


def legs(start: Pose, end: Pose, radius: float) -> list[Leg]:
    """The ways from `start` to `end`, of which the first is the shortest (Dubins, 1957)."""
    found = [
        Leg(start, radius, *word) for side in (1, -1) for word in _words(start, end, radius, side)
    ]
    return sorted(found, key=lambda leg: leg.length)


def bound(start: Pose, end: Pose, radius: float) -> Leg:
    """A leg that turns no more, and is no longer, than any from `start` to `end`."""
    turn = math.remainder(end.yaw - start.yaw, math.tau)
    straight = max(math.hypot(end.x - start.x, end.y - start.y) - radius * abs(turn), 0.0)
    return Leg(start, radius, turn, straight, 0.0, 0.0)


def _words(start: Pose, end: Pose, radius: float, side: int) -> list[tuple[float, ...]]:
    """(turn, straight, turn, turn) of each way that begins by turning to `side`, 1 being left."""

    def between_centres(last_side: int) -> tuple[float, float]:
        dx = end.x - start.x + radius * (side * math.sin(start.yaw) - last_side * math.sin(end.yaw))
        dy = end.y - start.y - radius * (side * math.cos(start.yaw) - last_side * math.cos(end.yaw))
        return math.hypot(dx, dy), math.atan2(dy, dx)

    def turn(to_side: int, before: float, after: float) -> float:
        return to_side * ((to_side * (after - before) + _NO_TURN) % math.tau - _NO_TURN)

    distance, bearing = between_centres(side)
    words: list[tuple[float, ...]] = [
        (turn(side, start.yaw, bearing), distance, 0.0, turn(side, bearing, end.yaw))
    ]
    if distance < 4 * radius:
        swing = side * (math.acos(distance / (4 * radius)) + math.pi / 2)
        out, back = bearing + swing, bearing - swing
        words.append(
            (turn(side, start.yaw, out), 0.0, turn(-side, out, back), turn(side, back, end.yaw))
        )
    distance, bearing = between_centres(-side)
    if distance >= 2 * radius:
        straight = math.sqrt(distance**2 - 4 * radius**2)
        bearing += side * math.atan2(2 * radius, straight)
        words.append((turn(side, start.yaw, bearing), straight, 0.0, turn(-side, bearing, end.yaw)))
    return words
