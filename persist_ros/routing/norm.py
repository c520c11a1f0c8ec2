"""A smooth stand-in for the peak, which tells the search of gains that the peak would hide."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.routing.legs import Balance


@dataclass(frozen=True)
class Norm:
    """The norm, to the power 2^`squarings`, of the points' peaks, which are about `scale`.

    With `every_gap` it takes in the level before every visit, and not only each point's highest.
    Then a shorter trip away from a busy place is a gain even while other trips are as long.
    """

    squarings: int
    scale: float
    every_gap: bool

    def join(self, first: Balance, second: Balance) -> Balance:
        """One stretch after another, with the powers of the gaps that lie wholly within them."""
        joined = first.then(second)
        if not self.every_gap:
            return joined
        visited = (first.tail > first.whole) & (second.head > second.whole)
        between = self._power((first.tail + second.head) * visited)
        return Balance(*joined[:4], between + (first.gaps + second.gaps))

    def logarithm(self, lap: Balance) -> float:
        """The logarithm of the norm of a whole lap."""
        if self.every_gap:
            powers = self._power(lap.tail + lap.head) + lap.gaps
        else:
            powers = self._power(lap.peaks())
        return math.log(float(powers.sum())) / 2**self.squarings

    def _power(self, levels: Floats) -> Floats:
        """Squaring rounds alike on every processor. The bounds keep within single precision."""
        most = 1e30 ** (1 / 2**self.squarings)
        shares: Floats = np.minimum(np.maximum(levels * (1 / self.scale), 1 / most), most)
        for _ in range(self.squarings):
            shares *= shares
        return shares
