"""Anneals a route as a whole or, if it is long, a stretch at a time."""

from __future__ import annotations

import math
from functools import reduce
from itertools import pairwise

import numpy as np

from persist_ros.routing.ground.legs import Leg, fold
from persist_ros.routing.ground.targets import Balance, Targets
from persist_ros.routing.search.annealing import Annealer
from persist_ros.routing.search.setting import Cooling, Search

MOST_LEGS = 120  # a longer route is annealed a stretch at a time
_STRETCH = 40
_WITNESSES = 100  # the highest points, which every stretch must answer to


def anneal(
    search: Search, targets: Targets, legs: list[Leg], steps: int, cooling: Cooling
) -> list[Leg]:
    """A better route after `steps` steps."""
    if len(legs) <= MOST_LEGS:
        fresh = [Leg(leg.start, leg.end, leg.speed) for leg in legs]
        return Annealer(search, targets, fresh).run(steps, cooling)
    count = math.ceil(len(legs) / _STRETCH)
    cuts = np.linspace(0, len(legs), count + 1).astype(int)
    stretches = [legs[first:last] for first, last in pairwise(cuts)]
    balances = [fold(stretch, targets) for stretch in stretches]
    highest = np.argsort(-reduce(Balance.then, balances).peaks(), kind="stable")[:_WITNESSES]
    starts, owner = np.array([leg.start for leg in legs]), np.repeat(range(count), np.diff(cuts))
    homes = [owner[np.argmin(np.abs(starts - place))] for place in cooling.near]
    for k, stretch in enumerate(stretches):
        near = [place for place, home in zip(cooling.near, homes, strict=True) if home == k]
        share = steps * len(near) // len(homes) if homes else steps // count
        if not share or search.budget.expired:
            continue
        seconds = sum(leg.seconds for leg in stretch)
        touched = balances[k].whole < targets.production * seconds * (1 - 1e-4)
        chosen = np.union1d(np.flatnonzero(touched), highest)
        rest = [*range(k + 1, count), *range(k)]
        others = Leg.standing_for(
            [leg for j in rest for leg in stretches[j]],
            reduce(Balance.then, (balances[j].select(chosen) for j in rest)),
        )
        stretches[k] = _anneal_stretch(
            search, targets.select(chosen), stretch, others, share, cooling._replace(near=near)
        )
        balances[k] = fold(stretches[k], targets)
    return [leg for stretch in stretches for leg in stretch]


def _anneal_stretch(
    search: Search, targets: Targets, stretch: list[Leg], others: Leg, steps: int, cooling: Cooling
) -> list[Leg]:
    """Anneal `stretch`, beside one fixed leg that stands for all the `others`."""
    fresh = [Leg(leg.start, leg.end, leg.speed) for leg in stretch]
    found = Annealer(search, targets, [*fresh, others]).run(steps, cooling)
    at = next(k for k, leg in enumerate(found) if leg.fixed)
    stretch = found[at + 1 :] + found[:at]
    if found[at].start == others.start:
        return stretch
    return [leg.backwards() for leg in reversed(stretch)]
