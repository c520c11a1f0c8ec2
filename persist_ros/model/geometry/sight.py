"""What a map's walls hide. Every cell that is not free is a solid square; off the map is open."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from persist_ros.model.arrays import Bools, Complexes, Floats, Ints
from persist_ros.model.geometry.intervals import Intervals
from persist_ros.model.geometry.point_tree import PointTree
from persist_ros.model.geometry.views import Views
from persist_ros.model.path import Path
from persist_ros.model.site import Site, SiteMap

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_EYES = 32  # views built at once: enough to hide numpy's overhead, and still close together
_PAIRS = 200_000  # of an eye and a point, tested at once
_STEPS_A_REACH = 60  # so that a footprint of a few cells loses little cover to the sampling
_OUTLINE_SECTORS = 96  # the open part of a view then looks round


class Sight:
    """Lines of sight on `site_map`. Inside, a place is a complex number in the plan's frame."""

    def __init__(self, site_map: SiteMap) -> None:
        self.resolution, self._free = site_map.resolution, site_map.free
        self._origin = complex(*site_map.pose[:2])
        self._cell = site_map.resolution * np.exp(1j * site_map.pose[2])
        solid = np.pad(~site_map.free, 1)
        self._starts, self._ends = self._origin + self._cell * _walls(solid)
        around = solid[1:, 1:].astype(np.int8) + solid[1:, :-1] + solid[:-1, 1:] + solid[:-1, :-1]
        rows, columns = np.nonzero(around == 1)
        self._corners = self._origin + self._cell * (columns + 1j * rows)  # the convex ones
        self._middles = (self._starts + self._ends) / 2
        self._halves = np.abs(self._ends - self._starts) / 2

    @staticmethod
    def of(site: Site) -> Sight | None:
        """The lines of sight on `site`, or None if it has no map."""
        if site.map is not None and site.map not in _KNOWN:
            _KNOWN[site.map] = Sight(site.map)
        return None if site.map is None else _KNOWN[site.map]

    def visible(self, eyes: ArrayLike, points: ArrayLike, error: float = 0.0) -> Bools:
        """(k,) whether each of the (k, 2) `points` is seen from its eye, or from the only one.

        With an `error`, it must be seen from every place within so many metres of the eye.
        """
        origins, places = np.broadcast_arrays(_complex(eyes), _complex(points))
        distinct, eye = np.unique(origins, return_inverse=True)
        order = np.argsort(eye, kind="stable")
        seen = np.zeros(len(places), dtype=bool)
        bounds = eye[order].searchsorted(np.arange(0, len(distinct) + _EYES, _EYES))
        for batch, pairs in enumerate(np.split(order, bounds[1:-1]) if len(order) else ()):
            offsets, first = places[pairs] - origins[pairs], batch * _EYES
            views = self._views(distinct[first : first + _EYES], np.abs(offsets).max(), error)
            seen[pairs] = views.see(eye[pairs] - first, offsets)
        return seen & ~self._blind(origins)

    def table(self, eyes: ArrayLike, points: ArrayLike, reach: float) -> Bools:
        """(j, k) which of a few `eyes` see which `points`. Beyond `reach`, walls may be missed."""
        origins = _complex(eyes)
        seen = self._views(origins, reach).see(
            np.arange(len(origins))[:, None], _complex(points) - origins[:, None]
        )
        return seen & ~self._blind(origins)[:, None]

    def outline(self, x: float, y: float, reach: float) -> Floats:
        """(k, 2) the boundary of all that is seen within `reach` of (x, y), for drawing."""
        eye = np.array([complex(x, y)])
        corners = self._views(eye, reach, sectors=_OUTLINE_SECTORS).corners(reach)
        corners = eye + corners * ~self._blind(eye)
        return np.column_stack([corners.real, corners.imag])

    def shadows(self, path: Path, reach: float, tree: PointTree, error: float) -> Intervals:
        """The arc lengths of `path` from which each point of `tree` within `reach` is hidden.

        The path is cut into straight steps, and a step is in shadow unless the point is seen from
        both of its ends. No shadow is narrower than the cell that casts it, and no step is longer,
        so none is missed.
        """
        step = float(np.clip(reach / _STEPS_A_REACH, self.resolution / 4, self.resolution))
        arcs = np.union1d(path.arcs, np.arange(0.0, path.length, step))
        eyes = _complex(path.position_at(arcs))
        found = []
        for first in range(0, len(arcs) - 1, _EYES):
            some = slice(first, first + _EYES + 1)
            for points, hidden in self._hidden(eyes[some], reach + step, tree, error):
                shaded = hidden[:-1] | hidden[1:]
                point, change = np.nonzero(np.diff(shaded.T, prepend=False, append=False))
                ends = arcs[first + change]
                found.append((points[point[::2]], ends[::2], ends[1::2]))
        return Intervals.union(*found)

    def _hidden(
        self, eyes: Complexes, reach: float, tree: PointTree, error: float
    ) -> Iterator[tuple[Ints, Bools]]:
        """Batches of the points near `eyes`, and (eyes, points) which are in reach and hidden."""
        centre, spread = _circle(eyes)
        blind = self._blind(eyes)
        if not blind.any() and not len(self._walls_near(centre, spread + reach + error)):
            return
        points, x, y = tree.near(centre.real, centre.imag, spread + reach)
        if not len(points):
            return
        views, size = self._views(eyes, reach, error), _PAIRS // len(eyes)
        for begin in range(0, len(points), size):
            some = slice(begin, begin + size)
            offsets = (x[some] + 1j * y[some]) - eyes[:, None]
            hidden = offsets.real**2 + offsets.imag**2 <= reach**2
            eye = np.repeat(np.arange(len(eyes)), hidden.sum(axis=1))
            hidden[hidden] = blind[eye] | ~views.see(eye, offsets[hidden])
            yield points[some], hidden

    def _views(self, eyes: Complexes, reach: float, error: float = 0.0, sectors: int = 4) -> Views:
        centre, spread = _circle(eyes)
        walls = self._walls_near(centre, spread + reach)
        eye, wall = np.nonzero(
            np.abs(self._middles[walls] - eyes[:, None]) <= reach + self._halves[walls]
        )
        parts = [(eye, self._starts[walls[wall]] - eyes[eye], self._ends[walls[wall]] - eyes[eye])]
        if error:
            corners = self._corners[np.abs(self._corners - centre) <= spread + reach]
            parts += _penumbrae(corners - eyes[:, None], reach, error)
        eye, starts, ends = (np.concatenate(part) for part in zip(*parts, strict=True))
        return Views(len(eyes), eye, starts, ends, sectors)

    def _walls_near(self, centre: complex, radius: float) -> Ints:
        walls = np.flatnonzero(np.abs(self._middles - centre) <= radius + self._halves)
        start, step = self._starts[walls] - centre, self._ends[walls] - self._starts[walls]
        nearest = start + step * np.clip(-(start / step).real, 0.0, 1.0)
        return walls[np.abs(nearest) <= radius]

    def _blind(self, eyes: Complexes) -> Bools:
        """Which eyes are inside a wall."""
        cells = (eyes - self._origin) / self._cell
        row, column = np.floor(cells.imag).astype(np.intp), np.floor(cells.real).astype(np.intp)
        height, width = self._free.shape
        on_map = (row >= 0) & (row < height) & (column >= 0) & (column < width)
        return on_map & ~self._free[row * on_map, column * on_map]


