"""Even speeds, for a first draft and for robots whose speeds do not matter."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.planning.lp.solver import is_drivable
from persist_ros.planning.timetable.trials import Judge, Trial

_FREE = 1e-4  # share of the cost that even speeds may add, in all


def evened(judge: Judge, best: Trial) -> Trial:
    """`best`, with each kind of robot at an even pace if that costs next to nothing.

    The LPs put the spare time of a robot that does not set the peak in any cells, so that it
    would brake and speed up for no reason.
    """
    fleet, most = judge.fleet, judge.cost(best) * (1 + _FREE)
    problem = fleet.problem
    for first in fleet.firsts:
        if problem.courses[first].basis is not None:
            continue
        fastest, period = problem.fastest[first], float(best.draft.times[first].sum())
        even = stretched_to(fastest, period, fastest, problem.slowest[first])
        times = [
            even if kind == fleet.kinds[first] else own
            for kind, own in zip(fleet.kinds, best.draft.times, strict=True)
        ]
        trial = judge.trial(best.draft._replace(times=times))
        if trial.sound and judge.cost(trial) <= most and is_drivable(problem, times):
            best = trial
    return best


def stretched_to(times: Floats, period: float, fastest: Floats, slowest: Floats) -> Floats:
    """`times`, scaled alike as far as the speed limits allow, so that they add up to `period`."""
    low, high = (fastest / times).min(), (slowest / times).max()
    for _ in range(60):
        factor = (low + high) / 2
        short = np.clip(factor * times, fastest, slowest).sum() < period
        low, high = (factor, high) if short else (low, factor)
    stretched: Floats = np.clip(high * times, fastest, slowest)
    return stretched
