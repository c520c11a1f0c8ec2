"""Lowers a team's bound by a sequence of LPs, each within a trust region.

A step is taken only if it truly gains and the true reserve holds, so the search may stop at any
time with a sound plan.
"""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from persist_ros.planning.lp.constraints.acceleration import Acceleration
from persist_ros.planning.lp.constraints.basis import Basis
from persist_ros.planning.lp.forms import Timed
from persist_ros.planning.lp.layout import Layout
from persist_ros.planning.lp.program import Cuts, Program
from persist_ros.planning.lp.rows import worst_offenders
from persist_ros.planning.problem import Problem, Times
from persist_ros.planning.team.models import AIM, Models, Trial, try_times

_WORKING_POINTS = 2000  # a trial on so many takes about as long as the LP that proposed it
_STALL_STEPS, _STALL_GAIN = 10, 2e-3  # a search ends when so many steps gain less than this share
_SAMPLE_ROUNDS = 4  # of growing the sample while reserve is bought; two nearly always do
_GIVE = 1 + 5e-4  # by which the peak may rise while laps are shortened
_REPORT_EVERY = 1.0  # seconds
_POOREST = 3.0  # less the supply, a cost that stays positive until the share has trebled
_FIRST_RADIUS, _SMALL_RADIUS, _LEAST_RADIUS = 0.5, 0.05, 1e-3  # shares of a cell's time
_GOOD, _GREAT = 0.05, 0.5  # shares of the expected gain at which a step is taken, and lengthened
_GROWTH, _SHRINKAGE = 1.5, 0.8  # of the radius; it shrinks slowly since a bad step also adds rows
_NEAR_PEAK, _NEAR_EDGE = 0.9, 1.2  # shares of the peak and of the supply needed that get first rows


