"""Explains a task that has no plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.diagnosis import Conflict, Diagnosis
from persist_ros.model.errors import InfeasibleError
from persist_ros.model.task import Task
from persist_ros.planning.diagnosis.cautions import grazed
from persist_ros.planning.diagnosis.feasibility import Overload
from persist_ros.planning.diagnosis.remedies import find_remedies, rounded
from persist_ros.planning.problem import Problem

_NAMED = 8  # points
_SPARE = 1.005  # remedies go this much past the edge of stability


def check_reach(problems: Sequence[Problem]) -> None:
    """Refuse a task in which no robot covers some point that counts, or in which none counts."""
    task, demands = problems[0].task, [problem.demand for problem in problems]
    uncovered = np.sort(np.concatenate([demand.index[demand.uncovered] for demand in demands]))
    if len(uncovered) == sum(len(demand.index) for demand in demands):
        uncovered = np.arange(len(task.points))
        remedy = "Check that the routes and the field share a frame, and that consumption is not 0."
    elif len(uncovered):
        remedy = "Widen a footprint, move a route, or set field.unreachable to ignore or trim."
    else:
        return
    sight = " in sight" * any(robot.sight for robot in task.robots)
    inset = ", less its inset," * any(robot.inset for robot in task.robots)
    reason = (
        f"Infeasible: {len(uncovered)} of {len(task.points)} points are unreachable, as no "
        f"robot's footprint{inset} ever covers them{sight}. {remedy} For example:"
    )
    conflicts = _conflicts(task, uncovered, np.ones(len(uncovered)))
    raise InfeasibleError(Diagnosis(reason, True, 0.0, conflicts))


def overloaded(overloads: Sequence[Overload]) -> Diagnosis:
    """The diagnosis of the worst of a task's overloaded problems, with remedies for them all."""
    problem, sustained, wanted = min(overloads, key=lambda each: each.sustained.share)
    task, share = problem.task, sustained.share
    proven = sustained.ceiling < wanted
    if share <= 0:
        return Diagnosis(
            "No speed profile was found that fits the speed and acceleration limits. "
            "Raise basis.size, or use the rectangular basis.",
            proven,
            0.0,
        )
    aim = "keeps the field bounded"
    if share > 1:
        aim = f"keeps the reserve of {task.reserve:g}, which would have to be below {share - 1:.3g}"
    verdict = (
        f"Infeasible: no choice of speeds in these cells {aim}."
        if proven
        else f"No plan was found that {aim}. The search is not exhaustive, so one may still exist."
    )
    binding = np.argsort(-sustained.weights)[: np.count_nonzero(sustained.weights > 1e-4)]
    verdict += f" The robots can sustain {rounded(100 * share, up=False):g} % of the production."
    points = problem.demand.index[binding]
    team = replace(task, robots=tuple(course.robot for course in problem.courses))
    if len(points) and not task.trim and grazed(team, problem.laps, points).any():
        verdict += (
            " A footprint only grazes some points: set field.unreachable to trim to leave them out."
        )
    return Diagnosis(
        f"{verdict} These points compete for the robots' time:",
        proven,
        share,
        _conflicts(task, points, sustained.weights[binding]),
        find_remedies([each.problem for each in overloads], wanted * _SPARE, share),
    )


def _conflicts(task: Task, points: Ints, weights: Floats) -> tuple[Conflict, ...]:
    return tuple(
        Conflict(point, x, y, float(task.production[point]), weight)
        for point, (x, y), weight in zip(
            points[:_NAMED].tolist(),
            task.points[points[:_NAMED]].tolist(),
            (weights / weights.sum()).tolist(),
            strict=False,
        )
    )
