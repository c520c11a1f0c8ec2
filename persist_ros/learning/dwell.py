"""How long each visit lasted, for a log that was read only on arrival.

The course says where a robot is when it reaches each place and where it leaves it. The arrivals
therefore trace the robot's progress, whatever its speeds were, and that gives the departures.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints, totals
from persist_ros.model.coverage import Coverage

_TRACED_A_LAP, _MOST_TRACED = 100, 60_000  # arrivals that are matched one by one
_MOST_VISITS = 24  # to one place in a lap; a place with more is not matched
_MATCHED = 0.2  # of the footprint's reach: how far from its place on the course an arrival may be
_PLAUSIBLE = (0.5, 1.3)  # arrivals found over those due, if the log was made on this course
_RESOLVED = 0.35  # of a visit's length: how far apart the arrivals about its end may be


class Sweep(NamedTuple):
    """A course's `length`, its `coverage` of the places, and the footprint's `reach`."""

    length: float
    coverage: Coverage
    reach: float


class Dwells(NamedTuple):
    """For each arrival, the `seconds` of its visit, and whether that figure is `sure`.

    `visit` tells one lap's visits to a place apart. The next is due at the time `next_by`.
    """

    seconds: Floats
    sure: Bools
    visit: Ints
    next_by: Floats


def find_dwells(times: Floats, places: Ints, sweeps: Sequence[Sweep]) -> Dwells:
    """The visits that began at `times`; their `seconds` are 0 where no course explains them."""
    count = len(times)
    found = Dwells(
        np.zeros(count), np.zeros(count, bool), np.zeros(count, np.intp), np.full(count, np.inf)
    )
    least = np.full(count, np.inf)
    visitors = sum((sweep.coverage.counts > 0).astype(int) for sweep in sweeps)
    for robot, sweep in enumerate(sweeps):
        starts, ends = _visits(sweep)
        covered = ~np.isnan(starts[:, 0])
        own = covered & (visitors == 1)
        trace = _trace(times[own[places]], places[own[places]], starts, sweep)
        if trace is None:
            continue
        rows = np.flatnonzero(covered[places])
        visit, start, miss = _nearest(np.interp(times[rows], *trace), places[rows], starts, sweep)
        better = miss < np.minimum(least[rows], _MATCHED * sweep.reach)
        rows, visit, start = rows[better], visit[better], start[better]
        least[rows] = miss[better]
        at, (clock, arcs) = places[rows], trace
        end = start + ends[at, visit] - starts[at, visit]
        seconds = np.maximum(np.interp(end, arcs, clock) - times[rows], 0.0)
        after = np.clip(np.searchsorted(arcs, end), 1, len(arcs) - 1)
        slack = _RESOLVED * seconds + 0.005 * (clock[-1] - clock[0]) * sweep.length / np.ptp(arcs)
        following = starts[at, (visit + 1) % np.count_nonzero(~np.isnan(starts), axis=1)[at]]
        onward = sweep.length - (starts[at, visit] - following) % sweep.length
        found.seconds[rows], found.visit[rows] = seconds, robot * _MOST_VISITS + visit
        found.sure[rows] = (clock[after] - clock[after - 1] <= slack) & (end <= arcs[-1])
        found.next_by[rows] = np.interp(start + onward + _MATCHED * sweep.reach, arcs, clock)
    return found


def _visits(sweep: Sweep) -> tuple[Floats, Floats]:
    """(places, j) where each visit starts and ends, padded with NaN. An end may pass the length."""
    counts = sweep.coverage.counts
    coverage = replace(sweep.coverage, counts=np.where(counts <= _MOST_VISITS, counts, 0))
    place, starts, ends = coverage.flatten()
    last = np.cumsum(coverage.counts)[place] - 1
    rank = np.arange(len(place)) - (last + 1 - coverage.counts[place])
    wrapped = (starts <= 0) & (ends[last] >= sweep.length * (1 - 1e-9))  # held as two
    ends[last[wrapped]] += ends[wrapped]
    shifted = np.isin(place, place[wrapped])
    table = np.full((2, len(counts), max(coverage.counts.max(), 1)), np.nan)
    kept = ~wrapped
    table[:, place[kept], (rank - shifted)[kept]] = starts[kept], ends[kept]
    return table[0], table[1]


def _trace(
    times: Floats, places: Ints, starts: Floats, sweep: Sweep
) -> tuple[Floats, Floats] | None:
    """Rising times, and the metres driven by each; None if the arrivals do not fit the course."""
    a_lap = int(np.count_nonzero(~np.isnan(starts[np.unique(places)])))
    order = np.argsort(times, kind="stable")
    stride = max(1, a_lap // _TRACED_A_LAP)
    order = order[-_MOST_TRACED * stride :]
    if len(order) < 3:
        return None
    times, places = times[order], places[order]
    rough = _monotone(times[::stride], _shortest_drive(starts[places[::stride]], sweep))
    due = a_lap * np.ptp(rough[1]) / sweep.length
    if not _PLAUSIBLE[0] * due <= len(order) <= _PLAUSIBLE[1] * due + a_lap / 2:
        return None
    _, start, miss = _nearest(np.interp(times, *rough), places, starts, sweep)
    near = miss < sweep.reach
    fine = _monotone(times[near], start[near]) if near.mean() > 0.5 else None
    return fine if fine and len(fine[0]) > 2 and np.ptp(fine[1]) > 0 else None


def _shortest_drive(choices: Floats, sweep: Sweep) -> Floats:
    """Choose one of each row's arc lengths so that driving through them all is shortest."""
    usable = np.where(np.isnan(choices), np.inf, 0.0)
    choices, back = np.nan_to_num(choices), min(sweep.reach, sweep.length / 8)
    came, cost = np.zeros(choices.shape, dtype=np.intp), usable[0]
    for row in range(1, len(choices)):
        steps = (choices[row] - choices[row - 1, :, None] + back) % sweep.length - back
        totals_so_far = cost[:, None] + np.abs(steps)
        came[row] = totals_so_far.argmin(axis=0)
        cost = totals_so_far.min(axis=0) + usable[row]
    arcs, choice = np.zeros(len(choices)), int(cost.argmin())
    for row in range(len(choices) - 1, -1, -1):
        arcs[row], choice = choices[row, choice], came[row, choice]
    steps = (np.diff(arcs) + back) % sweep.length - back
    return np.asarray(arcs[0] + np.concatenate([[0.0], np.cumsum(steps)]))


def _monotone(times: Floats, arcs: Floats) -> tuple[Floats, Floats]:
    clock, which, count = np.unique(times, return_inverse=True, return_counts=True)
    means = totals(which, arcs, len(clock)) / count
    return clock, (np.maximum.accumulate(means) + np.minimum.accumulate(means[::-1])[::-1]) / 2


def _nearest(
    arcs: Floats, places: Ints, starts: Floats, sweep: Sweep
) -> tuple[Ints, Floats, Floats]:
    """The visit to each of `places` that starts nearest to `arcs`, where it starts, and how far."""
    visit, offset = np.zeros(len(arcs), dtype=np.intp), np.full(len(arcs), np.inf)
    for column, start in enumerate(starts.T):
        other = np.nan_to_num(start[places] - arcs, nan=0.0) + sweep.length / 2
        other = other % sweep.length - sweep.length / 2
        better = (np.abs(other) < np.abs(offset)) & ~np.isnan(start[places])
        visit[better], offset[better] = column, other[better]
    return visit, arcs + offset, np.abs(offset)
