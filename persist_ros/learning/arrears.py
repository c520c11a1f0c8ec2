"""The rate at points that visits no longer clear.

There the rise between visits drowns in the noise of a high level, just when it matters most. But
the level cannot have got so high unless all of it, and all that was removed, was produced.
"""

from __future__ import annotations

import numpy as np

from persist_ros.learning.estimator import Observations
from persist_ros.learning.visits import NOISE, Ends
from persist_ros.model.arrays import Floats, Ints, totals

_CLEARED = 0.1  # a visit that left less than this share of the next level cleared its point
_TRACE = 0.25  # of what a visit can remove: less than this may be only the sensor's offset
_LEAST_LAPS = 1.2  # uncleared; within a lap, one visit may well leave some for the next
_CONSUMPTION_ERROR = 0.1  # as a share


class Arrears:
    """For each of `count` points, the balance since it was last clear."""

    def __init__(self, count: int) -> None:
        self._first, self._left, self._found = np.full((3, len(Ends._fields), count), np.nan)
        self._removed = np.zeros(count)

    def add(self, points: Ints, left: Ends, found: Ends) -> None:
        """Take gaps between visits, in the order of time."""
        rows, lefts = np.arange(len(points)), np.array(left)
        start = np.full(len(self._removed), -1)
        new = rows[np.isnan(self._first[0, points])][::-1]
        start[points[new]] = new
        cleared = rows[left.level <= np.maximum(_CLEARED * found.level, _TRACE * left.removed)]
        start[points[cleared]] = cleared
        begun = np.flatnonzero(start >= 0)
        self._first[:, begun], self._removed[begun] = lefts[:, start[begun]], 0.0
        self._removed += totals(points, left.removed * (rows > start[points]), len(start))
        self._left[:, points], self._found[:, points] = lefts, np.array(found)

    def observations(self, lap: float) -> Observations:
        """The mean rate over each long spell of arrears."""
        points = np.flatnonzero(self._left[0] - self._first[0] > _LEAST_LAPS * lap)
        first, left, found = (Ends(*e[:, points]) for e in (self._first, self._left, self._found))
        removed, seconds = self._removed[points], left.time - first.time

        def rate_until(end: Ends) -> Floats:
            return (end.level - first.level + removed) / (end.time - first.time)

        # These two rest on different readings, so that one wild reading cannot raise the rate.
        low, high = np.sort([rate_until(left), rate_until(found)], axis=0)
        levels = left.level**2 / left.readings + first.level**2 / first.readings
        fixed = (NOISE**2 * levels + (_CONSUMPTION_ERROR * removed) ** 2) / seconds**2
        rate = np.minimum((low + high) / 2, (1 + NOISE) * low)
        return Observations(points, rate, rate**2 / np.maximum(fixed, 1e-300), 0 * rate, fixed)
