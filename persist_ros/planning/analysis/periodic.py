"""The steady state of a team on a timetable, exactly.

Every robot's period divides one cycle, so the field is periodic. As for one robot, its peak is the
most that production exceeds consumption over any window of time. Here a window may run from one
robot's departure to another's arrival, and the consumption of robots that overlap adds up.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, Ints, ranges
from persist_ros.model.timetable import Slot
from persist_ros.planning.analysis.steady_state import Schedule

_TABLE = 100_000  # visits held in one rectangular array


class Moments(NamedTuple):
    """Weighted sums of clock times, one to a row; all four arrays are (k, e).

    A term is `weights` times the clock time at which `robots` is `seconds` into its lap, after so
    many whole `laps`. That is linear in the robot's phase and in its cell times.
    """

    robots: Ints
    seconds: Floats
    laps: Floats
    weights: Floats


class _Table(NamedTuple):
    """The visits to some `points` in one cycle, a row for each, padded with idle ones."""

    points: Ints
    robots: Ints
    laps: Floats
    arrivals: Floats
    departures: Floats
    rates: Floats


class Rhythm(NamedTuple):
    """How many `laps` each robot drives in the `cycle`, and how it may be held up.

    A robot that is held for up to its `waits` then catches up at its `top_paces`. Each visit comes
    at most that much later, and is shortened at most by that factor.
    """

    cycle: float
    laps: Ints
    waits: Floats
    top_paces: Floats

    @property
    def periods(self) -> Floats:
        """(n,) the seconds that each robot's lap takes."""
        return self.cycle / self.laps


class PeriodicField:
    """The field that `schedules` give in the `rhythm`, for any choice of the robots' phases."""

    def __init__(self, schedules: Sequence[Schedule], production: Floats, rhythm: Rhythm) -> None:
        self._production, self._rhythm = production, rhythm
        self._tables = list(_tabulate(schedules, rhythm, len(production)))
        self.capacity, self._delays = np.zeros((2, len(production)))
        for table in self._tables:
            consumed = table.rates * (table.departures - table.arrivals)
            self.capacity[table.points] = consumed.sum(axis=1) / rhythm.cycle
            self._delays[table.points] = (rhythm.waits[table.robots] * (table.rates > 0)).max(1)

    def peaks(self, phases: Floats) -> Floats:
        """(m,) each point's steady-state maximum, given that it is stable."""
        peaks = np.zeros(len(self._production))
        for table in self._tables:
            _, _, _, balance, drift = self._events(table, phases)
            last_cycle = balance.min(axis=1, keepdims=True) - drift
            lowest = np.minimum(np.minimum.accumulate(balance, axis=1), last_cycle)
            peaks[table.points] = (balance - lowest).max(axis=1)
        return peaks + self._production * self._delays

    def worst_windows(self, phases: Floats) -> Iterator[tuple[Ints, Moments]]:
        """Points, and what each gains over its worst window while the visits keep their order.

        Between two events the field changes at a constant rate. Summing rate times duration by
        parts gives each event the weight (rate before) - (rate after), the rate being zero
        outside the window. The waits' part, a constant, is left out.
        """
        cycle, periods = self._rhythm.cycle, self._rhythm.periods
        for table in self._tables:
            order, clock, rates, balance, drift = self._events(table, phases)
            count = clock.shape[1]
            balance = np.hstack([balance - drift, balance])
            rises = balance - np.minimum.accumulate(balance, axis=1)
            end = count + rises[:, count:].argmax(axis=1)[:, None]
            events = np.arange(2 * count)
            start = np.where(events <= end, balance, np.inf).argmin(axis=1)[:, None]
            rates = np.tile(rates, 2) * ((start <= events) & (events < end))
            order = np.tile(order, 2)
            robots = np.take_along_axis(np.tile(table.robots, 2), order, 1)
            seconds = np.take_along_axis(np.hstack([table.arrivals, table.departures]), order, 1)
            clock = np.hstack([clock - cycle, clock])
            laps = np.round((clock - phases[robots] - seconds) / periods[robots])
            yield table.points, Moments(robots, seconds, laps, -np.diff(rates, prepend=0.0))

    def shortfalls(self, needed: Floats) -> Iterator[tuple[Ints, Moments]]:
        """Points, and the seconds of each cycle in which the capacity `needed` (m,) is not met.

        That is the cycle, which is robot 0's laps, less what is consumed over `needed`.
        """
        for table in self._tables:
            shares, none = (
                table.rates / needed[table.points, None],
                np.zeros((len(table.points), 2)),
            )
            robots = np.hstack([none.astype(np.intp), table.robots, table.robots])
            seconds = np.hstack([none, table.arrivals, table.departures])
            laps = np.zeros_like(seconds)
            laps[:, 0] = self._rhythm.laps[0]
            weights = np.hstack([none + np.array([1.0, -1.0]), shares, -shares])
            yield table.points, Moments(robots, seconds, laps, weights)

    def _events(self, table: _Table, phases: Floats) -> tuple[Ints, Floats, Floats, Floats, Floats]:
        """The arrivals and departures of one cycle, sorted.

        Returns their order, their clock times, the field's rate after each, production less
        consumption up to each, and the same over the whole cycle.
        """
        cycle = self._rhythm.cycle
        begun = phases[table.robots] + table.laps * self._rhythm.periods[table.robots]
        arrivals = (begun + table.arrivals) % cycle
        departures = arrivals + (table.departures - table.arrivals)
        wraps = departures >= cycle
        clock = np.hstack([arrivals, departures - cycle * wraps])
        order = np.argsort(clock, axis=1)
        clock = np.take_along_axis(clock, order, 1)
        changes = np.take_along_axis(np.hstack([-table.rates, table.rates]), order, 1)
        at_zero = self._production[table.points] - (table.rates * wraps).sum(axis=1)
        rates = at_zero[:, None] + np.cumsum(changes, axis=1)
        gains = rates * np.diff(clock, append=clock[:, :1] + cycle)
        balance = np.cumsum(gains, axis=1)
        return order, clock, rates, balance - gains, balance[:, -1:]


