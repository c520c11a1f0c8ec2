"""First-order models of a team's bound and stability, as rows for the search's LPs.

Neither is linear in the cell times t, so each is replaced by its tangent at a trial t₀.

- **Stability.** A point's *supply* is Σ c·τ/T over the production with its reserve, and must be at
  least 1. Its gradient is (c·∂τ/∂t - c·τ/T)/T, over the same.
- **The bound.** Hold the best split's shares fixed, since changing them gains nothing to first
  order. Each robot's peak is then what its worst window gains, which is linear in t.

Scaling a robot's t leaves its supply as it is and scales its peak. So the tangent of the supply
is its value plus gradient·t, and that of the bound is gradient·t alone.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats, Ints, totals
from persist_ros.planning.analysis import team_bound
from persist_ros.planning.analysis.lap import Lap
from persist_ros.planning.analysis.steady_state import Schedule, Windows
from persist_ros.planning.analysis.team_bound import Pieces
from persist_ros.planning.lp.program import Cuts, Program
from persist_ros.planning.lp.rows import cover_rows, window_rows, worst_offenders
from persist_ros.planning.problem import Problem, Times

AIM = 1e-3  # above the reserve, to allow for the models' errors
_BATCH = 20  # rows a robot added after one trial; more only slow the LP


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
        """The rows 1 + AIM ≤ supply + gradient·t."""
        needed = self._problem.demand.production[points] * (1 + self._reserve)
        rows = []
        for schedule, lap in zip(trial.schedules, self._problem.laps, strict=True):
            service = schedule.service.select(points)
            consumed = cover_rows(service, lap.edges) * service.consumption[:, None]
            rows.append((schedule.capacity[points, None] - consumed) / schedule.period)
        rows = [own / needed[:, None] for own in rows]
        return self._program.cuts(rows, 0.0, trial.supply[points] - 1 - AIM, points)

    def _bound_models(self, trial: Trial, points: Ints) -> Cuts:
        """The rows gradient·t ≤ goal."""
        schedules = [schedule.select(points) for schedule in trial.schedules]
        pieces, taken = team_bound.split(schedules, self._problem.demand.production[points])
        used = np.flatnonzero(taken > 0)
        marginal = np.zeros(len(points))  # the slope of the steepest piece that the split took
        np.maximum.at(marginal, pieces.point[used], pieces.duration[used])
        rows = []
        for robot, lap in enumerate(self._problem.laps):
            own = used[pieces.robot[used] == robot]
            shares = totals(pieces.point[own], taken[own], len(points))
            last = Pieces._make(
                part[own[np.diff(pieces.point[own], append=-1) != 0]] for part in pieces
            )
            block = np.zeros((len(points), len(lap.edges) - 1))
            block[last.point] = _gradients(schedules[robot], lap, last, shares, marginal)
            rows.append(block / self._scale)
        return self._program.cuts(rows, -1.0, 0.0, points)


def _gradients(
    schedule: Schedule, lap: Lap, last: Pieces, shares: Floats, marginal: Floats
) -> Floats:
    """One robot's part of the bound's gradient, at each point where `last` is its last piece.

    If that piece is full, its window and the successor are equally bad, and any mix of the two is
    a gradient of the robot's peak. The mix that lasts the `marginal` duration is the one that is
    also a gradient of the bound: moving production between robots then changes nothing.
    """
    service = schedule.service.select(last.point)

    def rows(window: Ints, more_laps: Ints | int) -> Floats:
        after, before = np.divmod(window, service.coverage.counts)
        windows = Windows(after, before, (after >= before).astype(np.intp) + more_laps)
        return window_rows(service, lap.edges, shares[last.point], windows, lap.waits > 0)

    lapped = last.successor < 0
    shorter = rows(last.window, 0)
    longer = rows(np.where(lapped, last.window, last.successor), lapped.astype(np.intp))
    mix = (marginal[last.point] - last.duration) / (last.until - last.duration)
    return shorter + mix[:, None] * (longer - shorter)
