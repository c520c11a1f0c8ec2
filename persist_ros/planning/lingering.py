"""Buys reserve without an LP, for a sweep in which too many points tie for one.

The robot lingers in the cells that cover its worst-served points. That is not the cheapest way to
the reserve, but it is quick, and every trial is evaluated exactly.
"""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import ranges
from persist_ros.planning.lp.solver import slowed
from persist_ros.planning.problem import Problem, Times

_HALVINGS = 8
_PASSES = 3  # each makes up for the longer lap that the last one gave


def linger(problem: Problem, times: Times, ceiling: float, ample: float) -> Times:
    """One robot's `times` with as much reserve, up to `ample`, as a peak of `ceiling` allows."""
    if problem.courses[0].basis is not None:  # single cells cannot be changed
        return times
    best, low, high = times, problem.sustained_share(times), 1 + ample
    for _ in range(_HALVINGS):
        share, trial = (low + high) / 2, times
        for _ in range(_PASSES):
            trial = _lengthened(problem, trial, share)
        if problem.peak(trial) <= ceiling:
            best, low = max(best, trial, key=problem.sustained_share), share
        else:
            high = share
    return best


def _lengthened(problem: Problem, times: Times, share: float) -> Times:
    """Lengthen each cell by the most that any of its points lacks of `share` times its rate."""
    demand, (lap,), (own,) = problem.demand, problem.laps, times
    lacks = share * demand.production / problem.capacity(times)
    short = np.flatnonzero(lacks > 1)
    points, starts, ends = demand.services[0].coverage.select(short).flatten()
    first = np.searchsorted(lap.edges[:-1], starts, side="right") - 1
    counts = np.searchsorted(lap.edges[:-1], ends) - first
    factors = np.ones(len(own))
    np.maximum.at(factors, ranges(first, counts), np.repeat(lacks[short][points], counts))
    return slowed(problem, [np.minimum(own * factors, problem.slowest[0])])
