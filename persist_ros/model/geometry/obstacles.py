"""What a robot's body must keep clear of, and how far away that is."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.geometry.edges import Edges
from persist_ros.model.site import Site, SiteMap

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

ROUNDING = 1e-6  # metres by which a gap may fall short of a berth, so that an exact fit is clear


@dataclass(frozen=True, eq=False)
class Obstacles:
    """The cells of `map` that are not free, all that is off the map, and two sets of rings.

    Each ring is (k, 2). The robot stays outside the rings of `keep_out` and inside those of
    `boundary`; a ring inside another is a hole. Cells are whole squares, and distances are exact.
    """

    map: SiteMap | None = None
    keep_out: tuple[Floats, ...] = ()
    boundary: tuple[Floats, ...] = ()

    @staticmethod
    def of(site: Site) -> Obstacles | None:
        """The obstacles of `site`, or None if nothing is in the way."""
        if site not in _KNOWN:
            keep_out, boundary = _rings(site.keep_out), _rings(site.boundary)
            some = site.map or keep_out or boundary
            _KNOWN[site] = Obstacles(site.map, keep_out, boundary) if some else None
        return _KNOWN[site]

    def blocked(self, points: ArrayLike) -> Bools:
        """(k,) which of the (k, 2) points lie in an obstacle."""
        places = _pairs(points)
        blocked = np.zeros(len(places), dtype=bool)
        if self.map:
            cells = np.floor(self.map.to_cells(places))
            on_map = ((cells >= 0) & (cells < self.map.free.shape[::-1])).all(axis=1)
            columns, rows = cells[on_map].astype(np.intp).T
            blocked[~on_map] = True
            blocked[on_map] = ~self.map.free[rows, columns]
        if self.keep_out:
            blocked |= self._keep_out.enclose(places)
        if self.boundary:
            blocked |= ~self._boundary.enclose(places)
        return blocked

    def distance(self, points: ArrayLike) -> Floats:
        """(k,) the metres from each of the (k, 2) points to the nearest obstacle; 0 inside one."""
        places = _pairs(points)
        distances, free = np.zeros(len(places)), ~self.blocked(places)
        if free.any():
            distances[free] = self._outline.distance(places[free])
        return distances

    def gaps(self, starts: ArrayLike, ends: ArrayLike, enough: float = math.inf) -> Floats:
        """(k,) the least such distance along each straight line from `starts` to `ends`.

        A gap above `enough` is given as `enough`, which is far quicker for lines close together.
        """
        starts, ends = np.broadcast_arrays(_pairs(starts), _pairs(ends))
        gaps, free = np.zeros(len(starts)), ~self.blocked(starts)
        if free.any():
            starts, ends = starts[free], ends[free]
            near = self._outline.around(np.vstack([starts, ends]), enough)
            gaps[free] = np.minimum(near.gaps(starts, ends), enough) if near else enough
        return gaps

    def is_clear(self, start: ArrayLike, end: ArrayLike, berth: float) -> bool:
        """Whether every straight way from `start` to `end` keeps `berth` metres from obstacles."""
        gap = self.gaps(start, end, berth + ROUNDING).min()
        return bool(gap > 0 and gap >= berth - ROUNDING)

    @cached_property
    def _keep_out(self) -> Edges:
        return Edges(*_ring_edges(self.keep_out))

    @cached_property
    def _boundary(self) -> Edges:
        return Edges(*_ring_edges(self.boundary))

    @cached_property
    def _outline(self) -> Edges:
        parts = [_ring_edges(rings) for rings in (self.keep_out, self.boundary) if rings]
        if self.map:
            parts.append(_map_edges(self.map))
        return Edges(*np.concatenate(parts, axis=1))


_KNOWN: WeakKeyDictionary[Site, Obstacles | None] = WeakKeyDictionary()


def _pairs(points: ArrayLike) -> Floats:
    return np.asarray(points, dtype=float).reshape(-1, 2)


def _rings(shape: Any) -> tuple[Floats, ...]:
    """The outlines and holes of a shapely polygon, or of several."""
    if shape is None or shape.is_empty:
        return ()
    return tuple(
        np.array(ring.coords)[:-1, :2]
        for polygon in getattr(shape, "geoms", [shape])
        for ring in (polygon.exterior, *polygon.interiors)
    )


def _ring_edges(rings: tuple[Floats, ...]) -> Floats:
    """(2, n, 2) the starts and ends of the rings' edges."""
    return np.concatenate([[ring, np.roll(ring, -1, axis=0)] for ring in rings], axis=1)


def _map_edges(site_map: SiteMap) -> Floats:
    """(2, n, 2) the starts and ends of the straight runs between free cells and others."""
    free = np.pad(site_map.free, 1)
    parts = []
    for grid, order in ((free, [1, 0]), (free.T, [0, 1])):
        between = grid[1:] != grid[:-1]
        changes = np.argwhere(between[:, 1:] != between[:, :-1])[:, order]
        parts.append([changes[::2], changes[1::2]])
    return site_map.from_cells(np.concatenate(parts, axis=1))
