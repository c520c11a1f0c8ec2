"""The field for RViz: markers of bounded cost, and a point cloud with every point."""

from __future__ import annotations

import array
import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from persist_ros.model.arrays import Floats
from persist_ros.model.motion import Pose
from persist_ros.nodes.field.task import ServedField
from persist_ros.nodes.support import markers

MAX_DISCS = 100
MAX_TILES = 4096
_CHANNELS = ("x", "y", "z", "intensity", "rgb")


class FieldView:
    """Draws one task's field, dark at zero and lightest at the planned peak."""

    def __init__(self, task: ServedField) -> None:
        self._task = task
        self._top = task.planned_peak if 0 < task.planned_peak < math.inf else 1.0
        reach = max(robot.footprint.reach for robot in task.robots)
        self._width = max(markers.line_width(task.points), reach / 50)
        self._robots = [
            markers.RobotMarkers(index, robot.name, robot.size, robot.footprint, self._width)
            for index, robot in enumerate(task.robots)
        ]
        self._drawn = False

    def cloud(self, header: Header, level: Floats) -> PointCloud2:
        """Every point, with its level as `intensity` and its colour as `rgb`."""
        rows = self._rows
        rows[:, 3] = level
        rows.view("<u4")[:, 4] = markers.LEVELS.packed[markers.Ramp.steps(level / self._top)]
        fields = [
            PointField(name=name, offset=4 * index, datatype=PointField.FLOAT32, count=1)
            for index, name in enumerate(_CHANNELS)
        ]
        return PointCloud2(
            header=header,
            height=1,
            width=len(rows),
            fields=fields,
            point_step=rows.strides[0],
            row_step=rows.nbytes,
            data=array.array("B", rows.tobytes()),
            is_dense=True,
        )

    def markers(self, header: Header, level: Floats, poses: Sequence[Pose | None]) -> MarkerArray:
        """The field, as discs or as a surface, and the robots."""
        items = [] if self._drawn else [markers.clear(header)]  # those of the last plan
        self._drawn = True
        if self._task.spacing is None and len(level) <= MAX_DISCS:
            items += self._discs(header, level / self._top)
        else:
            items.append(self._surface.draw(header, level / self._top))
        for robot, pose in zip(self._robots, poses, strict=True):
            items += robot.at(header, pose)
        return MarkerArray(markers=items)

    @cached_property
    def _rows(self) -> np.ndarray:
        rows = np.zeros((len(self._task.points), len(_CHANNELS)), dtype="<f4")
        rows[:, :2] = self._task.points
        return rows

    @cached_property
    def _surface(self) -> _Surface:
        return _Surface(self._task.points, self._task.spacing, self._width)

    def _discs(self, header: Header, shares: Floats) -> list[Marker]:
        diameters = self._width * (3 + 15 * np.sqrt(np.minimum(shares, 4)))
        discs = []
        for index, color in enumerate(markers.LEVELS.colors(shares)):
            x, y = self._task.points[index]
            disc = markers.marker(header, "field", index, Marker.CYLINDER, Pose(x, y, 0.0))
            disc.scale = markers.scale(diameters[index], diameters[index], self._width / 2)
            disc.color = color
            discs.append(disc)
        return discs


class _Surface:
    """Flat tiles. Where a tile holds several points, it shows the highest."""

    def __init__(self, points: Floats, spacing: tuple[float, float] | None, width: float) -> None:
        corner = points.min(axis=0)
        pitch = np.array(spacing or (3 * width, 3 * width))
        cells = np.rint((points - corner) / pitch).astype(np.int64)
        merge = max(1, math.isqrt(len(points) // MAX_TILES)) if spacing else 1
        while True:
            keys = (cells // merge) @ [1 << 32, 1]
            self._order = np.argsort(keys)
            _, self._starts = np.unique(keys[self._order], return_index=True)
            if len(self._starts) <= MAX_TILES:
                break
            merge += 1 + merge // 4
        tiles = cells[self._order[self._starts]] // merge
        origin = Pose(corner[0], corner[1], 0.0)
        self._marker = markers.marker(Header(), "field", 0, Marker.CUBE_LIST, origin, -width / 2)
        self._marker.scale = markers.scale(pitch[0] * merge, pitch[1] * merge, width / 2)
        self._marker.points = markers.points((tiles * merge + (merge - 1) / 2) * pitch)

    def draw(self, header: Header, shares: Floats) -> Marker:
        highest = np.maximum.reduceat(shares[self._order], self._starts)
        self._marker.header, self._marker.colors = header, markers.LEVELS.colors(highest)
        return self._marker
