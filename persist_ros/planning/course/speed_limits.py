"""The speeds allowed in each cell: by the robot, by its zones and by the course's curvature."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString
from shapely.prepared import prep

from persist_ros.model.arrays import Bools, Floats, ranges
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits, Robot, Zone
from persist_ros.planning.course.deviation import carry_over

_EDGE = 1e-9  # as a share of the course's length; a zone that ends on a cell's edge stays out of it


def zone_limits(
    robot: Robot, path: Path, edges: Floats, strays: float = 0.0
) -> tuple[Floats, Floats]:
    """(n,) the least and greatest speed that hold throughout each cell of `path`.

    That is the robot's route, or a course that `strays` so many metres from it.
    """
    speed, count = robot.speed, len(edges) - 1
    low, high = np.zeros(count), np.full(count, np.inf)
    zoned = np.zeros(count, dtype=bool)
    for zone in speed.zones:
        touched, inside = (
            _cells_in_area(zone, path, edges)
            if zone.along is None
            else _cells_along(zone.along, robot.route, path, edges, strays)
        )
        least, greatest = speed.within(zone)
        low[touched] = np.maximum(low[touched], least)
        high[touched] = np.minimum(high[touched], greatest)
        zoned |= inside
    low[~zoned] = np.maximum(low[~zoned], speed.min)
    high[~zoned] = np.minimum(high[~zoned], speed.max)
    return low, high


def curvature_limits(limits: Limits, path: Path, edges: Floats, spun: Bools) -> Floats:
    """(n,) the greatest speed that the yaw rate and lateral acceleration allow in each cell.

    The `spun` vertices, at which the robot turns on the spot, do not count.
    """
    count = len(edges) - 1
    spare = _EDGE * path.length
    laps = np.concatenate([edges[:-1] - path.length, edges])
    first = np.searchsorted(laps, path.arcs[:-1] - np.roll(path.lengths, 1) / 2 + spare) - 1
    last = np.searchsorted(laps, path.arcs[:-1] + path.lengths / 2 - spare) - 1
    spans = np.maximum(last - first, 0) + 1
    curvature = np.full(count, 1e-12 / path.length)
    bends = np.where(spun, 0.0, abs(path.curvatures))
    np.maximum.at(curvature, ranges(first, spans) % count, np.repeat(bends, spans))
    return np.array([limits.cornering_speed(1 / value) for value in curvature.tolist()])


def _cells_in_area(zone: Zone, path: Path, edges: Floats) -> tuple[Bools, Bools]:
    """Which cells touch the zone, and which lie wholly in it."""
    spare = _EDGE * path.length
    begins, ends = edges[:-1] + spare, edges[1:] - spare
    starts, stops = path.position_at(begins), path.position_at(ends)
    reach = np.diff(edges)[:, None]
    bounds = np.reshape(zone.area.bounds, (2, 2))
    near = ((starts + reach >= bounds[0]) & (starts - reach <= bounds[1])).all(axis=1)
    area = prep(zone.area)
    touched, inside = np.zeros((2, len(starts)), dtype=bool)
    for cell in np.flatnonzero(near):
        first, last = np.searchsorted(path.arcs, [begins[cell], ends[cell]])
        line = LineString(np.vstack([starts[cell], path.vertices[first:last], stops[cell]]))
        touched[cell], inside[cell] = area.intersects(line), area.covers(line)
    return touched, inside


def _cells_along(
    along: tuple[float, float], route: Path, path: Path, edges: Floats, strays: float
) -> tuple[Bools, Bools]:
    """The same for a stretch of the user's `route`, which rounding has turned into `path`."""
    if along[1] - along[0] >= route.length:
        return np.ones(len(edges) - 1, dtype=bool), np.ones(len(edges) - 1, dtype=bool)
    begin, end = (carry_over(min(arc, route.length), route, path, strays) for arc in along)
    spare = _EDGE * path.length
    size = (end - begin) % path.length
    starts = (edges[:-1] + spare - begin) % path.length
    stops = starts + np.diff(edges) - 2 * spare
    return (starts < size) | (stops > path.length), stops <= size
