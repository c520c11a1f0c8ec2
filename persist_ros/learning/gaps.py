"""The gaps between visits in a log, for each way in which a logger may read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from persist_ros.learning import visits
from persist_ros.learning.dwell import Sweep, find_dwells
from persist_ros.learning.neighbours import ratio
from persist_ros.learning.series import Series
from persist_ros.learning.visits import KEPT, Ends, row_medians
from persist_ros.model.arrays import Floats, Ints

TIMED = "on arrival, with visits timed along the route"
UNTIMED = "on arrival, with each visit taken to clear its place"
_LATE_SHARE = 0.15  # of the low first readings are zero, if the logger misses the start of visits
_LOW_READINGS = 10  # with fewer, that cannot be told
_UNSURE = 0.15  # the relative error of a visit's length, if no arrival is near its end
_WILD = 4.0  # times a visit's own level: the laps around it then hold an outlier
_LAPS_AROUND = (-2, -1, 1, 2)


class Gaps(NamedTuple):
    """At `places`, what a visit `left` and what the next one `found`; and `how` that was told."""

    places: Ints
    left: Ends
    found: Ends
    how: str

    def select(self, which: Ints) -> Gaps:
        """Some of the gaps."""
        return Gaps(self.places[which], self.left.select(which), self.found.select(which), self.how)


def from_visits(series: Series) -> Gaps:
    """For a logger that reads twice or more in a visit."""
    first = series.visit_starts()
    count = np.diff(first, append=len(series.times))
    last, places = first + count - 1, series.places[first]
    consumption = series.consumption[first]
    pairs = np.flatnonzero(places[1:] == places[:-1])
    rough = np.zeros(len(first))  # the rate, well enough to correct the fall
    rough[pairs + 1] = (series.levels[first[1:]] - series.levels[last[:-1]])[pairs] / (
        series.times[first[1:]] - series.times[last[:-1]]
    )[pairs]
    fall = visits.fall_rate(consumption, np.clip(rough, 0.0, consumption / 2))
    interval = np.full(len(first), series.interval)
    if not series.interval:  # a reading at a random time is late by a whole interval on average
        within = max(len(series.times) - len(first), 1)
        interval[:] = 2 * (series.times[last] - series.times[first]).sum() / within
    again = pairs + 1
    step = (fall * interval)[again]
    late = interval * _reads_late(series, first[again], step, usually=bool(series.interval))
    found = visits.arrivals(*series.window(first, count, KEPT, 1), fall, late, series.floor)
    seconds = series.times[last] - series.times[first] + late
    if not series.interval:  # a gap may have been taken for part of a visit, and removes nothing
        apart = np.maximum(series.times[first[1:]] - series.times[last[:-1]], 0.0)
        seconds *= (count == 2) & (seconds <= np.maximum(np.append(apart, 0), np.append(0, apart)))
    removed = consumption * seconds
    left = visits.departures(*series.window(last, count, KEPT, -1), fall, late, removed)
    how = "during visits" + (f", every {series.interval:.3g} s" if series.interval else "")
    return Gaps(places[pairs], left.select(pairs), found.select(again), how)


def _reads_late(series: Series, rows: Ints, step: Floats, usually: bool) -> bool:
    """Whether the first reading of a visit, in `rows`, comes when up to a `step` is already gone.

    A logger that reads at the very start never finds nothing where there is a little.
    """
    first, places = series.levels[rows], series.places[rows]
    gone = first <= np.minimum(series.floor, step / 4)
    low = (first < step / 2) & (np.bincount(places, ~gone)[places] > 0)
    return bool(gone[low].mean() >= _LATE_SHARE) if low.sum() >= _LOW_READINGS else usually


def from_arrivals(series: Series, sweeps: Sequence[Sweep]) -> Gaps:
    """For a logger that reads each place once a visit, on arrival."""
    series = _at_arrival(series)
    dwells = find_dwells(series.times, series.places, sweeps)
    timed = bool(dwells.sure.mean() > 0.5)
    complete = series.follows & (series.times[1:] <= dwells.next_by[:-1])
    rows = np.flatnonzero(complete & ((dwells.seconds[:-1] > 0) | (not timed)))
    time, level, consumption = series.times[rows], series.levels[rows], series.consumption[rows]
    gap, later, dwell = series.steps[rows], series.levels[rows + 1], dwells.seconds[rows]
    usual, usual_later = _usual_levels(series, dwells.visit)[np.array([rows, rows + 1])]
    if not timed:
        clearing = ratio(usual, visits.fall_rate(consumption, usual / gap))
        dwell = np.minimum(np.maximum(dwell, clearing), gap / 2)
    dwell = np.minimum(dwell, 0.99 * gap)
    # Whether a visit cleared its place is judged by other laps: its own noise would bias the rate.
    # Where that is in doubt it is taken to have done so, which errs towards a higher rate.
    unsure = _UNSURE * ~dwells.sure[rows]
    fall = consumption - np.minimum(usual_later / (gap - dwell), consumption)
    excess = usual - fall * dwell
    remains = timed & (excess > 3 * unsure * fall * dwell)
    removed, one = consumption * dwell * remains, np.ones(len(rows))
    perhaps = np.maximum(excess + np.minimum(np.abs(level - usual), usual), 0.0) * timed
    doubt = np.where(remains, unsure * removed, perhaps) ** 2
    # What this visit removed is in what is found, so a balance needs that of the one before.
    earlier = np.roll(removed, 1) * (np.diff(rows, prepend=-2) == 1)
    left = Ends(time + dwell * ~remains, np.maximum(level, 0.0) * remains, one, doubt, earlier)
    found = Ends(time + gap, later + removed, one, 0 * one, 0 * one)
    return Gaps(series.places[rows], left, found, TIMED if timed else UNTIMED)


def _at_arrival(series: Series) -> Series:
    """Put back what was cleared before each reading, if the logger waits for a clock's tick."""
    tick = np.percentile(np.diff(np.unique(series.times)), 10)
    rows = np.flatnonzero(series.follows) + 1
    if not _reads_late(series, rows, tick * series.consumption[rows], usually=False):
        return series
    late = np.full(len(series.times), tick)
    found = visits.arrivals(series.times[:, None], series.levels[:, None], series.consumption, late)
    return replace(series, times=found.time, levels=found.level)


