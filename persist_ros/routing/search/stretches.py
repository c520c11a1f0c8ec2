"""Anneals a route as a whole or, if it is long, a stretch at a time."""

from __future__ import annotations

import math

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.routing.ground.legs import Leg, fold
from persist_ros.routing.ground.targets import Targets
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
    sizes = np.diff(np.linspace(0, len(legs), count + 1).astype(int))
    starts, peaks = np.array([leg.start for leg in legs]), fold(legs, targets).peaks()
    owner = np.repeat(np.arange(count), sizes)
    homes = [owner[np.argmin(np.abs(starts - place))] for place in cooling.near]
    for k, size in enumerate(sizes.tolist()):
        stretch, rest = legs[:size], legs[size:]
        near = [place for place, home in zip(cooling.near, homes, strict=True) if home == k]
        share = steps * len(near) // len(homes) if homes else steps // count
        if share and not search.budget.expired:
            own = cooling._replace(near=near)
            stretch = _anneal_stretch(search, targets, peaks, stretch, rest, share, own)
        legs = rest + stretch
    return legs


def _anneal_stretch(
    search: Search, targets: Targets, peaks: Floats,
    stretch: list[Leg], rest: list[Leg], steps: int, cooling: Cooling,
) -> list[Leg]:  # fmt: skip
    """Anneal `stretch` for the points that it covers and the highest of the others."""
    seconds = sum(leg.seconds for leg in stretch)
    touched = fold(stretch, targets).whole < targets.production * seconds * (1 - 1e-4)
    touched[np.argsort(-peaks, kind="stable")[:_WITNESSES]] = True
    near = targets.select(np.flatnonzero(touched))
    others = Leg.standing_for(rest, near)
    fresh = [Leg(leg.start, leg.end, leg.speed) for leg in stretch]
    found = Annealer(search, near, [*fresh, others]).run(steps, cooling)
    at = next(k for k, leg in enumerate(found) if leg.fixed)
    stretch = found[at + 1 :] + found[:at]
    if found[at].start == others.start:
        return stretch
    return [leg.backwards() for leg in reversed(stretch)]
