"""The points to be served, and which stretches of each robot's lap serve them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from persist_ros.model.arrays import Bools, Floats, Ints, ranges
from persist_ros.model.coverage import Coverage
from persist_ros.model.errors import InputError
from persist_ros.model.geometry.intervals import Intervals
from persist_ros.model.geometry.point_tree import PointTree
from persist_ros.model.task import Task
from persist_ros.planning.analysis.lap import Lap
from persist_ros.planning.analysis.reach import Reach

MAX_SERVICES = 30_000_000  # robots times points in one part; each pair takes about 100 bytes


@dataclass(frozen=True, eq=False)
class Service:
    """What one robot does for the points: where it covers them, and its `consumption` (m,)."""

    coverage: Coverage
    consumption: Floats

    def select(self, points: Ints) -> Service:
        """The service to some of the points."""
        return Service(self.coverage.select(points), self.consumption[points])


@dataclass(frozen=True, eq=False)
class Demand:
    """The points that count, ordered so that neighbours in the arrays are near on the ground.

    `index` (m,) gives each one's place in the task. There is one service for each robot.
    """

    index: Ints
    production: Floats
    services: tuple[Service, ...]

    def select(self, points: Ints) -> Demand:
        """The demand of some of the points."""
        services = tuple(service.select(points) for service in self.services)
        return Demand(self.index[points], self.production[points], services)

    @property
    def uncovered(self) -> Ints:
        """The points that no robot covers."""
        return np.flatnonzero(sum(service.coverage.counts for service in self.services) == 0)


class Part(NamedTuple):
    """Some of a task's `robots`, by index, that share no point with the rest, and their demand."""

    robots: list[int]
    demand: Demand


def find_demand(task: Task, laps: Sequence[Lap]) -> Demand:
    """The demand on all of `task`'s robots together, when they drive `laps`."""
    return find_parts(task, laps, separate=False)[0].demand


def find_parts(
    task: Task,
    laps: Sequence[Lap],
    separate: bool = True,
    tick: Callable[[str], None] = lambda _: None,
) -> list[Part]:
    """The demand on robots that drive `laps`, split into problems that have nothing in common.

    A point that none covers is left out if it produces nothing or the task says to ignore it.
    Otherwise it goes to the first part.
    """
    tree, count = PointTree(task.points), len(task.points)
    covers, served = [], _required(task)
    for robot, lap in zip(task.robots, laps, strict=True):
        reach = Reach(robot, lap, task.site, tree)
        covers.append(reach.cover())
        served[reach.well_covered() if task.trim else covers[-1].points] = True
        tick(f"finding what {robot.name} covers")
    covers = [cover.only(served[cover.points]) for cover in covers]

    robot_part, point_part = np.zeros(len(laps), dtype=np.intp), np.zeros(count, dtype=np.intp)
    if separate and len(laps) > 1:
        robot_part, point_part = _connected(covers, count)
    index = tree.order[served[tree.order]]
    index = index[np.argsort(point_part[index], kind="stable")]
    sizes = np.bincount(point_part[index], minlength=robot_part.max() + 1)
    place = np.zeros(count, dtype=np.intp)  # of each point in its part
    place[index] = ranges(0 * sizes, sizes)
    parts = []
    for part, points in enumerate(np.split(index, np.cumsum(sizes)[:-1])):
        robots = np.flatnonzero(robot_part == part).tolist()
        _check_size(len(robots), len(points))
        services = tuple(
            Service(
                Coverage.of(
                    covers[robot]._replace(points=place[covers[robot].points]), len(points)
                ),
                np.broadcast_to(task.robots[robot].consumption, count)[points].astype(float),
            )
            for robot in robots
        )
        parts.append(Part(robots, Demand(points, task.production[points], services)))
    return parts


def find_served(task: Task, laps: Sequence[Lap]) -> Bools:
    """(m,) which of `task`'s points count, when its robots drive `laps`."""
    tree, served = PointTree(task.points), _required(task)
    for robot, lap in zip(task.robots, laps, strict=True):
        reach = Reach(robot, lap, task.site, tree)
        served[reach.well_covered() if task.trim else reach.cover().points] = True
    return served


def _required(task: Task) -> Bools:
    """(m,) the points that count even if no robot covers them."""
    return (task.production > 0) & (not (task.ignore_unreachable or task.trim))


def _connected(covers: Sequence[Intervals], count: int) -> tuple[Ints, Ints]:
    """The part that each robot is in, and each of `count` points."""
    owner = np.zeros(count, dtype=np.intp)  # any one robot that covers the point
    for robot, cover in enumerate(covers):
        owner[cover.points] = robot
    linked = np.zeros((len(covers), len(covers)), dtype=bool)
    for robot, cover in enumerate(covers):
        linked[robot, owner[cover.points]] = True
    robot_part = connected_components(sparse.csr_matrix(linked), directed=False)[1]
    return robot_part, robot_part[owner]


def _check_size(robots: int, points: int) -> None:
    if robots * points > MAX_SERVICES:
        raise InputError(
            "robots",
            f"{robots:,} robots are planned together over {points:,} points, "
            f"and the two may multiply to {MAX_SERVICES:,} at most",
            "Use fewer points, or give the robots areas that do not overlap.",
        )
