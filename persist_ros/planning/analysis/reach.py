"""Which stretches of one robot's lap serve each point, among walls and through its halts."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints, ranges
from persist_ros.model.coverage import find_intervals
from persist_ros.model.footprint import Footprint
from persist_ros.model.geometry.grazing import core, rim
from persist_ros.model.geometry.intervals import Intervals
from persist_ros.model.geometry.point_tree import PointTree
from persist_ros.model.geometry.sight import Sight
from persist_ros.model.robot import Robot
from persist_ros.model.site import Site
from persist_ros.planning.analysis.lap import Lap


class Reach:
    """What `robot` does, in a `lap`, for the points of `tree`. Intervals are in the lap's marks."""

    def __init__(self, robot: Robot, lap: Lap, site: Site, tree: PointTree) -> None:
        self._robot, self._lap, self._site, self._tree = robot, lap, site, tree
        self._sight = Sight.of(site) if robot.sight else None
        self._consumes = np.broadcast_to(np.asarray(robot.consumption) > 0, len(tree.order))

    def cover(self, footprint: Footprint | None = None) -> Intervals:
        """When each point is covered by `footprint`, by default the one that is planned with."""
        footprint = footprint or self._robot.planned_footprint
        found = find_intervals(self._lap.path, footprint, self._tree)
        if self._sight:
            found = found.without(self._shadows)
        if self._lap.halts:
            found = Intervals.union(self._between_halts(found), *self._at_halts(footprint))
        return found.only(self._consumes[found.points])

    def well_covered(self) -> Ints:
        """The points that are more than grazed.

        They come inside the footprint's core. With sight, they are also seen from there for as
        long a stretch as the rim is wide.
        """
        points, starts, ends = self.cover(core(self._robot, self._site))
        heads = np.flatnonzero(np.diff(points, prepend=-1))
        if self._sight and len(heads):
            heads = heads[np.add.reduceat(ends - starts, heads) >= rim(self._robot, self._site)]
        return points[heads]

    @cached_property
    def _shadows(self) -> Intervals:
        assert self._sight
        reach = self._robot.planned_footprint.reach
        return self._sight.shadows(self._lap.path, reach, self._tree, self._robot.inset)

    def _between_halts(self, found: Intervals) -> tuple[Ints, Floats, Floats]:
        """Intervals of arc length as marks, cut in two wherever they pass a halt."""
        lap = self._lap
        first = np.searchsorted(lap.halt_arcs, found.starts, side="right")
        counts = np.maximum(np.searchsorted(lap.halt_arcs, found.ends) - first, 0) + 1
        passed = ranges(first, counts)  # halts before each piece
        points, starts, ends = Intervals._make(np.repeat(part, counts) for part in found)
        bounds = np.r_[0.0, lap.halt_arcs, np.inf]
        starts, ends = np.maximum(starts, bounds[passed]), np.minimum(ends, bounds[passed + 1])
        return points, starts + lap.pause * passed, ends + lap.pause * passed

    def _at_halts(self, footprint: Footprint) -> list[tuple[Ints, Floats, Floats]]:
        """What the footprint covers while the robot stands or turns."""
        lap, found = self._lap, []
        for halt, cell, (x, y, heading) in zip(lap.halts, lap.halted, lap.halt_poses, strict=True):
            if halt.working:
                points, east, north = self._tree.near(x, y, footprint.reach)
                offsets = (east - x + 1j * (north - y)) * np.exp(-1j * heading)
                index, first, last = footprint.turning_cover(offsets, halt.turn)
                seen = self._seen(x, y, np.column_stack([east, north])[index])
                begin, end = lap.edges[cell : cell + 2]
                starts, ends = ((1 - share) * begin + share * end for share in (first, last))
                found.append((points[index][seen], starts[seen], ends[seen]))
        return found

    def _seen(self, x: float, y: float, points: Floats) -> Bools:
        if self._sight is None:
            return np.ones(len(points), dtype=bool)
        return self._sight.visible((x, y), points, self._robot.inset)
