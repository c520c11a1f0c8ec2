"""The gaps between visits in a log, for each way in which a logger may read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.learning import visits
from persist_ros.learning.dwell import Sweep, find_dwells
from persist_ros.learning.neighbours import ratio
from persist_ros.learning.series import Series
from persist_ros.learning.visits import KEPT, Ends, row_medians
from persist_ros.model.arrays import Floats, Ints

_LATE_SHARE = 0.15  # of the low first readings are zero, if the logger misses the start of visits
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
    interval = ratio(series.times[last] - series.times[first], count - 1.0)
    interval = np.where(count > 1, interval, series.interval)
    again = pairs + 1
    late = interval * _reads_late(series, series.levels[first[again]], (fall * interval)[again])
    found = visits.arrivals(*series.window(first, count, KEPT, 1), fall, late, series.floor)
    left = visits.departures(*series.window(last, count, KEPT, -1), fall, late)
    how = "during visits" + (f", every {series.interval:.3g} s" if series.interval else "")
    return Gaps(places[pairs], left.select(pairs), found.select(again), how)


def _reads_late(series: Series, first: Floats, step: Floats) -> bool:
    """Whether a visit's first reading comes a while after its start, when some level is gone.

    A logger that reads at the very start never finds nothing where there is a little.
    """
    low = first < step / 2
    if np.count_nonzero(low) < 10:
        return bool(series.interval)
    gone = first[low] <= np.minimum(series.floor, step[low] / 4)
    return bool(series.interval and gone.mean() >= _LATE_SHARE)


def from_arrivals(series: Series, sweeps: Sequence[Sweep]) -> Gaps:
    """For a logger that reads each place once a visit, on arrival."""
    dwells = find_dwells(series.times, series.places, sweeps)
    rows = np.flatnonzero(series.follows & (series.times[1:] <= dwells.next_by[:-1]))
    time, level, consumption = series.times[rows], series.levels[rows], series.consumption[rows]
    gap, later, sure = series.steps[rows], series.levels[rows + 1], dwells.sure[rows]
    usual = _usual_levels(series, dwells.visit)[rows]
    clearing = ratio(usual, visits.fall_rate(consumption, usual / gap))
    dwell = np.where(sure, dwells.seconds[rows], np.maximum(dwells.seconds[rows], clearing))
    dwell = np.minimum(dwell, np.where(sure, 0.99, 0.5) * gap)
    # Whether a visit cleared its place is judged by other laps: its own noise would bias the rate.
    remains = sure & (usual > (consumption - later / (gap - dwell)) * dwell)
    one, none = np.ones(len(rows)), np.zeros(len(rows))
    left = Ends(time + dwell * ~remains, level * remains, one, none)
    found = Ends(time + gap, later + consumption * dwell * remains, one, none)
    gaps = Gaps(series.places[rows], left, found, "on arrival, with visits timed along the route")
    if len(rows) and sure.mean() > 0.5:
        return gaps.select(np.flatnonzero(sure))
    return gaps._replace(how=UNTIMED)


UNTIMED = "on arrival, with each visit taken to clear its place"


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
    return np.maximum(usual, 0.0)


def from_unbroken(series: Series) -> Gaps:
    """For sensors that read all the time: from a clear reading, half way to the next one."""
    clear = np.flatnonzero(series.levels <= series.floor + 1e-9 * series.levels.max())
    begin, end = clear[:-1], clear[1:]
    rising = (series.places[begin] == series.places[end]) & (end - begin > 3)
    begin, middle = begin[rising] + 1, ((begin + end) // 2)[rising]
    ends = (
        Ends(series.times[rows], series.levels[rows], np.ones(len(rows)), np.zeros(len(rows)))
        for rows in (begin, middle)
    )
    return Gaps(series.places[begin], next(ends), next(ends), "all the time")
