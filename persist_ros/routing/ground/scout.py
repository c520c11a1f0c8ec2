"""Which points a kind of robot can serve from a floor, and from where."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.footprint import Disk
from persist_ros.model.geometry.grazing import core
from persist_ros.model.geometry.sight import Sight
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.routing.ground.floor import Floor
from persist_ros.routing.ground.places import Places, to_places, to_points
from persist_ros.routing.ground.roadmap import Roadmap
from persist_ros.routing.ground.targets import Targets
from persist_ros.routing.ground.views import Views

_NODES_A_REACH = 5
_BINS_A_REACH = 5  # of points that are closer than this makes them, one stands for all
_FEW = 2000  # points, which need no thinning
_EDGE = 0.995  # share of the reach within which a point can be covered for some distance


class Scout:
    """What `robot`, or any with its body and footprint, can do from `floor`, which has one part."""

    def __init__(self, task: Task, robot: Robot, floor: Floor) -> None:
        self.floor, self.places, self._task = floor, to_places(task.points), task
        self.footprint = core(robot, task.site) if task.trim else robot.planned_footprint
        self._sight = Sight.of(task.site) if robot.sight else None
        self._berth = robot.berth
        count = len(self.places)
        self._known = np.zeros(count, dtype=bool)
        self._keys = np.zeros(count, dtype=np.intp)
        self._spots, self._glimpses = np.full((2, count), np.nan, dtype=complex)

    @cached_property
    def roadmap(self) -> Roadmap:
        """The ways across the floor."""
        spacing = max(self.footprint.reach / _NODES_A_REACH, 1.5 * self._berth)
        return Roadmap(self.floor, min(spacing, self.floor.step * max(self.floor.room.shape) / 12))

    @cached_property
    def nearest(self) -> Places:
        """(m,) the place on the floor that is nearest to each of the task's points."""
        return self.floor.nearest(self.places)

    @cached_property
    def in_reach(self) -> Bools:
        """(m,) which points are near enough to the floor, were there no walls."""
        return np.abs(self.nearest - self.places) < _EDGE * self.footprint.reach

    @cached_property
    def plain(self) -> Bools:
        """(m,) which points are served from the nearest place. Others may be, from further off."""
        plain = self.in_reach.copy()
        if self._sight:
            hard = plain & (self.nearest != self.places)
            plain[hard] = self._sight.visible(
                to_points(self.nearest[hard]), self._task.points[hard]
            )
        return plain

    @cached_property
    def views(self) -> Views | None:
        """The table of sight, if walls block the footprint."""
        if not self._sight:
            return None
        count = len(self.thin(np.flatnonzero(self.in_reach))[0]) + 1
        return Views(self._sight, self.floor, self.footprint.reach, self._berth, count)

    def thin(self, index: Ints) -> tuple[Ints, Floats]:
        """Points that stand for all those of `index`, each with a margin for its neighbours."""
        if len(self.places) <= _FEW or not len(index):
            return index, np.zeros(len(index))
        places, size = self.places[index], self.footprint.reach / _BINS_A_REACH
        column, row = np.floor(places.real / size), np.floor(places.imag / size)
        off_centre = np.abs(places - size * (column + 0.5 + 1j * (row + 0.5)))
        order = np.lexsort((off_centre, ~self.plain[index], row, column))
        new = (np.diff(column[order], prepend=np.inf) != 0) | (np.diff(row[order], prepend=0) != 0)
        firsts = np.flatnonzero(new)
        apart = np.abs(places[order] - places[order[firsts]][np.cumsum(new) - 1])
        return index[order[firsts]], np.maximum.reduceat(apart, firsts) / 2

    def targets(self, robot: Robot, index: Ints, margin: Floats) -> Targets:
        """Those of the points `index` that the search can tell `robot` serves."""
        self._look(index)
        kept = ~np.isnan(self._spots[index])
        index, margin = index[kept], margin[kept]
        consumption = np.broadcast_to(np.asarray(robot.consumption, float), len(self.places))
        return Targets(
            self.footprint,
            self.views,
            index,
            self.places[index],
            self._task.production[index],
            consumption[index],
            np.minimum(margin, self.slack(index) / 2),
            self._spots[index],
            self._keys[index],
        )

    def slack(self, index: Ints) -> Floats:
        """By how many metres the footprint can cover each of some targets."""
        reach = self.footprint.reach if isinstance(self.footprint, Disk) else self.half_width
        return np.maximum(reach - np.abs(self._spots[index] - self.places[index]), 0.0)

    @property
    def half_width(self) -> float:
        """How far to both sides a straight pass covers; not positive for a one-sided footprint."""
        if isinstance(self.footprint, Disk):
            return self.footprint.radius
        sides = self.footprint.outline[:, 1]
        return float(min(sides.max(), -sides.min()))

    def glimpses(self, index: Ints) -> Places:
        """A place that is known to see each of the points `index`, or NaN."""
        self._look(index)
        return self._glimpses[index]

    def _look(self, index: Ints) -> None:
        new = index[~self._known[index] & self.in_reach[index]]
        self._known[new] = True
        self._glimpses[new] = np.where(self.plain[new], self.nearest[new], np.nan)
        if not self.views:
            self._spots[new] = self.nearest[new]
        elif len(new):
            self._keys[new], self._spots[new], glimpses = self.views.add(self.places[new])
            self._glimpses[new] = np.where(self.plain[new], self.nearest[new], glimpses)
