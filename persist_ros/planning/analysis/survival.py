"""How much can go wrong before a plan's field diverges."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.demand import Part, find_parts
from persist_ros.planning.analysis.evaluation import laps_of, schedules_of

_HALVINGS = 8  # the position error is then within 0.4 % of the footprint's depth
_SUSPECTS = 64  # points on which it is sought at one time


@dataclass(frozen=True)
class Survival:
    """The most of each fault, taken alone, under which every point stays stable.

    `production` is a share added to it, `position_error` is in metres, and `delay` is the seconds
    a lap for which every robot is held up. The last two include any `inset` and `waits`.
    """

    production: float
    position_error: float
    delay: float


def find_survival(task: Task, parts: Sequence[Part], robots: Sequence[RobotPlan]) -> Survival:
    """What `robots`, in the task's order, survive while they meet the demand of `parts`."""
    production, delay = math.inf, math.inf
    for members, demand in parts:
        needs = demand.production > 0
        if needs.any():
            schedules = schedules_of(task, Part(members, demand), robots)
            supply = (
                np.array([each.capacity[needs] for each in schedules]) / demand.production[needs]
            )
            production = min(production, float(supply.sum(axis=0).min()) - 1)
            periods = np.array([each.period for each in schedules])
            waits = np.array([each.waits for each in schedules])
            delay = min(delay, _longest_delay(supply * periods[:, None], periods - waits))
    served = np.sort(np.concatenate([part.demand.index for part in parts]))
    return Survival(production, _largest_error(task, robots, served), delay)


def starved(task: Task, robots: Sequence[RobotPlan], points: Ints, errors: Sequence[float]) -> Ints:
    """Those of `task`'s `points` that could diverge with each robot up to its error out."""
    points = points[task.production[points] > 0]
    near = [robot for robot, plan in enumerate(robots) if _may_reach(task, robot, plan, points)]
    if not near:
        return points
    team = tuple(replace(task.robots[robot], inset=errors[robot]) for robot in near)
    some = replace(replace(task, robots=team).select(points), ignore_unreachable=True, trim=False)
    plans, capacity = [robots[robot] for robot in near], np.zeros(len(points))
    for part in find_parts(some, laps_of(some, plans)):
        capacity[part.demand.index] = sum(each.capacity for each in schedules_of(some, part, plans))
    return points[capacity <= some.production]


def _may_reach(task: Task, robot: int, plan: RobotPlan, points: Ints) -> bool:
    reach, places = task.robots[robot].footprint.reach, task.points[points[: _SUSPECTS + 1]]
    low, high = plan.path.vertices.min(axis=0) - reach, plan.path.vertices.max(axis=0) + reach
    return len(points) > _SUSPECTS or bool(((places >= low) & (places <= high)).all(axis=1).any())


def _longest_delay(supplies: Floats, periods: Floats) -> float:
    """The largest W with Σ_r supplies[r] / (periods[r] + W) ≥ 1 at every point."""
    most = float((supplies.sum(axis=0) - periods.min()).min())  # exact for equal periods
    if most <= 0 or np.ptp(periods) == 0:
        return max(most, 0.0)
    return _largest(lambda delay: (1 / (periods + delay) @ supplies).min() >= 1, 0.0, most, 20)


def _largest_error(task: Task, robots: Sequence[RobotPlan], points: Ints) -> float:
    """Among walls it is the `inset`: some point is nearly always seen through a chink.

    Otherwise it is sought on a few points, and sought again on any that fail at that error.
    """
    least = min(robot.inset for robot in task.robots)
    if any(robot.sight for robot in task.robots):
        return least

    def failing(points: Ints, error: float) -> Ints:
        return starved(task, robots, points, [max(error, robot.inset) for robot in task.robots])

    def survives(points: Ints, error: float) -> bool:
        return not len(failing(points, error))

    error = min(robot.footprint.depth for robot in task.robots)
    while len(points) and error > least:
        suspects = points[:: len(points) // _SUSPECTS + 1]
        error = _largest(partial(survives, suspects), least, error, _HALVINGS)
        points = failing(points, error)
    return error


def _largest(holds: Callable[[float], bool], low: float, high: float, halvings: int) -> float:
    for _ in range(halvings):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
