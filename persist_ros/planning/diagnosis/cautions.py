"""Warnings about a task that has a plan, but one that promises less than it seems to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Bools, Ints
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.demand import find_served
from persist_ros.planning.analysis.evaluation import Evaluation, laps_of
from persist_ros.planning.analysis.lap import Lap
from persist_ros.planning.analysis.survival import starved
from persist_ros.planning.problem import Problem

_THIN = 2.5  # capacity over production, below which a grazed point is at risk
_TIGHTEST = 500  # points that are tried; a grazed one is nearly always among the tightest
_SMALL_ERROR = 0.02  # share of a footprint's depth, by which any robot may be off its course
_SIGHT_SAMPLE = 10_000  # points; enough to find a hidden cupboard in well under a second


def left_out(task: Task, served: int) -> list[str]:
    """A warning if only `served` of the points count."""
    total = len(task.points)
    why = "unreachable or only grazed" if task.trim else "unreachable"
    return [f"{total - served} of {total} points are {why} and were left out."] * (served < total)


def grazed(task: Task, laps: Sequence[Lap], points: Ints) -> Bools:
    """Which of `task`'s `points` `unreachable: trim` would leave out."""
    return ~find_served(replace(task.select(points), trim=True), laps)


def fragile(task: Task, robots: Sequence[RobotPlan], figures: Evaluation) -> list[str]:
    """A warning if the plan's stability rests on the very edge of a footprint."""
    points = np.flatnonzero(figures.served & (figures.capacity < _THIN * task.production))
    if not len(points) or task.trim or all(robot.inset for robot in task.robots):
        return []
    tightest = np.argsort(figures.capacity[points] / task.production[points], kind="stable")
    more = " or more" * (len(points) > _TIGHTEST)
    points = np.sort(points[tightest[:_TIGHTEST]])
    points = points[grazed(task, laps_of(task, robots), points)]
    errors = [robot.inset or _SMALL_ERROR * robot.footprint.depth for robot in task.robots]
    points = starved(task, robots, points, errors)
    if not len(points):
        return []
    x, y = task.points[points[0]]
    return [
        f"A footprint only grazes {len(points)}{more} of the points, as at ({x:.7g}, {y:.7g}), "
        "so a small tracking error would starve them. Set field.unreachable to trim to leave "
        "them out, or footprint.inset to plan for the error."
    ]


def unseen(problems: Sequence[Problem]) -> list[str]:
    """A warning if the plan serves points through the walls of its map."""
    task = problems[0].task
    points = np.sort(np.concatenate([problem.demand.index for problem in problems]))
    if task.site.map is None or all(robot.sight for robot in task.robots):
        return []
    sample = points[:: len(points) // _SIGHT_SAMPLE + 1]
    robots = [replace(course.robot, sight=True) for p in problems for course in p.courses]
    sighted = replace(task, robots=tuple(robots), ignore_unreachable=True, trim=False)
    laps = [lap for problem in problems for lap in problem.laps]
    hidden = sample[~find_served(sighted.select(sample), laps)]
    if not len(hidden):
        return []
    count = (
        f"About {len(hidden) * len(points) // len(sample)}"
        if len(sample) < len(points)
        else len(hidden)
    )
    x, y = task.points[hidden[0]]
    return [
        f"{count} of the {len(points)} points served are never in sight, as at ({x:.7g}, {y:.7g}): "
        "they count only because footprints reach through walls. Set footprint.sight to true, "
        "unless that is what yours do."
    ]
