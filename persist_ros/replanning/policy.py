"""When to replan: if the plan in force is no longer safe, or a new one is clearly better."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.learning import Estimate, Learning
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import evaluate
from persist_ros.replanning import routes
from persist_ros.replanning.best_effort import plan_for, with_rates

# A plan is made with all the caution and kept while this share of it is left, so that noise in
# the estimate does not cause one replan after another.
_KEPT_CAUTION = 0.3
_FIRST_SEEN, _FIRST_LAPS = 0.95, 2.5  # the first replan waits for this share of points, or so long
# Planning is dear, so it is tried after so many laps: if unsafe, if the rates have moved, if not.
_LAPS_IF_UNSAFE, _LAPS_IF_MOVED, _LAPS_OTHERWISE = 0.45, 0.95, 10.0
_MOVED_IN_ALL, _MOVED_SOMEWHERE = 0.6, 3.0  # times `gain`: of the total rate, and of the highest


class Proposal(NamedTuple):
    """A `plan` that should replace the one in force, and the `reason`."""

    plan: Plan
    reason: str


class Replanner:
    """Judges the `plan` in force for `task` against each new estimate."""

    def __init__(self, task: Task, plan: Plan) -> None:
        self._task, self._options = task, task.learning or Learning()
        self._kept = routes.keeping(task, plan)
        self._rerouted: Plan | None = None
        self._began: float | None = None
        self._tried_at, self._tried_for = -math.inf, task.production
        self.adopt(plan)

    def adopt(self, plan: Plan) -> None:
        """Note that `plan` is now in force."""
        self.plan = plan
        self._in_vain = False  # whether a safer plan than this one has been sought
        self.lap = max(robot.period for robot in plan.robots)
        if plan is self._rerouted:
            self._kept = routes.keeping(self._task, plan)
        figures = evaluate(with_rates(self._task, self._task.production), plan.robots)
        self._served, self._capacity = figures.served, figures.capacity

    def losing(self, estimate: Estimate) -> Ints:
        """The points that grow faster than the plan in force clears them, the worst first."""
        excess = np.where(self._served, estimate.rate - self._capacity, 0.0)
        return np.argsort(-excess, kind="stable")[: np.count_nonzero(excess > 0)]

    def consider(self, estimate: Estimate, time: float) -> Proposal | None:
        """A plan to change to, if there is good reason. Raises if planning fails."""
        needed = estimate.rate + _KEPT_CAUTION * (estimate.cautious - estimate.rate)
        unsafe = np.count_nonzero((self._capacity < needed) & self._served & estimate.seen)
        if not self._is_due(estimate, time, bool(unsafe)):
            return None
        self._tried_at, self._tried_for, self._in_vain = time, estimate.cautious, bool(unsafe)
        likely = with_rates(self._task, estimate.rate)
        plan = self._candidate(estimate)
        old, new = (evaluate(likely, each.robots) for each in (self.plan, plan))
        gain = self._options.gain
        if unsafe:
            before, after = (self._share(each.capacity, needed) for each in (old, new))
            rescued = old.unstable and not new.unstable
            if after >= 1 + gain / 5 or after > (1 + gain / 2) * before or rescued:
                return Proposal(plan, f"the plan was no longer safe at {unsafe} point(s)")
        if new.peak < (1 - gain) * old.peak:
            return Proposal(plan, f"the peak falls from {old.peak:.4g} to {new.peak:.4g}")
        return None

    def _is_due(self, estimate: Estimate, time: float, unsafe: bool) -> bool:
        if not estimate.seen.any():
            return False
        if self._began is None or time < max(self._began, self._tried_at):  # or a clock set back
            self._began, self._tried_at = time, -math.inf
        surveyed = estimate.seen[self._served].mean() >= _FIRST_SEEN
        if not surveyed and time - self._began < _FIRST_LAPS * self.lap:
            return False
        before = self._tried_for[self._served]
        change = np.abs(estimate.cautious[self._served] - before) / self._options.gain
        moved = change.sum() > _MOVED_IN_ALL * before.sum()
        moved |= change.max() > _MOVED_SOMEWHERE * before.max()
        laps = _LAPS_IF_MOVED if moved else _LAPS_OTHERWISE
        if unsafe and (moved or not self._in_vain):
            laps = _LAPS_IF_UNSAFE
        return time - self._tried_at >= laps * self.lap

    def _candidate(self, estimate: Estimate) -> Plan:
        if self._options.reroute and routes.may_change(self._task):
            designed = plan_for(self._task, estimate)
            if plan := routes.joinable(self._task, self.plan, designed, estimate):
                self._rerouted = plan
                return plan
        return plan_for(self._kept, estimate)

    def _share(self, capacity: Floats, rates: Floats) -> float:
        """The multiple of `rates` that `capacity` just keeps bounded."""
        producing = self._served & (rates > 0)
        return float((capacity[producing] / rates[producing]).min(initial=np.inf))


def describe_losing(task: Task, estimate: Estimate, losing: Ints) -> str:
    """A sentence that names the worst few of the `losing` points."""
    worst = ", ".join(
        "({:.7g}, {:.7g}) at {:.3g}/s".format(*task.points[point], estimate.rate[point])
        for point in losing[:3]
    )
    return f"{len(losing)} point(s) grow faster than they are cleared, most of all {worst}"
