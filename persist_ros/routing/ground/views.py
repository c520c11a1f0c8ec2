"""From where each point can be seen, as a table that is quick to ask."""

from __future__ import annotations

import math

import numpy as np

from persist_ros.model.arrays import Bools, Ints
from persist_ros.model.geometry.sight import Sight
from persist_ros.routing.ground.floor import Floor
from persist_ros.routing.ground.places import Places, to_points

_CELLS_A_REACH = (5, 14)  # the coarsest table, for many points, and the finest
_MOST_RAYS = 4_000_000
_BATCH = 500  # points at once


class Views:
    """For each point, a square patch of cells round it, and whether it is in sight from each.

    A point is in sight from a cell if it is from every corner that is near the floor. The patches
    lie in one flat table, so that a point's entry for a place is at its `key` + `cell(place)`.
    """

    def __init__(self, sight: Sight, floor: Floor, reach: float, berth: float, count: int) -> None:
        self._sight, self._floor, self._reach, self._berth = sight, floor, reach, berth
        coarsest, finest = _CELLS_A_REACH
        wanted = max(finest, reach / (1.5 * berth))  # a corridor must hold corners
        self.step = reach / max(min(wanted, math.sqrt(_MOST_RAYS / (math.pi * count))), coarsest)
        self._half = math.ceil(reach / self.step) + 2
        self._width = 2 * self._half + 1
        self.table: Bools = np.zeros(0, dtype=bool)

    def cell(self, places: Places) -> Ints:
        """What to add to a point's key, to find its entry for each of `places`."""
        cells = (places - self._floor.origin) / self.step
        return (np.floor(cells.real) * self._width + np.floor(cells.imag)).astype(np.intp)

    def add(self, points: Places) -> tuple[Ints, Places, Places]:
        """Enter `points`. Returns their keys, and two places on the floor that see each.

        The first is in a cell that sees the point, and the second may have only a glimpse.
        Either is NaN if there is none.
        """
        batches = np.array_split(points, len(points) // _BATCH + 1)
        tables, clear, glimpse = map(np.concatenate, zip(*map(self._look, batches), strict=True))
        first = len(self.table) + np.arange(len(points)) * self._width**2
        self.table = np.concatenate([self.table, tables.ravel()])
        return first + self._half * (self._width + 1) - self.cell(points), clear, glimpse

    def _look(self, points: Places) -> tuple[Bools, Places, Places]:
        floor, step = self._floor, self.step
        cells = (points - floor.origin) / step
        own = floor.origin + step * (np.floor(cells.real) + 1j * np.floor(cells.imag))
        offsets = step * (np.arange(self._width + 1) - self._half)
        corners = own[:, None, None] + offsets[:, None] + 1j * offsets
        targets = np.broadcast_to(points[:, None, None], corners.shape)
        apart, spare = np.abs(corners - targets), np.full(corners.shape, -np.inf)
        near = apart < self._reach + 1.5 * step
        spare[near] = floor.spare(corners[near])
        counts, seen = spare > -0.6 * self._berth, np.zeros(corners.shape, dtype=bool)
        # Sight is mutual, and there are fewer points than corners to look from.
        seen[counts] = self._sight.visible(to_points(targets[counts]), to_points(corners[counts]))
        table = _any_corner(seen) & ~_any_corner(counts & ~seen)

        centres = corners[:, :-1, :-1] + step * (0.5 + 0.5j)
        usable = table & (np.abs(centres - targets[:, 1:, 1:]) < self._reach)
        usable[usable] = floor.spare(centres[usable]) >= 0
        glimpses = seen & (spare >= 0) & (apart < self._reach)
        return table, _nearest(points, centres, usable), _nearest(points, corners, glimpses)


def _any_corner(corners: Bools) -> Bools:
    pairs = corners[:, 1:] | corners[:, :-1]
    return pairs[:, :, 1:] | pairs[:, :, :-1]


def _nearest(points: Places, patches: Places, allowed: Bools) -> Places:
    shape = (len(points), patches.shape[1] ** 2)
    patches, allowed = patches.reshape(shape), allowed.reshape(shape)
    best = np.where(allowed, np.abs(patches - points[:, None]), np.inf).argmin(axis=1)
    return np.where(allowed.any(axis=1), patches[np.arange(len(points)), best], np.nan)
