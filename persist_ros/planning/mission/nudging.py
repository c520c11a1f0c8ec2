"""Moving waypoints a little, to undo the harm of straight legs and cut corners.

Those come nearer to obstacles than the course does, and lose points at the footprint's rim.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Floats
from persist_ros.model.geometry.grazing import RIM
from persist_ros.model.geometry.obstacles import ROUNDING, Obstacles
from persist_ros.model.mission import Legs
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits
from persist_ros.planning.mission.flight import Flight

_ROUNDS = 25
_LOSS = 0.1  # the share of its depth in the footprint that a point at the rim may lose
_MOST_AT_RIM = 500
_SHARES = np.linspace(0, 1, 33)[:, None]  # where a segment that is too near is sampled
_SPARE = 0.02  # of the berth: a push goes this much further than it must
_NUDGES = 1e-4 * np.eye(2)


def least_gap(path: Path, obstacles: Obstacles, enough: float) -> float:
    """The metres from `path` to the nearest obstacle, or `enough` if that is less."""
    return float(obstacles.gaps(path.vertices, path.vertices + path.steps, enough).min())


def clear(legs: Legs, obstacles: Obstacles, berth: float) -> tuple[Legs, Floats | None]:
    """Push waypoints away from obstacles until the legs and the flight keep `berth` from them.

    If that fails, `legs` come back as they were, with a place where they are too near.
    """
    moved, first = legs, None
    for _ in range(_ROUNDS):
        places = _too_near(moved, obstacles, berth)
        if not len(places):
            return moved, None
        first = places[0] if first is None else first
        distances = obstacles.distance(places)
        slopes = np.column_stack(
            [obstacles.distance(places + step) - distances for step in _NUDGES]
        )
        needs = np.maximum(berth - distances, 0.0) + _SPARE * berth
        away = slopes * (needs / np.maximum(np.hypot(*slopes.T), 1e-12))[:, None]
        if not (pushed := _push(moved, places, away)):
            break
        moved = pushed
    return legs, first


def rim_points(points: Floats, course: Path, reach: float) -> tuple[Floats, Floats]:
    """The points that `course` covers most narrowly, and how far from each a flight may pass."""
    count = min(int(course.length / (RIM * reach)) * 4 + 1, 1_000_000)
    samples = course.position_at(np.linspace(0, course.length, count))
    rough = cKDTree(samples).query(points, distance_upper_bound=1.001 * reach)[0]
    found = np.flatnonzero(np.isfinite(rough) & (rough > (1 - RIM) * reach))
    found = found[np.argsort(-rough[found])[:_MOST_AT_RIM]]
    distances = np.array([course.project(x, y)[1].min() for x, y in points[found]])
    allowed = distances + _LOSS * (reach - distances)
    return points[found][distances < reach], allowed[distances < reach]


def draw_towards(legs: Legs, points: Floats, allowed: Floats, most: float) -> Legs:
    """Move waypoints by up to `most`, so that the flight passes `points` as near as `allowed`."""
    moved = legs
    for _ in range(_ROUNDS if len(points) else 0):
        path = Flight(moved, Limits()).path
        nearest = [arcs[gaps.argmin()] for arcs, gaps in (path.project(*at) for at in points)]
        places = path.position_at(nearest)
        distances = np.hypot(*(points - places).T)
        far = distances > allowed + ROUNDING
        towards = (points - places) * (1.1 * (1 - allowed / distances))[:, None]
        pushed = _push(moved, places[far], towards[far]) if far.any() else None
        if not pushed or np.hypot(*(pushed.waypoints - legs.waypoints).T).max() > most:
            break
        moved = pushed
    return moved


def _too_near(legs: Legs, obstacles: Obstacles, berth: float) -> Floats:
    """The nearest place to an obstacle of each segment that fails, outside the obstacle."""
    paths = Path(legs.waypoints), Flight(legs, Limits()).path
    starts, steps = (np.vstack([getattr(p, name) for p in paths]) for name in ("vertices", "steps"))
    gaps = obstacles.gaps(starts, starts + steps, berth + ROUNDING)
    failing = (gaps < berth - ROUNDING) | (gaps == 0)
    starts, steps = starts[failing], steps[failing]
    for _ in range(2):  # coarsely, and then between the samples beside the nearest
        samples = starts[:, None] + _SHARES * steps[:, None]
        distances = obstacles.distance(samples).reshape(samples.shape[:2])
        nearest = np.where(distances > 0, distances, np.inf).argmin(axis=1)
        places, last = samples[np.arange(len(samples)), nearest], len(_SHARES) - 1
        low, high = np.maximum(nearest - 1, 0)[:, None], np.minimum(nearest + 1, last)[:, None]
        starts, steps = starts + steps * low / last, steps * (high - low) / last
    return places


def _push(legs: Legs, places: Floats, moves: Floats) -> Legs | None:
    """Give each waypoint the greatest move that a place on its legs calls for, but keep holds.

    None if that leaves a leg too short.
    """
    line, pushes = Path(legs.waypoints), np.zeros_like(legs.waypoints)
    for place, move in zip(places, moves, strict=True):
        arcs, gaps = line.project(*place)
        for leg in np.flatnonzero(gaps <= gaps.min() + ROUNDING):  # both ways, if it is flown twice
            share = (arcs[leg] - line.arcs[leg]) / line.lengths[leg]
            for end, weight in ((leg, 1 - share), ((leg + 1) % len(pushes), share)):
                push = move * weight / (share**2 + (1 - share) ** 2)
                pushes[end] = max(pushes[end], push, key=np.linalg.norm)
    pushed = replace(legs, waypoints=legs.waypoints + pushes * (legs.holds == 0)[:, None])
    return pushed if pushed.are_long else None
