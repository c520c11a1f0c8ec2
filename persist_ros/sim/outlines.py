"""Footprints where the robots stand, as walls cut them, for pictures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from shapely.geometry import Polygon

from persist_ros.model.arrays import Floats
from persist_ros.model.footprint import Disk, Footprint

if TYPE_CHECKING:
    from persist_ros.model.geometry.sight import Sight

_BEYOND = 1.01  # of a footprint's reach, so that the view's straight sides cut off no corner


def placed(outline: Floats, pose: Sequence[float]) -> Floats:
    """(..., 2) places in the body frame, moved to the pose (x, y, yaw)."""
    cos, sin = np.cos(pose[2]), np.sin(pose[2])
    return outline @ np.array([[cos, sin], [-sin, cos]]) + pose[:2]


def outlines(footprint: Footprint, pose: Sequence[float], sight: Sight | None) -> list[Floats]:
    """The (k, 2) corners of each part of the footprint at `pose` that is in `sight`."""
    if sight is None:
        return [placed(footprint.outline, pose)]
    if isinstance(footprint, Disk):
        return [sight.outline(pose[0], pose[1], footprint.radius)]
    view = Polygon(sight.outline(pose[0], pose[1], _BEYOND * footprint.reach)).buffer(0)
    seen = view.intersection(Polygon(placed(footprint.outline, pose)))
    parts = getattr(seen, "geoms", [seen])
    return [np.array(part.exterior.coords)[:-1] for part in parts if part.area > 0]
