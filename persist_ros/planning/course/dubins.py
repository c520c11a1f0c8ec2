"""Polylines that turn no tighter than a radius: arcs, and the shortest way between two poses."""

from __future__ import annotations

import math

from persist_ros.model.motion import Pose

Vertices = list[tuple[float, float]]

_VERTEX_TURN = math.radians(3)
_NO_TURN = 1e-6


def arc(start: Pose, radius: float, turn: float) -> tuple[Vertices, Pose]:
    """The corners of a polyline drawn round the outside of an arc, and the pose at its end."""
    if abs(turn) < _NO_TURN:
        return [], start
    count = math.ceil(abs(turn) / _VERTEX_TURN)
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


def connect(start: Pose, end: Pose, radius: float) -> Vertices:
    """The corners of the shortest path from `start` to `end` (Dubins, 1957)."""
    routes = [route for side in (1, -1) for route in _routes(start, end, radius, side)]
    first, straight, middle, last = min(
        routes, key=lambda r: r[1] + radius * (abs(r[0]) + abs(r[2]) + abs(r[3]))
    )
    corners, pose = arc(start, radius, first)
    between, pose = arc(ahead(pose, straight), radius, middle)
    return corners + between + arc(pose, radius, last)[0]


def _routes(start: Pose, end: Pose, radius: float, side: int) -> list[tuple[float, ...]]:
    """(turn, straight, turn, turn) of each way that begins by turning to `side`, 1 being left."""

    def between_centres(last_side: int) -> tuple[float, float]:
        dx = end.x - start.x + radius * (side * math.sin(start.yaw) - last_side * math.sin(end.yaw))
        dy = end.y - start.y - radius * (side * math.cos(start.yaw) - last_side * math.cos(end.yaw))
        return math.hypot(dx, dy), math.atan2(dy, dx)

    def turn(to_side: int, before: float, after: float) -> float:
        return to_side * ((to_side * (after - before) + _NO_TURN) % math.tau - _NO_TURN)

    distance, bearing = between_centres(side)
    routes: list[tuple[float, ...]] = [
        (turn(side, start.yaw, bearing), distance, 0.0, turn(side, bearing, end.yaw))
    ]
    if distance < 4 * radius:
        swing = side * (math.acos(distance / (4 * radius)) + math.pi / 2)
        out, back = bearing + swing, bearing - swing
        routes.append(
            (turn(side, start.yaw, out), 0.0, turn(-side, out, back), turn(side, back, end.yaw))
        )
    distance, bearing = between_centres(-side)
    if distance >= 2 * radius:
        straight = math.sqrt(distance**2 - 4 * radius**2)
        bearing += side * math.atan2(2 * radius, straight)
        routes.append(
            (turn(side, start.yaw, bearing), straight, 0.0, turn(-side, bearing, end.yaw))
        )
    return routes
