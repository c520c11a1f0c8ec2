"""Where a task takes place: on the globe, and on a map."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Origin:
    """The place, in WGS84 degrees, where the east-north-up frame has its zero.

    `given` is false if it was taken from the files, and so is known to no robot.
    """

    latitude: float
    longitude: float
    given: bool = True


@dataclass(frozen=True, eq=False)
class SiteMap:
    """An occupancy grid.

    `free` and `occupied` are (rows, columns), with row 0 at the bottom; other cells are unknown.
    `pose` is the (x, y, yaw) of the bottom-left corner, and `resolution` is in metres a cell.
    """

    free: Bools
    occupied: Bools
    resolution: float
    pose: tuple[float, float, float]

    @property
    def axes(self) -> Floats:
        """(2, 2) the map's x and y directions, as rows."""
        cos, sin = math.cos(self.pose[2]), math.sin(self.pose[2])
        return np.array([[cos, sin], [-sin, cos]])

    def to_cells(self, points: Floats) -> Floats:
        """(k, 2) the column and row of some places, with their fractions."""
        return (points - self.pose[:2]) @ self.axes.T / self.resolution

    def from_cells(self, cells: Floats) -> Floats:
        """(..., 2) the inverse of `to_cells`."""
        return self.pose[:2] + cells * self.resolution @ self.axes


def rectangles(cells: Bools) -> Ints:
    """(k, 4) the left, bottom, right and top of rectangles that tile a map's marked `cells`.

    They are the runs in each row, joined to equal ones above.
    """
    changes = np.argwhere(np.diff(np.pad(cells, ((0, 0), (1, 1))), axis=1))
    runs = np.column_stack([changes[::2, 1], changes[1::2, 1], changes[::2, 0]])
    runs = runs[np.lexsort(runs.T[::-1])]
    first = (np.diff(runs, axis=0, prepend=-2) != (0, 0, 1)).any(axis=1)
    lowest, highest = runs[first], runs[np.roll(first, -1)]
    return np.column_stack([lowest[:, 0], lowest[:, 2], highest[:, 1], highest[:, 2] + 1])


@dataclass(frozen=True, eq=False)
class Site:
    """What is in the robots' way.

    A cell of `map` that is not free blocks bodies and sight. Bodies also stay out of `keep_out`
    and inside `boundary`, which are shapely shapes in the plan's frame. `declared` is whether the
    scenario has a `site` section.
    """

    map: SiteMap | None = None
    keep_out: Any = None
    boundary: Any = None
    declared: bool = False
