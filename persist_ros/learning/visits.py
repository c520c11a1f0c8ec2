"""From visits to observations of the rate.

A visit is one stay of a point under a footprint. From the end of one visit to the start of the
next, the level only rises, and it rises at the production.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persist_ros.learning.estimator import Observations
from persist_ros.learning.neighbours import ratio
from persist_ros.model.arrays import Floats, Ints

KEPT = 9  # readings at each end of a visit, whose median tames noise and outliers
PAUSE = 2.5  # intervals between readings, after which a visit is over
LONGEST_GAP = 1.6  # laps; a longer gap may hide a visit that was not reported

NOISE = 0.3  # of a reading, as a share of the level, until the readings show otherwise
_AVERAGED_FALL = 0.2  # share of the level; over so short a fall, a wrong consumption matters little
_MEDIAN_WORTH = 0.64  # of a mean of as many readings
_LEAST_FALL = 0.1  # of the consumption, for a point that is thought to outgrow it
_SHORT_GAP = 0.1  # laps; over less, small errors in level or time swamp the rise


class Ends(NamedTuple):
    """One end of some visits: the `time`, the `level`, and what that figure is worth.

    It averages so many `readings`. `blur` is its variance from not knowing just when the end was.
    At a departure, `removed` is what the visit would have consumed if the level had lasted.
    """

    time: Floats
    level: Floats
    readings: Floats
    blur: Floats
    removed: Floats

    def select(self, which: Ints) -> Ends:
        """The ends of some of the visits."""
        return Ends(*(values[which] for values in self))


def fall_rate(consumption: Floats, rate: Floats) -> Floats:
    """How fast the level falls under a footprint."""
    return np.maximum(consumption - rate, _LEAST_FALL * consumption)


def arrivals(times: Floats, levels: Floats, fall: Floats, late: Floats, floor: float = 0.0) -> Ends:
    """The starts of k visits, from their first readings (k, j), padded with NaN.

    The level falls at `fall` (k,) a second. A sensor that reads on a clock misses the start by up
    to `late` (k,) seconds. A level under `floor` may be noise about zero.
    """
    level, readings = _extrapolate(times, levels, fall)
    step = fall * late
    # A level under one step is often gone before it is read, so what is seen of it stands for more.
    level = np.where(level > floor, np.maximum(level + step / 2, step), level)
    return Ends(times[:, 0] - late / 2, level, readings, step**2 / 12, 0 * step)


def departures(times: Floats, levels: Floats, fall: Floats, late: Floats, removed: Floats) -> Ends:
    """The ends of k visits, from their last readings (k, j), the very last first."""
    level, readings = _extrapolate(times, levels, fall)
    level, step = np.maximum(level, 0.0), fall * late
    left = np.where(level >= step, level - step / 2, ratio(level**2, 2 * step))
    return Ends(times[:, 0] + late / 2, left, readings, np.minimum(level, step) ** 2 / 12, removed)


def cleared(found: Ends, fall: Floats) -> Ends:
    """The ends of visits that were read only on arrival, taken to last until the point is clear."""
    nothing = np.zeros(len(fall))
    return Ends(found.time + ratio(found.level, fall), nothing, nothing + 1, nothing, nothing)


def _extrapolate(times: Floats, levels: Floats, fall: Floats) -> tuple[Floats, Floats]:
    """The level at each row's first time, and how many readings that figure is worth."""
    fallen = fall[:, None] * (times - times[:, :1])
    rough = np.maximum(row_medians(levels[:, :3])[0], 0.0)
    with np.errstate(invalid="ignore"):
        near = np.abs(fallen) <= _AVERAGED_FALL * rough[:, None]
    level, count = row_medians(np.where(near, levels + fallen, np.nan))
    return level, np.maximum(_MEDIAN_WORTH * count, np.minimum(count, 2))


def row_medians(values: Floats) -> tuple[Floats, Ints]:
    """The median of each row less its NaNs, many times faster than numpy's, and their count."""
    ordered, count = np.sort(values, axis=1), np.count_nonzero(~np.isnan(values), axis=1)
    rows = np.arange(len(values))
    return (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2, count


def rises(points: Ints, left: Ends, found: Ends, expected: Floats, lap: float) -> Observations:
    """The rate at `points` from the level that one visit `left` to that which the next `found`.

    `expected` (m,) is the rate so far. It sets the weights, which must not follow the noise.
    """
    gap = found.time - left.time
    rate = np.maximum(expected[points], max(expected.mean(), 1e-30))
    # What was left over is judged from both ends, whose noise pulls the rate opposite ways.
    other = np.clip(found.level - expected[points] * gap, left.level / 4, 4 * left.level)
    share = left.level**2 / (left.level**2 + (left.level + rate * gap) ** 2)
    backlog = left.level ** (1 - share) * other**share / gap
    scaled = NOISE**2 * (1 / found.readings + (_SHORT_GAP * lap / gap) ** 2)
    fixed = (found.blur + left.blur) / gap**2 + NOISE**2 * backlog * (
        (backlog + 2 * rate) / found.readings + backlog / left.readings
    )
    weight = 1 / (scaled + fixed / rate**2)
    return Observations(points, (found.level - left.level) / gap, weight, scaled, fixed)


def counts(events: Floats, watched: float, size: float) -> Observations:
    """The rate at every point, from its number of `events` (m,) in so many seconds `watched`."""
    every = np.ones(len(events))
    rate = size * events / watched
    return Observations(
        np.arange(len(events)), rate, every * watched, every * size / watched, 0 * every
    )