def lower_bound(problem: Problem, start: Times, reserve: float) -> tuple[Times, bool]:
    """Improve on `start`, which keeps the `reserve`. Also say whether time ran out.

    A large field is searched on a sample, which grows by the points that turn out to matter.
    Robots that do not set the peak are then kept from dawdling, and all is repeated while
    it gains.
    """
    clock = _Clock(problem.task.search_time, problem.progress)
    count = len(problem.demand.index)
    best = latest = try_times(problem, start, reserve)
    if not 0 < best.peak < np.inf:
        return start, False
    working = np.arange(0, count, count // _WORKING_POINTS + 1)
    while not clock.out_of_time():
        before, highest = best.peak, latest.bounds[working].max()
        for excess in (latest.bounds - 0.98 * highest, _NEAR_EDGE - latest.supply):
            working = np.union1d(working, worst_offenders(excess, _WORKING_POINTS // 4))
        found = _Search(problem.select(working), reserve, best.times).run(clock)
        latest = try_times(problem, found.times, reserve)
        best = min(best, latest, _blend(problem, best, latest, reserve), key=lambda t: t.peak)
        if latest.peak <= found.peak * (1 + _STALL_GAIN):
            brisk = _Hurry(problem.select(working), reserve, best.times).run(clock)
            latest = try_times(problem, brisk.times, reserve)
            best = latest if latest.peak <= best.peak * _GIVE else best
            if best.peak >= before * (1 - _STALL_GAIN):
                break
    return best.times, clock.out_of_time()


def raise_reserve(problem: Problem, start: Times, ceiling: float, ample: float) -> Times:
    """Give `start` as much reserve, up to `ample`, as keeps the bound under `ceiling`."""
    clock = _Clock(problem.task.search_time, lambda _: None)
    count, best = len(problem.demand.index), start
    latest, working = (
        try_times(problem, start, 0.0),
        np.arange(0, count, count // _WORKING_POINTS + 1),
    )
    for _ in range(_SAMPLE_ROUNDS):
        for excess in (latest.bounds - _NEAR_PEAK * ceiling, 1 + ample - latest.supply):
            working = np.union1d(working, worst_offenders(excess, _WORKING_POINTS // 4))
        some = problem.select(working)
        latest = try_times(problem, _Enrich(some, best, ceiling, ample).run(clock).times, 0.0)
        if latest.peak <= ceiling and latest.supply.min() >= problem.sustained_share(best):
            best = latest.times
            if latest.supply.min() >= some.sustained_share(best) * (1 - _STALL_GAIN):
                break
    return best


class _Clock:
    def __init__(self, budget: float, progress: Callable[[str], None]) -> None:
        self._budget, self._progress = budget, progress
        self._start = time.monotonic()
        self._next_report = 0.0

    def out_of_time(self) -> bool:
        return time.monotonic() - self._start >= self._budget

    def report(self, peak: float) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed >= self._next_report:
            self._next_report = elapsed + _REPORT_EVERY
            self._progress(
                f"lowering the team's peak: {peak:.4g} after {elapsed:.0f} of {self._budget:g} s"
            )


def _blend(problem: Problem, sound: Trial, other: Trial, reserve: float) -> Trial:
    """Go from `sound` towards `other` as far as the reserve allows."""
    short = other.supply < 1
    limited = any(np.isfinite(course.acceleration) for course in problem.courses)
    if limited or not short.any():  # a blend of drivable times need not be drivable
        return other
    share = 0.9 * ((sound.supply[short] - 1) / (sound.supply[short] - other.supply[short])).min()
    times = []
    for one, two in zip(sound.times, other.times, strict=True):
        weight = share / two.sum() / (share / two.sum() + (1 - share) / one.sum())
        times.append(one + weight * (two - one))
    return try_times(problem, times, reserve)


class _Search:
    """Lowers the bound. Its `_cost` is 1 at the start."""

    def __init__(self, problem: Problem, reserve: float, start: Times) -> None:
        self._problem, self._reserve = problem, reserve
        self._form = Timed(Layout(problem))
        self._program = Program(self._form, 0.0, [Basis(problem)])
        self._start = try_times(problem, start, reserve)
        self._scale = self._start.peak or 1.0
        self._models = Models(problem, self._program, reserve, self._scale)

    def run(self, clock: _Clock) -> Trial:
        program, models, centre, radius = self._program, self._models, self._start, _FIRST_RADIUS
        cuts, fresh = self._first_rows(centre), True
        costs = [self._cost(centre)]
        while radius > _LEAST_RADIUS and not clock.out_of_time():
            clock.report(centre.peak)
            self._form.stay_near(centre.times, 1 + radius)
            program.impose(Acceleration(self._problem, centre.times))
            solution = program.solve(self._rows(models.trued(cuts, centre)))
            if solution is None or solution.goal >= costs[-1] * (1 - 1e-4):
                if fresh:
                    break
                cuts, fresh = self._first_rows(centre), True  # old ones may mislead
                continue
            trial = try_times(self._problem, solution.times, self._reserve)
            peak, supply = self._aims(solution.goal)
            gained = (costs[-1] - self._cost(trial)) / (costs[-1] - solution.goal)
            if gained > _GOOD:
                centre, radius = trial, min(radius * (_GROWTH if gained > _GREAT else 1.0), 1.0)
                fresh = fresh and costs[-1] - self._cost(trial) < _STALL_GAIN / 4
                cuts = cuts.select(solution.slack[: len(cuts.points)] < 0.01 * solution.goal)
                cuts = Cuts.join(cuts, models.at(trial, 0.99 * peak, 1.02 * supply))
            else:
                radius *= _SHRINKAGE
                cuts = Cuts.join(cuts, models.at(trial, peak, (1 + AIM) * supply))
            costs.append(self._cost(centre))
            if radius < _SMALL_RADIUS and costs[-1] > costs[-_STALL_STEPS:][0] * (1 - _STALL_GAIN):
                break
        return centre

    def _first_rows(self, centre: Trial) -> Cuts:
        peak, supply = self._aims(self._cost(centre))
        return self._models.at(centre, _NEAR_PEAK * min(peak, centre.peak), _NEAR_EDGE * supply)

    def _cost(self, trial: Trial) -> float:
        return trial.peak / self._scale

    def _rows(self, cuts: Cuts) -> Cuts:
        return cuts

    def _aims(self, goal: float) -> tuple[float, float]:
        """The peak and the least supply that the LP expects."""
        return goal * self._scale, 1.0


class _Hurry(_Search):
    """Shortens the laps, and keeps the bound."""

    def _cost(self, trial: Trial) -> float:
        if trial.peak > self._scale * _GIVE:
            return np.inf
        pairs = zip(trial.times, self._start.times, strict=True)
        return float(np.mean([now.sum() / before.sum() for now, before in pairs]))

    def _rows(self, cuts: Cuts) -> Cuts:
        times = self._start.times
        laps = [np.full((1, len(own)), 1 / own.sum() / len(times)) for own in times]
        capped = cuts._replace(goal=0 * cuts.goal, limit=cuts.limit - cuts.goal)
        return Cuts.join(capped, self._program.cuts(laps, -1.0, 0.0, np.zeros(1, dtype=np.intp)))

    def _aims(self, goal: float) -> tuple[float, float]:
        return self._scale, 1.0


class _Enrich(_Search):
    """Raises the least supply until the reserve is `ample`, with the bound under `ceiling`."""

    def __init__(self, problem: Problem, start: Times, ceiling: float, ample: float) -> None:
        share = problem.sustained_share(start) / (1 + 2 * AIM)
        super().__init__(problem, share - 1, start)
        self._ceiling, self._most = ceiling, (1 + ample) / share

    def _cost(self, trial: Trial) -> float:
        supply = min(float(trial.supply.min()), self._most)
        return _POOREST - supply if trial.peak <= self._ceiling else np.inf

    def _rows(self, cuts: Cuts) -> Cuts:
        bound = cuts.goal < 0
        room = np.where(bound, self._ceiling / self._scale / (1 + AIM), 1 + AIM - _POOREST)
        return cuts._replace(goal=np.where(bound, 0.0, -1.0), limit=cuts.limit + room)

    def _aims(self, goal: float) -> tuple[float, float]:
        return self._ceiling / (1 + AIM), _POOREST - goal
