"""One robot's steady state in closed form.

The field at any moment is the most that production has exceeded consumption over any window of
time that ends then. The worst windows run from the end of one visit to the start of another.

A robot may be held up for W seconds a lap, anywhere. The last cell of its lap then stands for that
wait, so the period and every window that passes it hold W already. The other windows are given it.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning.analysis.demand import Service


class Visits(NamedTuple):
    """When a robot is over each of some `points`, in seconds from the start of its lap.

    `arrivals` and `departures` are (ℓ, k). `covered` (ℓ + 1, k) is the time spent over the point
    before each visit, and lastly in the whole lap.
    """

    points: Ints
    arrivals: Floats
    departures: Floats
    covered: Floats


class Windows(NamedTuple):
    """For each point, from the end of visit `after` to the start of visit `before`.

    `laps` counts the times that the window passes the start of the lap.
    """

    after: Ints
    before: Ints
    laps: Ints


class Schedule:
    """A robot's service when it spends `times[j]` seconds between `edges[j]` and the next.

    If there are `waits`, the last cell is theirs.
    """

    def __init__(self, service: Service, edges: Floats, times: Floats, waits: float = 0.0) -> None:
        self.service, self.waits = service, waits
        self._edges, self._times = edges, times
        self._clock = np.concatenate([[0.0], np.cumsum(times)])
        self.period = float(self._clock[-1])

    def select(self, points: Ints) -> Schedule:
        """The schedule of some of the points."""
        return Schedule(self.service.select(points), self._edges, self._times, self.waits)

    @cached_property
    def visits(self) -> list[Visits]:
        """The visits to every point that the robot covers."""
        visits = []
        for points, starts, ends in self.service.coverage.groups:
            arrivals, departures = self._time_at(starts), self._time_at(ends)
            covered = np.zeros((len(starts) + 1, len(points)))
            for k in range(len(starts)):
                covered[k + 1] = covered[k] + (departures[k] - arrivals[k])
            visits.append(Visits(points, arrivals, departures, covered))
        return visits

    @cached_property
    def cover_times(self) -> Floats:
        """(m,) the seconds a lap for which each point is covered (τ)."""
        total = np.zeros(len(self.service.consumption))
        for visits in self.visits:
            total[visits.points] = visits.covered[-1]
        return total

    @cached_property
    def capacity(self) -> Floats:
        """(m,) the mean rate at which the robot can consume at each point: c·τ/T."""
        return self.service.consumption * self.cover_times / self.period

    def peaks(self, production: Floats) -> Floats:
        """(m,) each point's steady-state maximum (H), given that it is stable."""
        peaks = np.zeros(len(production))
        for points, arriving, leaving, drift in self._balances(production):
            lowest = leaving.min(axis=0) - drift
            peak, held = np.zeros(len(points)), production[points] * self.waits
            for arrival, departure in zip(arriving, leaving, strict=True):
                np.maximum(peak, arrival - lowest, out=peak)
                np.minimum(lowest, departure - held, out=lowest)
            peaks[points] = peak
        return peaks

    def worst_windows(self, production: Floats) -> Windows:
        """The window that gives each point its peak. Meant for a few points."""
        after, before = np.zeros((2, len(production)), dtype=np.intp)
        for points, arriving, leaving, drift in self._balances(production):
            # The worst window to a visit opens at the lowest departure of the lap before it.
            count, held = len(arriving), production[points] * self.waits
            this_lap = np.minimum.accumulate(np.vstack([0 * drift + np.inf, leaving[:-1] - held]))
            last_lap = np.minimum.accumulate(leaving[::-1])[::-1] - drift
            before[points] = (arriving - np.minimum(this_lap, last_lap)).argmax(axis=0)
            earlier = np.arange(count)[:, None] < before[points]
            after[points] = (leaving - np.where(earlier, held, drift)).argmin(axis=0)
        return Windows(after, before, (after >= before).astype(np.intp))

    def levels(self, production: Floats, marks: Floats) -> Floats:
        """(len(marks), m) the steady-state field, Z̄(q, θ), with the robot at each of `marks`."""
        now = self._time_at(marks)[:, None, None]
        levels = np.zeros((len(marks), len(production)))
        for visits, (points, _, leaving, drift) in zip(
            self.visits, self._balances(production), strict=True
        ):
            covered = (np.clip(now, visits.arrivals, visits.departures) - visits.arrivals).sum(1)
            balance = production[points] * now[:, 0] - self.service.consumption[points] * covered
            lowest = (leaving - (visits.departures > now) * drift).min(axis=1)
            levels[:, points] = np.maximum(balance - lowest, 0.0)
        return levels

    def _balances(self, production: Floats) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
        """Production less consumption since the lap began: on arrival, on leaving, and in all."""
        for points, arrivals, departures, covered in self.visits:
            rate, consumed = production[points], self.service.consumption[points] * covered
            drift = rate * self.period - consumed[-1]
            yield points, rate * arrivals - consumed[:-1], rate * departures - consumed[1:], drift

    def _time_at(self, arcs: Floats) -> Floats:
        return np.interp(arcs, self._edges, self._clock)