def peaks(
    schedules: Sequence[Schedule],
    production: Floats,
    slots: Sequence[Slot],
    waits: Sequence[float] | None = None,
) -> Floats:
    """(m,) each point's steady-state maximum with the robots in `slots`; infinite if unstable.

    It is exact, unless robots have `waits`: then it is a bound for any such hold-ups.
    """
    rhythm = Rhythm(
        slots[0].cycle,
        np.array([slot.laps for slot in slots]),
        np.zeros(len(slots)) if waits is None else np.array(waits, dtype=float),
        np.array([slot.top_pace for slot in slots]),
    )
    field = PeriodicField(schedules, production, rhythm)
    found = field.peaks(np.array([slot.phase for slot in slots]))
    return np.where(field.capacity > production, found, np.inf)


def _tabulate(schedules: Sequence[Schedule], rhythm: Rhythm, count: int) -> Iterator[_Table]:
    """Every visit of the cycle, in tables of points that have about equally many."""
    parts = [np.zeros((6, 0))]
    for robot, schedule in enumerate(schedules):
        hurry = rhythm.top_paces[robot] if rhythm.waits[robot] else 1.0
        laps = np.arange(rhythm.laps[robot])[:, None, None]
        for points, arrivals, departures, _ in schedule.visits:
            rates = schedule.service.consumption[points] / hurry
            spread = np.broadcast_arrays(points, robot, laps, arrivals, departures, rates)
            parts.append(np.reshape(spread, (6, -1)))
    visits = np.hstack(parts)
    owners = visits[0].astype(np.intp)
    by_point, counts = np.argsort(owners, kind="stable"), np.bincount(owners, minlength=count)
    first, waiting = np.cumsum(counts) - counts, np.argsort(-counts, kind="stable")
    while len(waiting) and counts[waiting[0]]:
        width = counts[waiting[0]]
        points, waiting = np.split(waiting, [max(_TABLE // width, 1)])
        held = counts[points]
        cells = np.zeros((5, len(points), width))
        rows, columns = np.repeat(np.arange(len(points)), held), ranges(0 * held, held)
        cells[:, rows, columns] = visits[1:, by_point[ranges(first[points], held)]]
        yield _Table(points, cells[0].astype(np.intp), *cells[1:])
