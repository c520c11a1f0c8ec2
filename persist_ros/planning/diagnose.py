"""Explains a task that has no plan, and finds changes that would give it one."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.diagnosis import Conflict, Diagnosis, Remedy
from persist_ros.model.errors import InputError
from persist_ros.model.robot import Speed
from persist_ros.model.task import Task
from persist_ros.planning.course import lay_course
from persist_ros.planning.evaluation import Evaluation
from persist_ros.planning.feasibility import Sustained, sustain
from persist_ros.planning.problem import Problem, prepare

_NAMED = 8  # points
_SPARE = 1.005  # remedies go this much past the edge of stability
_THIN = 1.25  # capacity over production, below which a grazed point is at risk
_SLOWEST = 1e-3  # the least factor tried on the minimum speeds


def out_of_reach(problem: Problem) -> Diagnosis:
    """The diagnosis when some point that produces is covered by no robot, or none is covered."""
    task, uncovered = problem.task, np.sort(problem.demand.index[problem.demand.uncovered])
    if len(uncovered) == len(problem.demand.index):
        uncovered = np.arange(len(task.points))
        remedy = "Check that the routes and the field share a frame, and that consumption is not 0."
    else:
        remedy = "Widen a footprint, move a route, or set field.unreachable to ignore."
    return Diagnosis(
        f"Infeasible: {len(uncovered)} of {len(task.points)} points are unreachable, as no "
        f"robot's footprint ever covers them. {remedy} For example:",
        proven=True,
        sustainable_share=0.0,
        conflicts=_conflicts(task, uncovered, np.ones(len(uncovered))),
    )


def overloaded(problem: Problem, sustained: Sustained, wanted: float) -> Diagnosis:
    """The diagnosis when the robots cannot sustain `wanted` times the production."""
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
    verdict += f" The robots can sustain {_rounded(100 * share, up=False):g} % of the production."
    if problem.demand.grazed()[binding].any():
        verdict += " A footprint only grazes some points: a larger one or a smaller field may do."
    return Diagnosis(
        f"{verdict} These points compete for the robots' time:",
        proven,
        share,
        _conflicts(task, problem.demand.index[binding], sustained.weights[binding]),
        _remedies(problem, wanted * _SPARE, share),
    )


def fragile(problem: Problem, figures: Evaluation) -> tuple[str, ...]:
    """A warning if the plan's stability rests on the very edge of a footprint."""
    demand = problem.demand
    tight = figures.capacity[demand.index] < _THIN * demand.production
    points = demand.index[tight & demand.grazed()] if tight.any() else demand.index[:0]
    if not len(points):
        return ()
    x, y = problem.task.points[points.min()]
    return (
        f"A footprint only grazes {len(points)} of the points, as at ({x:.7g}, {y:.7g}), so a "
        "small tracking error could starve them. Raise reserve, or keep the field within reach.",
    )


def apply_remedy(task: Task, kind: str, factor: float) -> Task:
    """`task` with its production, consumption or minimum speeds multiplied by `factor`."""
    if kind == "production":
        return replace(task, production=task.production * factor)
    if kind == "consumption":
        robots = [replace(robot, consumption=robot.consumption * factor) for robot in task.robots]
    else:
        robots = [replace(robot, speed=_slower(robot.speed, factor)) for robot in task.robots]
    return replace(task, robots=tuple(robots))


def _slower(speed: Speed, factor: float) -> Speed:
    zones = [replace(zone, min=zone.min and zone.min * factor) for zone in speed.zones]
    return Speed(speed.min * factor, speed.max, tuple(zones))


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


def _remedies(problem: Problem, wanted: float, share: float) -> tuple[Remedy, ...]:
    robots = problem.task.robots
    less, more = _rounded(share / wanted, up=False), _rounded(wanted / share, up=True)
    rates = ", ".join(
        f"{robot.name}: {_rounded(float(np.max(robot.consumption)) * more, up=True):g}"
        for robot in robots
        if np.ptp(robot.consumption) == 0
    )
    remedies = [
        Remedy("production", less, f"multiply the production by {less:g}"),
        Remedy(
            "consumption", more, f"multiply the consumption by {more:g}" + (rates and f" ({rates})")
        ),
    ]
    slower = _sufficient_min_speed(problem, wanted)
    if slower:
        speeds = ", ".join(
            f"{robot.name}: {_rounded(robot.speed.min * slower, up=False):g} m/s"
            for robot in robots
        )
        text = f"multiply the minimum speed by {slower:g} ({speeds})"
        remedies.append(Remedy("min_speed", slower, text))
    return tuple(remedies)


def _sufficient_min_speed(problem: Problem, wanted: float) -> float | None:
    """A factor on the minimum speeds that was tried and sufficed, near the largest."""

    def suffices(factor: float) -> bool:
        task = apply_remedy(problem.task, "min_speed", factor)
        try:
            if any(robot.limits.turning_radius(1.0) for robot in task.robots):
                changed = prepare(task)  # the corners, and so the coverage, depend on the speed
            else:
                changed = Problem(task, tuple(map(lay_course, task.robots)), problem.demand)
        except InputError:
            return False
        return not len(changed.demand.uncovered) and sustain(changed, 0.0).share >= wanted

    too_fast, enough = 1.0, _SLOWEST
    if not suffices(enough):
        return None
    while too_fast > 1.03 * enough:
        middle = _rounded(math.sqrt(too_fast * enough), up=False)
        too_fast, enough = (too_fast, middle) if suffices(middle) else (middle, enough)
    return enough


def _rounded(value: float, up: bool) -> float:
    """`value` to three figures, on the safe side."""
    if not value:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    steps = math.ceil(value / step - 1e-9) if up else math.floor(value / step + 1e-9)
    return float(f"{steps * step:.3g}")
