"""The evidence at each point, in a fixed amount of memory: a sum for each of the last epochs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persist_ros.learning.neighbours import ratio
from persist_ros.model.arrays import Bools, Floats, Ints, totals

EPOCHS = 8  # the newest is first, and the last holds all that is older
_MIXED_FOR = 2  # epochs for which the one in which a rate changed is better than nothing
_DOUBT = 0.1  # the worth of evidence from before a change, until its point is visited again


class Sums(NamedTuple):
    """Σw, Σw·y, and the two parts of Σw²·variance(y), for observations y of the rate p.

    The variance is `scaled`·pⁿ + `fixed`, with n = 2 for readings and n = 1 for events.
    """

    weight: Floats
    total: Floats
    scaled: Floats
    fixed: Floats

    @property
    def mean(self) -> Floats:
        """The weighted mean, or 0 where there is no evidence."""
        return ratio(self.total, self.weight)

    def variance(self, power: Floats) -> Floats:
        """The variance of that mean, given pⁿ."""
        return ratio(self.scaled * power + self.fixed, self.weight**2)


class History:
    """`sums` is (EPOCHS, 4, m). `mixed` (m,) is the epoch in which a rate changed, or -1."""

    def __init__(self, count: int) -> None:
        self.sums = np.zeros((EPOCHS, len(Sums._fields), count))
        self.mixed = np.full(count, -1, dtype=np.int8)
        self._stale = np.zeros(count, dtype=bool)

    @property
    def whole(self) -> Sums:
        """All the evidence at each point."""
        return Sums(*self.sums.sum(axis=0))

    def add(self, points: Ints, evidence: Floats) -> None:
        """Put `evidence` (4, k) at `points` (k,) into the newest epoch."""
        renewed = points[self._stale[points]]
        self.sums[-1][:, renewed], self._stale[renewed] = 0.0, False
        for sums, values in zip(self.sums[0], evidence, strict=True):
            sums += totals(points, values, len(sums))

    def turn(self, kept: float) -> None:
        """Begin a new epoch. The oldest evidence keeps the share `kept` of its weight."""
        oldest = self.sums[-2] + self.sums[-1] * np.array([[kept], [kept], [kept**2], [kept**2]])
        self.sums[1:] = self.sums[:-1].copy()
        self.sums[0], self.sums[-1] = 0.0, oldest
        self.mixed[self.mixed >= 0] += 1
        self._drop_mixed()

    def forget(self, where: Bools, epochs: int) -> None:
        """Keep only the newest `epochs` at the points `where` the rate changed in the oldest."""
        waiting = where & ~self.sums[:epochs, 0].any(axis=0)
        doubted = self.sums[:, :, waiting].sum(axis=0) * _DOUBT ** ~self._stale[waiting]
        self.sums[epochs:, :, where] = 0.0
        self.sums[-1][:, waiting], self._stale[waiting] = doubted, True
        self.mixed[where] = epochs - 1
        self._drop_mixed()

    def _drop_mixed(self) -> None:
        points = np.flatnonzero(self.mixed >= _MIXED_FOR)
        for point_epoch in np.unique(self.mixed[points]):
            own = points[self.mixed[points] == point_epoch]
            own = own[self.sums[:point_epoch, 0, own].any(axis=0)]
            self.sums[point_epoch, :, own] = 0.0
        self.mixed[points] = -1
