"""Solves an objective with few of its rows, and then within the acceleration limits."""

from __future__ import annotations

import numpy as np

from persist_ros.model.errors import SolverError
from persist_ros.planning.course.acceleration import slow_to_fit, strain
from persist_ros.planning.lp.constraints.acceleration import Acceleration
from persist_ros.planning.lp.objectives import Objective
from persist_ros.planning.lp.program import TOLERANCE, Cuts, Solution
from persist_ros.planning.problem import Problem, Times

_ROUNDS = 2000  # tens are usual, so this only ends a numerical cycle
_SHEDDING_ROUNDS = 6  # the first guesses are wild, and most of their rows never bind again
_SHED = 0.1  # slack, as a share of the goal, past which a row is dropped in those rounds
_HEAVY = 500_000  # coefficients; a large team gets there when its robots share their points
_HEAVY_SHEDDING_ROUNDS, _HEAVY_SHED = 16, 0.003  # a round then costs more than finding a row again
_CUSHION = 0.03  # share of the goal; enough that a row's neighbours are kept with it
_TANGENT_ROUNDS = 25  # the gain is mostly negligible within five
_TANGENT_GAIN = 2e-4  # share of the goal, below which another round is not worth its time


def solve_exactly(objective: Objective) -> Solution | None:
    """The optimum over all rows, or None if there is none or the budget runs out.

    Few rows bind. So solve with those found so far, check every point, add the worst offenders
    and repeat. Slack rows are shed in the first rounds only, so the rounds cannot cycle. Once the
    goal stops moving, the optimum is one of many, and a vertex would keep grazing new rows; from
    then on the rows are asked for a little slack where that is free.
    """
    last, cushion = -np.inf, 0.0
    for number in range(_ROUNDS):
        objective.budget -= objective.cuts.cells.nnz
        if objective.budget < 0:
            return None
        solution = objective.program.solve(objective.cuts, cushion)
        if solution is None:
            return None
        objective.problem.progress.tick(
            f"solving: round {number + 1}, {len(objective.cuts.points)} rows"
        )
        new = objective.violated(solution, thorough=number % 3 == 0)
        if not len(new.points) and solution.settled:
            return solution
        size, kept = max(1.0, abs(solution.goal)), objective.cuts
        if (
            objective.program.form.large
            and kept.cells.nnz > _HEAVY
            and number < _HEAVY_SHEDDING_ROUNDS
        ):
            kept = kept.select(solution.slack <= _HEAVY_SHED * size)
        elif abs(solution.goal - last) <= 10 * TOLERANCE * size:
            cushion = _CUSHION * size
        elif number < _SHEDDING_ROUNDS:
            kept = kept.select(solution.slack <= _SHED * size)
        last = solution.goal
        objective.cuts = Cuts.join(kept, new)
    raise SolverError("The LP did not converge. Try fewer cells or other units.")


def solve_drivably(objective: Objective, start: Times | None = None) -> Solution | None:
    """The optimum if no acceleration limit binds, and otherwise a local one; None if not found.

    The limits are replaced by tangents at `start`, then at each solution in turn. Every solution
    can be driven and is no worse than the last. The default start is the optimum without them.
    """
    problem = objective.problem
    if start is None:
        relaxed = solve_exactly(objective)
        if relaxed is None or is_drivable(problem, relaxed.times):
            return relaxed
        start = slowed(problem, relaxed.times)
    best = None
    for _ in range(_TANGENT_ROUNDS):
        objective.program.impose(Acceleration(problem, start))
        solution = solve_exactly(objective)
        if solution is None:
            break
        gain = np.inf if best is None else best.goal - solution.goal
        best, start = solution, solution.times
        if gain <= _TANGENT_GAIN * abs(solution.goal):
            break
    return best


def is_drivable(problem: Problem, times: Times) -> bool:
    """Whether `times` keep the acceleration limits."""
    return all(
        strain(speeds, course.lengths, course.acceleration, course.halted) <= 1
        for course, speeds in zip(problem.courses, problem.speeds(times), strict=True)
    )


def slowed(problem: Problem, times: Times) -> Times:
    """`times`, lengthened where the acceleration limits require."""
    return [
        lap.times(slow_to_fit(speeds, course.lengths, course.acceleration, course.halted))
        for course, lap, speeds in zip(
            problem.courses, problem.laps, problem.speeds(times), strict=True
        )
    ]


def hurried(problem: Problem, times: Times) -> Times:
    """`times`, with each robot sped up as a whole until a limit binds.

    The shares of the lap stay as they are, so the field is as stable and its peak lower. A robot
    with halts or waits is left as it is, since those would take a larger share.
    """
    result = []
    for course, lap, speeds in zip(
        problem.courses, problem.laps, problem.speeds(times), strict=True
    ):
        used = np.sqrt(strain(speeds, course.lengths, course.acceleration, course.halted))
        factor = min(1.0, max(used, (speeds / course.fastest).max()))
        result.append(lap.times(speeds) * (1.0 if lap.halts or lap.waits else factor))
    return result
