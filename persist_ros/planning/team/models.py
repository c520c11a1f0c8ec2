"""First-order models of a team's bound and stability, as rows for the search's LPs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning.analysis import team_bound
from persist_ros.planning.analysis.steady_state import Schedule, Windows
from persist_ros.planning.lp.program import Cuts, Program
from persist_ros.planning.lp.rows import cover_rows, window_rows, worst_offenders
from persist_ros.planning.problem import Problem, Times

AIM = 1e-3  # above the reserve, to allow for the models' errors
_BATCH = 20  # rows a robot added after one trial


@dataclass(frozen=True, eq=False)
class Trial:
    """Cell times, with each point's true bound and its capacity over what the reserve needs."""

    times: Times
    schedules: list[Schedule]
    bounds: Floats
    supply: Floats

    @property
    def peak(self) -> float:
        """The bound, or infinity if the reserve is not kept."""
        return float(self.bounds.max()) if self.supply.min() >= 1 else np.inf


def try_times(problem: Problem, times: Times, reserve: float) -> Trial:
    """Evaluate `times`."""
    schedules, production = problem.schedules(times), problem.demand.production
    capacity = sum(schedule.capacity for schedule in schedules)
    with np.errstate(divide="ignore"):
        supply = capacity / (production * (1 + reserve))
    return Trial(times, schedules, team_bound.bounds(schedules, production), supply)


class Models:
    """Rows of `program`: a point's bound, in units of `scale`, or its want of the `reserve`."""

    def __init__(self, problem: Problem, program: Program, reserve: float, scale: float) -> None:
        self._problem, self._program, self._reserve, self._scale = problem, program, reserve, scale
        self._batch = _BATCH * len(problem.courses)

    def trued(self, cuts: Cuts, centre: Trial) -> Cuts:
        """Loosen any model, made elsewhere, that makes `centre` out to be worse than it is."""
        modelled = cuts.cells @ self._program.layout.scaled(centre.times) - cuts.limit
        room = np.maximum(centre.supply[cuts.points] - 1 - AIM, 0.0)
        true = np.where(cuts.goal < 0, centre.bounds[cuts.points] / self._scale, -room)
        return cuts._replace(limit=cuts.limit + np.maximum(modelled - true, 0.0))

    def at(self, trial: Trial, peak: float, supply: float) -> Cuts:
        """Rows at `trial` for some points that are above `peak`, or below `supply`."""
        excess = np.where(np.isfinite(trial.bounds), trial.bounds - peak, 0.0)
        high = worst_offenders(excess, self._batch)
        short = worst_offenders(supply - trial.supply, self._batch)
        parts = [self._stability_models(trial, short)]
        if len(high):
            parts.append(self._bound_models(trial, high))
        return Cuts.join(*parts)

    def _stability_models(self, trial: Trial, points: Ints) -> Cuts:
        needed = self._problem.demand.production[points] * (1 + self._reserve)
        rows = []
        for schedule, course in zip(trial.schedules, self._problem.courses, strict=True):
            service = schedule.service.select(points)
            consumed = cover_rows(service, course.edges) * service.consumption[:, None]
            rows.append((schedule.capacity[points, None] - consumed) / schedule.period)
        rows = [own / needed[:, None] for own in rows]
        return self._program.cuts(rows, 0.0, trial.supply[points] - 1 - AIM, points)

    def _bound_models(self, trial: Trial, points: Ints) -> Cuts:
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
