"""A plan for an estimate, even where none can keep up with it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import persist_ros
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InfeasibleError
from persist_ros.model.learning import Estimate
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import evaluate

_ROOM = 0.99  # of what can be sustained: a local search does not find the very limit twice
_ATTEMPTS = 4


def with_rates(task: Task, production: Floats) -> Task:
    """`task` at other rates. Points out of reach are left out, since no speed can help them."""
    return replace(task, production=production, ignore_unreachable=True)


def plan_for(task: Task, estimate: Estimate) -> Plan:
    """The plan for the cautious rates, or else for the largest share of them that can be served.

    Caution is given up first, evenly. Only then is every rate served by the same share.
    """
    try:
        return persist_ros.plan(with_rates(task, estimate.cautious))
    except InfeasibleError as error:
        failure, rates = error, estimate.cautious
    task = replace(task, reserve=None)
    for _ in range(_ATTEMPTS):
        share = _ROOM * min(failure.diagnosis.sustainable_share, 1.0)
        if share <= 0:
            break
        rates = _eased(rates, estimate.rate, share, [c.index for c in failure.diagnosis.conflicts])
        try:
            return persist_ros.plan(with_rates(task, rates))
        except InfeasibleError as error:
            failure = error
    raise failure


def promised(task: Task, plan: Plan, estimate: Estimate) -> Task:
    """`task` at the cautious rates if `plan` keeps up with them, and else at the estimate."""
    cautious = with_rates(task, estimate.cautious)
    return with_rates(task, estimate.rate) if evaluate(cautious, plan.robots).unstable else cautious


def _eased(rates: Floats, estimate: Floats, share: float, conflicts: list[int]) -> Floats:
    """Lower `rates` until those in `conflicts` are down to `share` of what they were."""
    caution = np.maximum(rates - estimate, 0.0)
    wanted = (1 - share) * rates[conflicts]
    if conflicts and (caution[conflicts] >= wanted).all() and wanted.all():
        return np.asarray(rates - caution * (wanted / caution[conflicts]).max())
    return rates - caution if caution.any() else share * rates