_KNOWN: WeakKeyDictionary[SiteMap, Sight] = WeakKeyDictionary()


def _complex(points: ArrayLike) -> Complexes:
    return np.asarray(points, dtype=float).reshape(-1, 2) @ np.array([1, 1j])


def _circle(places: Complexes) -> tuple[complex, float]:
    """The centre and radius of a circle round `places`."""
    centre = complex(places.mean())
    return centre, float(np.abs(places - centre).max())


def _walls(solid: Bools) -> Complexes:
    """(2, n) the ends, in cells, of the padded `solid`'s straight faces, open on their left."""
    faces = []
    for grid, along, across in ((solid, 1, 1j), (solid.T, 1j, 1)):
        for face, forward in (
            (grid[:-1] & ~grid[1:], along == 1),
            (~grid[:-1] & grid[1:], along != 1),
        ):
            line, place = np.nonzero(face[:, 1:] != face[:, :-1])
            ends = (place * along + line * across).reshape(-1, 2).T
            faces.append(ends if forward else ends[::-1])
    return np.concatenate(faces, axis=1)


def _penumbrae(
    corners: Complexes, reach: float, error: float
) -> list[tuple[Ints, Complexes, Complexes]]:
    """Walls that widen each shadow to all that some eye within `error` cannot see.

    `corners` is (eyes, n), relative to each eye. From every corner, two walls run outward along
    the tangents to the disk of possible eyes.
    """
    distances = np.abs(corners)
    eye, corner = np.nonzero((distances <= reach) & (distances > 0))
    near, distance = corners[eye, corner], distances[eye, corner]
    turn = np.exp(1j * np.arcsin(np.minimum(error / distance, 1.0)))
    outward = 2 * reach * near / distance
    return [(eye, near, near + outward * turn), (eye, near + outward / turn, near)]
