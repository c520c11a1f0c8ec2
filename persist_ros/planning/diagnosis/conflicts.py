"""Explains a task that has no plan."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.diagnosis import Conflict, Diagnosis
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import Evaluation
from persist_ros.planning.diagnosis.feasibility import Sustained
from persist_ros.planning.diagnosis.remedies import find_remedies, rounded
from persist_ros.planning.problem import Problem

_NAMED = 8  # points
_SPARE = 1.005  # remedies go this much past the edge of stability
_THIN = 1.25  # capacity over production, below which a grazed point is at risk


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
    verdict += f" The robots can sustain {rounded(100 * share, up=False):g} % of the production."
    if problem.demand.grazed()[binding].any():
        verdict += " A footprint only grazes some points: a larger one or a smaller field may do."
    return Diagnosis(
        f"{verdict} These points compete for the robots' time:",
        proven,
        share,
        _conflicts(task, problem.demand.index[binding], sustained.weights[binding]),
        find_remedies(problem, wanted * _SPARE, share),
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