def _usual_levels(series: Series, visit: Ints) -> Floats:
    """The level at each row's visit in the laps around, or its own if there are none."""
    order = np.lexsort((series.times, visit, series.places))
    key = series.places[order] * (visit.max() + 1) + visit[order]
    around = np.arange(len(order))[:, None] + _LAPS_AROUND
    held = np.clip(around, 0, len(order) - 1)
    same = (held == around) & (key[held] == key[:, None])
    medians, count = row_medians(np.where(same, series.levels[order][held], np.nan))
    usual = series.levels.copy()
    usual[order[count > 0]] = medians[count > 0]
    return np.maximum(np.minimum(usual, _WILD * series.levels), 0.0)


def from_unbroken(series: Series) -> Gaps:
    """For sensors that read all the time: from a clear reading, half way to the next one."""
    clear = np.flatnonzero(series.levels <= series.floor + 1e-9 * series.levels.max())
    begin, end = clear[:-1], clear[1:]
    rising = (series.places[begin] == series.places[end]) & (end - begin > 3)
    begin, middle = begin[rising] + 1, ((begin + end) // 2)[rising]
    ends = (
        Ends(
            series.times[rows],
            np.maximum(series.levels[rows], 0),
            np.ones(len(rows)),
            *np.zeros((2, len(rows))),
        )
        for rows in (begin, middle)
    )
    return Gaps(series.places[begin], next(ends), next(ends), "all the time")
