"""A route as a list of straight legs."""

from __future__ import annotations

from functools import reduce
from itertools import pairwise

import numpy as np

from persist_ros.routing.ground.targets import Balance, Targets

_RUN = 24  # legs that are folded over one set of nearby points


class Leg:
    """A straight leg at one speed, or else `fixed`: the rest of a route, which is not to change."""

    __slots__ = ("_back", "_balance", "end", "fixed", "seconds", "speed", "start")

    def __init__(self, start: complex, end: complex, speed: float) -> None:
        self.start, self.end, self.speed = start, end, speed
        self.seconds = abs(end - start) / speed
        self.fixed = False
        self._balance: Balance | None = None
        self._back: Leg | None = None

    @staticmethod
    def standing_for(legs: list[Leg], balance: Balance) -> Leg:
        """One fixed leg in place of all `legs`, which together have this `balance`."""
        leg = Leg(legs[0].start, legs[-1].end, legs[0].speed)
        leg.seconds, leg.fixed = sum(own.seconds for own in legs), True
        leg._balance = balance
        return leg

    def balance(self, targets: Targets) -> Balance:
        """The leg's balance, which is kept: a leg is only ever asked about one set of targets."""
        if self._balance is None:
            self._balance = targets.balance(self.start, self.end, self.speed)
        return self._balance

    def backwards(self) -> Leg:
        """The leg driven the other way."""
        if self._back is None:
            self._back = back = Leg(self.end, self.start, self.speed)
            back.seconds, back.fixed = self.seconds, self.fixed
            back._balance = self._balance and self._balance.backwards()
        return self._back


def fold(legs: list[Leg], targets: Targets) -> Balance:
    """The balance of `legs` in turn, with nothing kept."""
    runs = (legs[first : first + _RUN] for first in range(0, len(legs), _RUN))
    return reduce(Balance.then, (_fold_near(run, targets) for run in runs))


def _fold_near(legs: list[Leg], targets: Targets) -> Balance:
    """The same, with work only on the points in a box round the legs; at the rest, they grow."""
    corners, reach = np.array([legs[0].start, *(leg.end for leg in legs)]), targets.footprint.reach
    x, y = targets.places.real, targets.places.imag
    near = np.flatnonzero((x > corners.real.min() - reach) & (x < corners.real.max() + reach))
    near = near[(y[near] > corners.imag.min() - reach) & (y[near] < corners.imag.max() + reach)]
    grown = (targets.production * sum(leg.seconds for leg in legs)).astype(np.float32)
    total = np.tile(grown, (4, 1))
    if len(near):
        some = targets.select(near)
        balances = (some.balance(leg.start, leg.end, leg.speed) for leg in legs)
        total[:, near] = reduce(Balance.then, balances)
    return Balance(*total)


def legs_through(line: list[complex], speed: float) -> list[Leg]:
    """The legs between the vertices of an open line."""
    return [Leg(a, b, speed) for a, b in pairwise(line) if a != b]
