"""A bound on a team's steady-state peak that holds for all relative phases.

Split a point's production into a share p_r for each robot. The field is at most Σ H_r(p_r), where
H_r is the peak that robot r would have alone with its share; docs/method.md has the proof.

A *window* runs from the end of one visit to the start of another. If it lasts d seconds, of which
m are under the footprint, the field gains p_r·d - c·m in it. H_r is the largest of these lines, so
it is convex and piecewise linear in p_r, and the slope of each *piece* is the duration of the
window that is worst there. The best split fills the flattest pieces of all the robots first.

`bounds` uses that split. `tightened` also finds the true worst case at the few highest points.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, Ints, totals
from persist_ros.planning.analysis.steady_state import Schedule, Visits

_FIRST_BATCH = 2048  # points that always get the best split; a small field then gets it everywhere
_LARGEST_BATCH = 50_000  # points split at once, to bound the memory
_TABLE = 1_000_000  # windows held at once, for the same reason
_EXACT_POINTS = 32  # past so many, the next point's bound is rarely above the worst case found
_EXACT_LAPS = 64  # searched for the worst case; longer windows are bounded by the envelope


class Pieces(NamedTuple):
    """Pieces of the robots' peaks as functions of their shares, ordered by point and slope.

    A piece can take `size` of a point's production, and each unit of it adds `duration` to the
    peak: the length of the worst `window`. `successor` is the window that is worst once the piece
    is full, lasting `until`; -1 stands for the same window and one more lap. A window is numbered
    ℓ·after + before.
    """

    point: Ints
    robot: Ints
    size: Floats
    duration: Floats
    window: Ints
    successor: Ints
    until: Floats


def split(schedules: Sequence[Schedule], production: Floats) -> tuple[Pieces, Floats]:
    """The pieces of every point, and how much production the best split puts in each.

    Each piece takes what the flatter ones before it have left, up to its size.
    """
    found = [
        pieces
        for robot, schedule in enumerate(schedules)
        for visits in schedule.visits
        for pieces in _pieces(robot, schedule, visits)
    ]
    pieces = Pieces._make(map(np.concatenate, zip(*found, strict=True)))
    order = np.lexsort((pieces.duration, pieces.point))
    pieces = Pieces._make(part[order] for part in pieces)
    wanted = production[pieces.point]
    # Summed as shares of each point's production, so that small rates keep their precision.
    shares = np.minimum(pieces.size, wanted) / np.where(wanted > 0, wanted, 1.0)
    before = np.cumsum(shares) - shares
    before -= before[np.searchsorted(pieces.point, pieces.point)]
    return pieces, wanted * np.clip(1 - before, 0.0, shares)


def split_bounds(schedules: Sequence[Schedule], production: Floats, points: Ints) -> Floats:
    """The bound from the best split, at each of some stable `points`."""
    if not len(points):
        return np.zeros(0)
    pieces, taken = split([schedule.select(points) for schedule in schedules], production[points])
    return totals(pieces.point, taken * pieces.duration, len(points))


def bounds(schedules: Sequence[Schedule], production: Floats) -> Floats:
    """(m,) a bound at each point, infinite if it is unstable.

    Every point gets the bound of a split in proportion to capacity. The highest, which are all
    that could hold the maximum, then get the best split.
    """
    capacity = np.sum([schedule.capacity for schedule in schedules], axis=0)
    stable = capacity > production
    load = np.divide(production, capacity, out=np.zeros(len(production)), where=stable)
    result: Floats = np.sum([each.peaks(load * each.capacity) for each in schedules], axis=0)
    result[~stable] = np.inf
    waiting = np.flatnonzero(stable)
    waiting = waiting[np.argsort(-result[waiting])]
    batch, highest = _FIRST_BATCH, -1.0
    while len(waiting) and result[waiting[0]] > highest:
        points, waiting = waiting[:batch], waiting[batch:]
        result[points] = split_bounds(schedules, production, points)
        batch, highest = min(2 * batch, _LARGEST_BATCH), max(highest, result[points].max())
    return result


def tightened(schedules: Sequence[Schedule], production: Floats) -> Floats:
    """(m,) `bounds`, with the highest few replaced by the worst case itself."""
    result = bounds(schedules, production)
    if any(schedule.waits for schedule in schedules):  # the worst case needs known visits
        return result
    highest = 0.0
    for point in np.argsort(-result)[:_EXACT_POINTS]:
        if not highest < result[point] < np.inf:
            break
        alone = [schedule.select(np.array([point])) for schedule in schedules]
        worst = _worst_case([each for each in alone if each.visits], production[point])
        result[point] = min(result[point], worst)
        highest = max(highest, result[point])
    return result


def _worst_case(schedules: Sequence[Schedule], production: float) -> float:
    """The supremum over d of p·d - Σ c·m(d), m being a robot's least cover in d seconds.

    Each m is piecewise linear and turns upward only at a window's duration plus whole laps, so the
    supremum is at one of those *kinks*. Replacing each m by its convex hull gives a concave
    `envelope` above the function, whose summit is the bound from the best split. Only the kinks at
    which the envelope beats the value at the summit need to be tried.
    """
    pieces, taken = split(schedules, np.array([production]))

    def envelope(durations: Floats) -> Floats:
        late = np.maximum(durations[:, None] - pieces.duration, 0.0)
        return production * durations - late @ pieces.size

    def excess(durations: Floats) -> float:
        consumed = sum(_least_consumed(schedule, durations) for schedule in schedules)
        return float(np.max(production * durations - consumed, initial=0.0))

    summit = pieces.duration[taken > 0].max(keepdims=True)
    horizon = summit + _EXACT_LAPS * min(schedule.period for schedule in schedules)
    kinks = np.concatenate(
        [
            (_windows(each.visits[0], each)[0] + each.period * laps).ravel()
            for each in schedules
            for laps in [np.arange(horizon[0] // each.period + 1)]
        ]
    )
    found = excess(summit)
    return max(found, excess(kinks[envelope(kinks) > found]), float(envelope(horizon)[0]))


def _least_consumed(schedule: Schedule, durations: Floats) -> Floats:
    """The least that a robot consumes at its only point in so many seconds, from any moment.

    Such a stretch can be slid, with no more cover, until it starts as a visit ends.
    """
    _, arrivals, departures, covered = schedule.visits[0]
    laps, rest = np.divmod(departures + durations, schedule.period)
    clock = np.hstack([arrivals, departures]).ravel()
    reading = np.hstack([covered[:-1], covered[1:]]).ravel()
    cover = laps * covered[-1] + np.interp(rest, clock, reading) - covered[1:]
    least: Floats = schedule.service.consumption[0] * cover.min(axis=0)
    return least


def _windows(visits: Visits, schedule: Schedule) -> tuple[Floats, Floats]:
    """(ℓ², k) the duration of every window shorter than a lap, and the cover time in it."""
    _, arrivals, departures, covered = visits
    count = len(arrivals)
    wraps = np.tri(count)[:, :, None]  # 1 where the window passes the start of the lap
    durations = arrivals[None] - departures[:, None] + wraps * schedule.period
    durations += (1 - wraps) * schedule.waits
    covers = covered[None, :-1] - covered[1:, None] + wraps * covered[-1]
    return durations.reshape(count**2, -1), covers.reshape(count**2, -1)


def _pieces(robot: int, schedule: Schedule, visits: Visits) -> Iterator[Pieces]:
    """The pieces of one robot's peak at the points of `visits`, a few points at a time."""
    step = max(1, _TABLE // len(visits.arrivals) ** 2)
    for begin in range(0, len(visits.points), step):
        some = Visits._make(part[..., begin : begin + step] for part in visits)
        yield from _walk_hull(robot, schedule, some)


def _walk_hull(robot: int, schedule: Schedule, visits: Visits) -> Iterator[Pieces]:
    """Yield every point's first piece, then every second piece, and so on.

    Plot each window's cover m against its duration d. At the *load* p_r/c, the worst window is the
    one that a line of that slope touches from below, so the pieces are the corners of the lower
    convex hull. At no load that is the longest gap between visits. A longer window takes over at
    the load Δm/Δd. The walk ends at the load τ/T, which is all that the robot can carry.
    """
    count, points = len(visits.arrivals), visits.points
    durations, covers = _windows(visits, schedule)
    gaps = count * np.arange(count) + (np.arange(count) + 1) % count
    window = gaps[durations[gaps].argmax(axis=0)]
    load, full_load = np.zeros(len(points)), visits.covered[-1] / schedule.period
    while len(points):
        column = np.arange(len(points))
        duration = durations[window, column]
        successor, takeover = _next_corner(
            durations - duration, covers - covers[window, column], schedule.period
        )
        takeover = np.clip(takeover, load, full_load)
        more = takeover < full_load
        yield Pieces(
            point=points,
            robot=np.full(len(points), robot),
            size=schedule.service.consumption[points] * (takeover - load),
            duration=duration,
            window=window,
            successor=np.where(more, successor, -1),
            until=np.where(more, durations[successor, column], duration + schedule.period),
        )
        points, window = points[more], successor[more]
        load, full_load = takeover[more], full_load[more]
        durations, covers = durations[:, more], covers[:, more]


def _next_corner(longer: Floats, more_cover: Floats, period: float) -> tuple[Ints, Floats]:
    """For each column, the longer window with the least Δm/Δd, and that slope; inf if none."""
    slopes = np.full(longer.shape, np.inf)
    np.divide(more_cover, longer, out=slopes, where=longer > 1e-12 * period)
    return slopes.argmin(axis=0), slopes.min(axis=0)
