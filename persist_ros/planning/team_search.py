"""Lowers a team's bound by a sequence of LPs, each within a trust region.

Each row is a first-order model of one point's bound or stability. A step is taken only if the
true bound falls and the true reserve holds, so the search may stop at any time with a sound plan.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning import team_bound
from persist_ros.planning.problem import Problem, Times
from persist_ros.planning.program import Cuts, Program
from persist_ros.planning.rows import cover_rows, window_rows, worst_offenders
from persist_ros.planning.steady_state import Schedule, Windows

_BATCH = 20  # rows a robot added after one trial
_WORKING_POINTS = 2000
_AIM = 1e-3  # above the reserve, to allow for the models' errors
_STALL_STEPS, _STALL_GAIN = 10, 2e-3
_REPORT_EVERY = 1.0  # seconds


@dataclass(frozen=True, eq=False)
class _Trial:
    """Cell times, with each point's true bound and its capacity over what the reserve needs."""

    times: Times
    schedules: list[Schedule]
    bounds: Floats
    supply: Floats

    @property
    def peak(self) -> float:
        """The bound, or infinity if the reserve is not kept."""
        return float(self.bounds.max()) if self.supply.min() >= 1 else np.inf


def lower_bound(
    problem: Problem, start: Times, reserve: float, progress: Callable[[str], None]
) -> tuple[Times, bool]:
    """Improve on `start`, which keeps the `reserve`. Also say whether time ran out.

    A large field is searched on a sample, which grows by the points that turn out to matter.
    """
    clock = _Clock(problem.task.search_time, progress)
    count = len(problem.demand.index)
    best = _try(problem, start, reserve)
    working = np.arange(0, count, count // _WORKING_POINTS + 1)
    latest = best
    while 0 < best.peak < np.inf and not clock.out_of_time():
        highest = latest.bounds[working].max()
        for excess in (latest.bounds - highest * (1 - 0.02), 1 + _AIM - latest.supply):
            working = np.union1d(working, worst_offenders(excess, _WORKING_POINTS // 4))
        found = _Search(problem.select(working), reserve, best.times).run(clock)
        latest = _try(problem, found.times, reserve)
        best = min(best, latest, _blend(problem, best, latest, reserve), key=lambda t: t.peak)
        if latest.peak <= found.peak * (1 + _STALL_GAIN):
            break
    return best.times, clock.out_of_time()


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


def _try(problem: Problem, times: Times, reserve: float) -> _Trial:
    schedules, production = problem.schedules(times), problem.demand.production
    capacity = sum(schedule.capacity for schedule in schedules)
    with np.errstate(divide="ignore"):
        supply = capacity / (production * (1 + reserve))
    return _Trial(times, schedules, team_bound.bounds(schedules, production), supply)


def _blend(problem: Problem, sound: _Trial, other: _Trial, reserve: float) -> _Trial:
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
    return _try(problem, times, reserve)


class _Search:
    def __init__(self, problem: Problem, reserve: float, start: Times) -> None:
        self._problem, self._reserve = problem, reserve
        self._program = Program(problem, normalised=False, least_goal=0.0)
        self._centre = _try(problem, start, reserve)
        self._scale = self._centre.peak
        self._batch = _BATCH * len(problem.courses)

    def run(self, clock: _Clock) -> _Trial:
        program, radius = self._program, 0.5
        cuts = self._models(self._centre, 0.9 * self._centre.peak, 1.2)
        history = [self._centre.peak]
        while radius > 1e-3 and not clock.out_of_time():
            clock.report(self._centre.peak)
            program.stay_near(self._centre.times, 1 + radius)
            program.limit_acceleration(self._centre.times)
            solution = program.solve(self._trued(cuts))
            if solution is None or solution.goal * self._scale > self._centre.peak * (1 - 1e-4):
                break
            expected = solution.goal * self._scale
            trial = _try(self._problem, solution.times, self._reserve)
            gained = (self._centre.peak - trial.peak) / (self._centre.peak - expected)
            if gained > 0.05:
                self._centre = trial
                radius = min(radius * (1.5 if gained > 0.5 else 1.0), 1.0)
                cuts = cuts.select(solution.slack < 0.01 * solution.goal)
                cuts = Cuts.join(cuts, self._models(trial, 0.99 * expected, 1.02))
            else:
                radius *= 0.7
                cuts = Cuts.join(cuts, self._models(trial, expected, 1 + _AIM))
            history.append(self._centre.peak)
            stalled = len(history) > _STALL_STEPS and history[-1] > history[-_STALL_STEPS] * (
                1 - _STALL_GAIN
            )
            if stalled and radius < 0.05:
                break
        return self._centre

    def _trued(self, cuts: Cuts) -> Cuts:
        """Loosen any model, made elsewhere, that makes the centre out to be worse than it is."""
        centre = self._centre
        modelled = cuts.cells @ self._program.scaled(centre.times) - cuts.limit
        room = np.maximum(centre.supply[cuts.points] - 1 - _AIM, 0.0)
        true = np.where(cuts.goal < 0, centre.bounds[cuts.points] / self._scale, -room)
        return cuts._replace(limit=cuts.limit + np.maximum(modelled - true, 0.0))

    def _models(self, trial: _Trial, peak: float, supply: float) -> Cuts:
        """Rows at `trial` for some points that are above `peak`, or below `supply`."""
        excess = np.where(np.isfinite(trial.bounds), trial.bounds - peak, 0.0)
        high = worst_offenders(excess, self._batch)
        short = worst_offenders(supply - trial.supply, self._batch)
        parts = [self._stability_models(trial, short)]
        if len(high):
            parts.append(self._bound_models(trial, high))
        return Cuts.join(*parts)

    def _stability_models(self, trial: _Trial, points: Ints) -> Cuts:
        needed = self._problem.demand.production[points] * (1 + self._reserve)
        rows = []
        for schedule, course in zip(trial.schedules, self._problem.courses, strict=True):
            service = schedule.service.select(points)
            consumed = cover_rows(service, course.edges) * service.consumption[:, None]
            rows.append((schedule.capacity[points, None] - consumed) / schedule.period)
        rows = [own / needed[:, None] for own in rows]
        return self._program.cuts(rows, 0.0, trial.supply[points] - 1 - _AIM, points)

    def _bound_models(self, trial: _Trial, points: Ints) -> Cuts:
        """With the shares held fixed, the bound's gradient mixes two windows of each robot.

        They are weighted to last as long, on average, as the last window that the split took.
        """
        schedules = [schedule.select(points) for schedule in trial.schedules]
        pieces, taken = team_bound.split(schedules, self._problem.demand.production[points])
        used = np.flatnonzero(taken > 0)
        duration = np.zeros(len(points))
        np.maximum.at(duration, pieces.point[used], pieces.duration[used])
        rows = []
        for robot, course in enumerate(self._problem.courses):
            own = used[pieces.robot[used] == robot]
            last = own[np.diff(pieces.point[own], append=-1) != 0]
            served = pieces.point[last]
            share = np.bincount(pieces.point[own], taken[own], len(points))[served]
            service = schedules[robot].service.select(served)
            lapped = pieces.successor[last] < 0
            ends = []
            for window, laps in (
                (pieces.window[last], 0),
                (np.where(lapped, pieces.window[last], pieces.successor[last]), lapped),
            ):
                after, before = np.divmod(window, service.coverage.counts)
                windows = Windows(after, before, (after >= before).astype(np.intp) + laps)
                ends.append(window_rows(service, course.edges, share, windows))
            weight = (duration[served] - pieces.duration[last]) / (
                pieces.until[last] - pieces.duration[last]
            )
            block = np.zeros((len(points), len(course.lengths)))
            block[served] = ends[0] + weight[:, None] * (ends[1] - ends[0])
            rows.append(block / self._scale)
        return self._program.cuts(rows, -1.0, 0.0, points)
