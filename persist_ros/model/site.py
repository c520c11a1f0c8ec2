"""Where a task takes place: on the globe, and on a map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from persist_ros.model.arrays import Bools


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
