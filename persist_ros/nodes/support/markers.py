"""RViz markers for routes and robots, and the colours of all our markers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.footprint import Footprint
from persist_ros.model.motion import Pose
from persist_ros.model.plan import RobotPlan
from persist_ros.nodes.support import quaternions

if TYPE_CHECKING:
    from persist_ros.planning.analysis.encounters import Encounter

_MAX_ROUTE_POINTS = 4000
_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_VERMILION = ColorRGBA(r=0.84, g=0.37, b=0.0, a=0.8)


class Ramp:
    """256 colours through the given ones (0xRRGGBB), for values from 0 to 1."""

    def __init__(self, *anchors: int) -> None:
        places, steps = np.linspace(0, 1, len(anchors)), np.linspace(0, 1, 256)
        red, green, blue = (
            np.rint(np.interp(steps, places, [anchor >> shift & 255 for anchor in anchors]))
            for shift in (16, 8, 0)
        )
        self.packed = (red * 65536 + green * 256 + blue).astype(np.uint32)
        rows = (np.column_stack([red, green, blue]) / 255).tolist()
        self._colors = [ColorRGBA(r=r, g=g, b=b, a=1.0) for r, g, b in rows]

    @staticmethod
    def steps(values: Floats) -> Ints:
        """The index of each value's colour."""
        return np.clip(values * 255, 0, 255).astype(np.intp)

    def colors(self, values: Floats) -> list[ColorRGBA]:
        """Each value's colour."""
        return [self._colors[step] for step in self.steps(values).tolist()]


# Both grow steadily lighter, so they read without colour vision. The first follows viridis.
LEVELS = Ramp(0x440154, 0x3B528B, 0x21918C, 0x5EC962, 0xFDE725)
SPEEDS = Ramp(0xB03A00, 0xF08A3C, 0xFFF5EB)


def marker(header: Header, group: str, index: int, kind: int, pose: Pose, z: float = 0.0) -> Marker:
    """A white marker of unit scale."""
    result = Marker(header=header, ns=group, id=index, type=kind, color=_WHITE)
    result.pose.position = Point(x=float(pose.x), y=float(pose.y), z=float(z))
    result.pose.orientation = quaternions.from_yaw(pose.yaw)
    result.scale = scale(1, 1, 1)
    return result


def scale(x: float, y: float, z: float) -> Vector3:
    """A marker's size."""
    return Vector3(x=float(x), y=float(y), z=float(z))


def points(places: Floats) -> list[Point]:
    """A marker's points, from (k, 2) places."""
    return [Point(x=x, y=y) for x, y in places.tolist()]


def clear(header: Header) -> Marker:
    """Removes all earlier markers of a topic."""
    return Marker(header=header, action=Marker.DELETEALL)


def line_width(places: Floats) -> float:
    """A width at which lines show in a view of all the (k, 2) `places`."""
    return max(float(np.ptp(places, axis=0).max()) / 200, 0.005)


def plan_markers(
    header: Header, robots: Sequence[RobotPlan], encounters: Sequence[Encounter], size: float
) -> MarkerArray:
    """Routes from dark (slow) to light (fast), and a ball where robots of `size` could meet."""
    width = line_width(np.vstack([robot.path.vertices for robot in robots]))
    markers = [clear(header)]
    for index, robot in enumerate(robots):
        arcs = np.union1d(robot.path.arcs, robot.edges)
        if len(arcs) > _MAX_ROUTE_POINTS:
            arcs = np.linspace(0, robot.path.length, _MAX_ROUTE_POINTS)
        cells = np.searchsorted(robot.edges, (arcs[:-1] + arcs[1:]) / 2) - 1
        speeds = robot.speeds[np.clip(cells, 0, len(robot.speeds) - 1)]
        low, high = robot.min_speeds.min(), robot.max_speeds.max()
        x, y = origin = robot.path.vertices[0]
        route = marker(header, "routes", index, Marker.LINE_LIST, Pose(x, y, 0.0), width)
        route.scale = scale(width, 0, 0)
        route.points = points(np.repeat(robot.path.position_at(arcs) - origin, 2, axis=0)[1:-1])
        route.colors = SPEEDS.colors(np.repeat((speeds - low) / (high - low or 1.0), 2))
        markers.append(route)
    for index, encounter in enumerate(encounters):
        place = Pose(encounter.x, encounter.y, 0.0)
        ball = marker(header, "encounters", index, Marker.SPHERE, place, width)
        ball.scale, ball.color = scale(*[max(size, 5 * width)] * 3), _VERMILION
        markers.append(ball)
    return MarkerArray(markers=markers)


class RobotMarkers:
    """One robot's arrow, footprint and name."""

    def __init__(
        self, index: int, name: str, size: float, footprint: Footprint, width: float
    ) -> None:
        here, length = Pose(0.0, 0.0, 0.0), max(size, 8 * width)
        arrow = marker(Header(), "robots", index, Marker.ARROW, here, 2 * width)
        arrow.scale = scale(length, length / 3, length / 3)
        outline = marker(Header(), "footprints", index, Marker.LINE_STRIP, here, 2 * width)
        outline.scale = scale(width / 2, 0, 0)
        outline.points = points(np.vstack([footprint.outline, footprint.outline[:1]]))
        label = marker(Header(), "names", index, Marker.TEXT_VIEW_FACING, here, 1.5 * length)
        label.scale, label.text = scale(0, 0, 6 * width), name
        self._markers = [arrow, outline, label]

    def at(self, header: Header, pose: Pose | None) -> list[Marker]:
        """The markers at `pose`; with none, what removes them."""
        for item in self._markers:
            item.header = header
            item.action = Marker.DELETE if pose is None else Marker.ADD
            if pose is not None:
                item.pose.position.x, item.pose.position.y = float(pose.x), float(pose.y)
                item.pose.orientation = quaternions.from_yaw(pose.yaw)
        return self._markers
