"""Straight, parallel lanes over a dense field, for a footprint that is narrow beside it."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from shapely.geometry import MultiPoint

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.footprint import Disk
from persist_ros.model.geometry.grazing import RIM
from persist_ros.routing.draft.rims import rim_passes
from persist_ros.routing.ground.legs import fold, legs_through
from persist_ros.routing.ground.places import Line, Places, to_places, to_points
from persist_ros.routing.ground.scout import Scout
from persist_ros.routing.ground.targets import Targets

_FILL = 0.97  # share of the footprint's width, less its rim, that a lane counts on
_BRIDGED = 6.0  # half widths of served floor that a lane crosses sooner than end
_SIDES = 3  # of a region's hull, the longest, along and across which lanes are tried


def lay_lanes(
    scout: Scout, targets: Targets, width: float, turning: float, radius: float
) -> list[Line]:
    """Passes along the walls, and lanes over the rest, which between them cover `targets`.

    Lanes lie no more than `width` apart. Each region has its own direction, chosen for the least
    driving, with the turn at the end of a lane counted as `turning` metres. Lanes run on by
    `radius`, so that a turn of that radius does not cut their ends off.
    """
    half = scout.half_width
    pieces = rim_passes(scout.floor, targets.places, half)
    left = np.ones(len(targets.places), dtype=bool)
    for piece in pieces:
        if legs := legs_through(piece, 1.0):
            grown = targets.production * sum(leg.seconds for leg in legs)
            left &= fold(legs, targets).whole > grown * (1 - 1e-4)
    places = targets.places[left & (scout.floor.spare(targets.places) >= -half / 2)]
    span = _FILL * min(2 * half, (1 - RIM) * width)
    for region in _regions(places, half):
        trials = (_sweep(scout, places[region], way, span, width) for way in _ways(places[region]))
        lanes = min(trials, key=lambda ends: np.abs(np.diff(ends)).sum() + turning * len(ends))
        for start, end in lanes.tolist():
            beyond = radius * (end - start) / (abs(end - start) + 1e-300)
            roomy = scout.floor.clear(start - beyond, end + beyond)
            pieces += [[start - beyond, end + beyond]] if roomy else _on_floor(scout, start, end)
    return pieces


def _regions(places: Places, size: float) -> list[Ints]:
    """The groups of places that hang together, as the floor of a room does."""
    if not len(places):
        return []
    points = to_points(places)
    size = max(size, float(np.ptp(points, axis=0).max()) / 2000)
    cells = tuple(((points - points.min(axis=0)) / size).astype(np.intp).T)
    held = np.zeros([axis.max() + 1 for axis in cells], dtype=bool)
    held[cells] = True
    labels = ndimage.label(ndimage.binary_dilation(held), np.ones((3, 3)))[0][cells]
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _ways(places: Places) -> list[complex]:
    """The directions worth trying."""
    hull = MultiPoint(to_points(places).tolist()).convex_hull
    sides = np.diff(to_places(getattr(hull, "exterior", hull).coords))
    sides = sides[np.argsort(-np.abs(sides), kind="stable")[:_SIDES]]
    ways = [1 + 0j, *(sides / np.abs(sides)).tolist()]
    return list(dict.fromkeys(way * turn for way in ways for turn in (1, 1j, -1, -1j)))


def _sweep(scout: Scout, places: Places, way: complex, span: float, width: float) -> Places:
    """(k, 2) the ends of lanes that run along `way`, each over points up to `span` across."""
    local = (places - places[0]) / way
    along, across = local.real, np.round(local.imag, 7)
    rows = np.unique(across)
    if len(rows) > 1:  # on a coarse grid, lanes could serve the points and miss the floor between
        span = min(span, max(width - float(np.median(np.diff(rows))), 0.0) + 1e-6)
    firsts = [0]
    while firsts[-1] < len(rows):
        firsts.append(int(np.searchsorted(rows, rows[firsts[-1]] + span, side="right")))
    middles = (rows[firsts[:-1]] + rows[np.array(firsts[1:]) - 1]) / 2
    lane = np.searchsorted(rows[firsts[:-1]], across, side="right") - 1
    order = np.lexsort((along, lane))
    lane, along, across = lane[order], along[order], across[order]
    gaps = np.diff(along, prepend=0.0) > _BRIDGED * scout.half_width
    heads = np.flatnonzero(gaps | (np.diff(lane, prepend=-1) != 0))
    early = _early(scout, across - middles[lane])
    starts = np.minimum.reduceat(along + early, heads)
    ends = np.maximum.reduceat(along - early, heads)
    starts, ends = np.where(starts < ends, [starts, ends], (starts + ends) / 2)
    return places[0] + way * (np.column_stack([starts, ends]) + 1j * middles[lane[heads], None])


def _early(scout: Scout, aside: Floats) -> Floats:
    """How far short of each point a lane may end, whichever way it is driven."""
    footprint = scout.footprint
    if isinstance(footprint, Disk):
        return 0.6 * footprint.chords(aside)[1][:, 0]
    ahead = footprint.outline[:, 0]
    return np.full(len(aside), -abs(ahead.min() + ahead.max()) / 2)


def _on_floor(scout: Scout, start: complex, end: complex) -> list[Line]:
    """The stretches of a lane that the robot can drive."""
    floor = scout.floor
    if floor.clear(start, end):
        return [[start, end]]
    places = np.linspace(start, end, int(2 * abs(end - start) / floor.step) + 2)
    free = floor.spare(places) >= floor.step / 8
    runs = np.flatnonzero(np.diff(free, prepend=False, append=False)).reshape(-1, 2)
    return [[places.item(first), places.item(last - 1)] for first, last in runs.tolist()]
