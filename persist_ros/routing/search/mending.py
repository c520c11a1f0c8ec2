"""Brings a route to the points that it misses."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from persist_ros.model.arrays import Ints
from persist_ros.routing.ground.legs import Leg, fold, legs_through
from persist_ros.routing.ground.places import Line, lap_length, spaced
from persist_ros.routing.ground.scout import Scout
from persist_ros.routing.ground.targets import Targets
from persist_ros.routing.search.setting import Search

_TIGHTER = 0.05  # share of the reach by which a point that was missed must be covered more deeply
_ROOMY = 2.0  # turning radii of straight either side of a place, which rounding leaves some of
_TRIED = 6  # of the nearest legs, as the root of a spur


def tighten(targets: Targets, missed: Ints, legs: list[Leg], scout: Scout) -> Targets:
    """The targets, with less trust in how `legs` seemed to serve those that were `missed`."""
    wrong = np.flatnonzero(np.isin(targets.index, missed))
    margin, consumption = targets.margin.copy(), targets.consumption.copy()
    deeper = 2 * margin[wrong] + _TIGHTER * targets.footprint.reach
    margin[wrong] = np.minimum(deeper, 0.8 * scout.slack(targets.index[wrong]))
    if views := targets.views:
        consumption[wrong] /= 2  # a glimpse may have been too short, so ask for a longer one
        places = spaced([legs[0].start, *(leg.end for leg in legs)], views.step / 2)
        for k in wrong.tolist():
            near = places[np.abs(places - targets.places[k]) < targets.footprint.reach]
            cells = np.setdiff1d(views.cell(near), views.cell(targets.spots[k]))
            views.table[targets.keys[k] + cells] = False
    return replace(targets, margin=margin, consumption=consumption)


def add_spurs(legs: list[Leg], missed: Targets, search: Search) -> list[Leg]:
    """`legs`, with spurs that cover the targets `missed`."""
    while len(missed.index):
        legs, spur = with_spur(legs, missed.spots.item(0), search)
        left = np.arange(len(missed.index)) > 0
        if spur:
            grown = missed.production * sum(leg.seconds for leg in spur)
            left &= fold(spur, missed).whole > grown * (1 - 1e-4)
        missed = missed.select(np.flatnonzero(left))
    return legs


def with_spur(legs: list[Leg], place: complex, search: Search) -> tuple[list[Leg], list[Leg]]:
    """`legs` with a way to `place` and back, which loses them no cover; and that spur."""
    starts = np.array([leg.start for leg in legs])
    steps = np.roll(starts, -1) - starts
    feet = starts + steps * np.clip(((place - starts) / steps).real, 0.0, 1.0)
    roots = []
    for k in np.argsort(np.abs(feet - place), kind="stable")[:_TRIED].tolist():
        foot = feet.item(k)
        roots.append((k, [foot, *search.roadmap.way(foot, place), place]))
    k, way = min(roots, key=lambda root: lap_length(root[1]))
    leg, line = legs[k], way + way[-2::-1]
    if radius := search.turns.least_radius:
        line = _round_trip(way[0], place, steps.item(k), radius, search) or line
    spur = legs_through(line, search.robot.speed.max)
    before, after = ([leg.start, way[0]], [way[0], leg.end])
    new = [*legs_through(before, leg.speed), *spur, *legs_through(after, leg.speed)]
    return legs[:k] + new + legs[k + 1 :], spur


def _round_trip(
    foot: complex, place: complex, heading: complex, radius: float, search: Search
) -> Line | None:
    """A ring from `foot` that passes `place` on a straight, for a vehicle that cannot reverse."""
    ahead = _ROOMY * radius * heading / abs(heading)
    line = [foot, foot + ahead, place + ahead, place - ahead, foot - ahead, foot]
    return line if all(search.roadmap.floor.clear(*leg) for leg in pairwise(line)) else None
