"""Where robots could collide. Only a timetable prevents it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from shapely.geometry import LineString
from shapely.ops import nearest_points

from persist_ros.model.geometry.separation import touching_distance
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order


@dataclass(frozen=True)
class Encounter:
    """A place where two courses pass within the robots' size of one another.

    They are `distance` apart at (`x`, `y`), and stay too close for `length` metres of the first.
    """

    robots: tuple[str, str]
    x: float
    y: float
    distance: float
    length: float


def find_encounters(task: Task, robots: Sequence[RobotPlan]) -> list[Encounter]:
    """Every encounter, but for those of aircraft that hold altitudes far enough apart."""
    courses = [
        LineString(np.vstack([robot.path.vertices, robot.path.vertices[:1]]))
        for robot in in_task_order(task, robots)
    ]

    @cache
    def corridor(robot: int, width: float) -> Any:
        return courses[robot].buffer(width)

    radii = np.array([[robot.size / 2] for robot in task.robots])
    bounds = np.array([course.bounds for course in courses])
    lows, highs = bounds[:, :2] - radii, bounds[:, 2:] + radii
    overlap = ((lows[:, None] <= highs) & (highs[:, None] >= lows)).all(axis=2)
    found = []
    for i, j in np.argwhere(np.triu(overlap, 1)).tolist():
        one, other = task.robots[i], task.robots[j]
        gap = touching_distance(one, other)
        if not gap:
            continue
        close = courses[i].intersection(corridor(j, gap))
        if close.is_empty:
            continue
        places = close.buffer(gap)
        for place in getattr(places, "geoms", [places]):
            stretch = close.intersection(place)
            here, there = nearest_points(stretch, courses[j])
            x, y = (here.x + there.x) / 2, (here.y + there.y) / 2
            names = (one.name, other.name)
            found.append(Encounter(names, x, y, here.distance(there), stretch.length))
    return found
