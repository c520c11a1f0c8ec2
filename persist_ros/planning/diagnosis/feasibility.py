"""How much production the robots can sustain at all."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, totals
from persist_ros.planning.lp.objectives import Shortfall
from persist_ros.planning.lp.solver import (
    hurried,
    is_drivable,
    slowed,
    solve_drivably,
    solve_exactly,
)
from persist_ros.planning.problem import Problem, Times

STRICT = 1e-5  # an LP has no strict inequality, so stability is asked with this much to spare


@dataclass(frozen=True, eq=False)
class Sustained:
    """`times` sustain `share` of the production, and no plan on these cells exceeds `ceiling`.

    `weights` (m,) are the LP's dual prices: each point's part in holding the share down.
    """

    share: float
    ceiling: float
    times: Times
    weights: Floats


class Overload(NamedTuple):
    """A `problem` in which what can be `sustained` is less than the share that is `wanted`."""

    problem: Problem
    sustained: Sustained
    wanted: float


def sustain(problem: Problem, wanted: float) -> Sustained:
    """The largest share found. A local search tries further starts until it has `wanted`."""
    weights: Floats = np.zeros(len(problem.demand.index))
    if not problem.demand.production.any():
        return Sustained(np.inf, np.inf, problem.fastest, weights)
    objective = Shortfall.relative(problem)
    relaxed = solve_exactly(objective)
    if relaxed is None:  # only a smooth basis can fail to fit the speed limits
        return Sustained(0.0, 0.0, problem.fastest, weights)
    ceiling = 1 - relaxed.goal + objective.program.tolerance(relaxed.goal)
    producing = np.flatnonzero(problem.demand.production)  # all that the objective holds
    weights = totals(producing[objective.cuts.points], relaxed.prices, len(weights))
    if is_drivable(problem, relaxed.times):
        return Sustained(
            problem.sustained_share(relaxed.times),
            ceiling,
            hurried(problem, relaxed.times),
            weights,
        )

    best = Sustained(0.0, ceiling, problem.fastest, weights)
    for start in (relaxed.times, problem.slowest, problem.fastest):
        found = solve_drivably(objective, slowed(problem, start))
        if found and (share := problem.sustained_share(found.times)) > best.share:
            weights = totals(producing[objective.cuts.points], found.prices, len(weights))
            best = Sustained(share, ceiling, hurried(problem, found.times), weights)
        if best.share >= wanted:
            break
    return best
