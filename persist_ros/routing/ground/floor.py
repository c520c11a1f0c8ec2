"""Where a robot's centre may be, as a raster that is quick to ask."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Bools, Floats, Ints, ranges
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.routing.ground.places import Line, Places, spaced, to_places, to_points

_MOST_CELLS = 1_500_000
_CELLS_A_BERTH = 5  # finds any door that is a tenth wider than the body needs
_REMEMBERED = 20_000  # lines; the search asks about nearly half of them again
_OPEN_CELLS = 200  # along the longer side, where nothing is in the way


@dataclass(frozen=True, eq=False)
class Floor:
    """`room[i, j]` is how many metres the robot has to spare at `origin` + `step`·(i + j·1j).

    It is negative where the robot may not be. Between those places it is interpolated, with enough
    taken off that a line which is clear here is clear of the true obstacles. A floor that is
    `open` has nothing in the way.
    """

    origin: complex
    step: float
    room: Floats
    open: bool = False

    @staticmethod
    def of(obstacles: Obstacles | None, berth: float, wanted: Places, reach: float) -> Floor:
        """The floor of a robot that keeps `berth` metres off, and is to reach places `wanted`."""
        low, high = _bounds(obstacles, wanted, reach + 2 * berth)
        size = high - low
        if obstacles is None:
            step = size.max() / _OPEN_CELLS
        else:
            step = max(berth / _CELLS_A_BERTH, math.sqrt(size.prod() / _MOST_CELLS))
        origin, shape = complex(*(low - step)), tuple((size / step).astype(int) + 4)
        if obstacles is None:
            return Floor(origin, step, np.full(shape, size.sum()), open=True)
        i, j = np.indices(shape)
        distances = obstacles.distance(to_points(origin + step * (i + 1j * j))).reshape(shape)
        berth = max(berth, 1.5 * step)  # or a line could pass through a wall between two samples
        room = distances - berth - step**2 / (2 * berth)  # interpolation errs by less than this
        room[[0, -1]] = room[:, [0, -1]] = -berth
        return Floor(origin, step, room)

    @cached_property
    def free(self) -> Bools:
        """Which places of the raster the robot may be at."""
        return self.room >= 0

    @cached_property
    def parts(self) -> Ints:
        """A number from 1 up for each part that the robot cannot leave; 0 where it is not free."""
        return ndimage.label(self.free)[0]

    @cached_property
    def places(self) -> Places:
        """The free places of the raster, in its order."""
        i, j = np.nonzero(self.free)
        return self.origin + self.step * (i + 1j * j)

    def only(self, part: int) -> Floor:
        """The floor of a robot that is in one of the `parts`."""
        others = self.free & (self.parts != part)
        return replace(self, room=np.where(others, -self.step, self.room))

    def avoiding(self, route: Line, gap: float) -> Floor:
        """The floor of a robot that also keeps `gap` metres from another's route."""
        gap = max(gap, self.step) + self.step
        tree = cKDTree(to_points(spaced([*route, route[0]], self.step)))
        distances = tree.query(to_points(self.places), distance_upper_bound=4 * gap)[0]
        room = self.room.copy()
        room[self.free] = np.minimum(room[self.free], np.minimum(distances, 4 * gap) - gap)
        room[[0, -1]] = room[:, [0, -1]] = -gap
        return Floor(self.origin, self.step, room)

    def spare(self, places: Places) -> Floats:
        """The room at each of `places`, which keep their shape."""
        cells = (places - self.origin) / self.step
        return ndimage.map_coordinates(self.room, [cells.real, cells.imag], order=1, mode="nearest")

    def spare_near(self, place: complex) -> float:
        """The room at the raster's place nearest to `place`."""
        cell = (place - self.origin) / self.step
        i, j = round(cell.real), round(cell.imag)
        rows, columns = self.room.shape
        return self.room.item(min(max(i, 0), rows - 1), min(max(j, 0), columns - 1))

    def clear(self, start: complex, end: complex) -> bool:
        """Whether the robot can drive straight from `start` to `end`."""
        return self.open or self._remembered(start, end)

    @cached_property
    def _remembered(self) -> Callable[[complex, complex], bool]:
        return lru_cache(_REMEMBERED)(self._is_clear)

    def _is_clear(self, start: complex, end: complex) -> bool:
        first, last, length = self.spare_near(start), self.spare_near(end), abs(end - start)
        if min(first, last, self.spare_near((start + end) / 2)) < -self.step:
            return False
        if min(first, last) > self.step and first + last > length + 4 * self.step:
            return True
        count = int(length / self.step) + 1
        return bool(self.spare(start + np.arange(count + 1) * ((end - start) / count)).min() >= 0)

    def all_clear(self, starts: Places, ends: Places) -> Bools:
        """(k,) `clear` for many lines at once."""
        if self.open or not len(starts):
            return np.ones(len(starts), dtype=bool)
        counts = (np.abs(ends - starts) / self.step).astype(np.intp) + 2
        along = ranges(np.zeros_like(counts), counts) / np.repeat(counts - 1, counts)
        spare = self.spare(np.repeat(starts, counts) + along * np.repeat(ends - starts, counts))
        return np.minimum.reduceat(spare, np.cumsum(counts) - counts) >= 0

    def nearest(self, places: Places) -> Places:
        """Each of `places` if the robot may be there, or else the nearest free place."""
        blocked, found = self.spare(places) < 0, places.copy()
        if blocked.any():
            rim = self.places[self._rim[self.free]]
            inner = rim[cKDTree(to_points(rim)).query(to_points(places[blocked]))[1]]
            outer = places[blocked] - inner
            outer *= np.minimum(self.step / np.maximum(np.abs(outer), 1e-12), 1.0)
            for share in (0.5, 0.25, 0.125, 0.0625):  # bisect towards the very edge
                tried = inner + share * outer
                inner = np.where(self.spare(tried) > 0, tried, inner)
            found[blocked] = inner
        return found

    def part_at(self, places: Places) -> Ints:
        """The part that is nearest to each of `places`."""
        return self.parts[self.free][self.cell_at(places)]

    def cell_at(self, places: Places) -> Ints:
        """For each of `places`, which of the raster's free places is about the nearest."""
        cells = np.rint(to_points((places - self.origin) / self.step)).astype(np.intp)
        i, j = np.clip(cells, 0, np.array(self.room.shape) - 1).T
        return self._nearest_cell[i, j]

    def taut(self, line: Line) -> Line:
        """`line`, which is clear, without the vertices that a straight line can pass by."""
        kept = line[:1]
        for here, after in pairwise(line[1:]):
            if not self.clear(kept[-1], after):
                kept.append(here)
        return kept + line[-1:]

    @cached_property
    def _rim(self) -> Bools:
        return self.free & ~ndimage.binary_erosion(self.free)

    @cached_property
    def _nearest_cell(self) -> Ints:
        nearest = ndimage.distance_transform_edt(
            ~self.free, return_distances=False, return_indices=True
        )
        return (np.cumsum(self.free).reshape(self.free.shape) - 1)[tuple(nearest)]


def _bounds(obstacles: Obstacles | None, wanted: Places, margin: float) -> tuple[Floats, Floats]:
    """The corners of a box that holds every place where a route might go."""
    if obstacles and obstacles.map and obstacles.map.free.any():
        free, (x, y, yaw) = obstacles.map.free, obstacles.map.pose
        columns, rows = (np.flatnonzero(free.any(axis=axis))[[0, -1]] + [0, 1] for axis in (0, 1))
        cells = (columns[:, None] + 1j * rows) * obstacles.map.resolution
        held, margin = complex(x, y) + cells * np.exp(1j * yaw), 0.0
    elif obstacles and obstacles.boundary:
        held, margin = to_places(np.concatenate(obstacles.boundary)), 0.0
    else:
        held = np.concatenate([wanted, *map(to_places, obstacles.keep_out if obstacles else ())])
    points = to_points(held)
    margin += 0.02 * np.ptp(points, axis=0).max() if margin else 0.0
    return points.min(axis=0) - margin, points.max(axis=0) + margin
