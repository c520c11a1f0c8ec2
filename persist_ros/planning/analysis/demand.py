"""The points to be served, and which stretches of each robot's loop serve them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.coverage import Coverage, find_coverage
from persist_ros.model.path import Path
from persist_ros.model.point_tree import PointTree
from persist_ros.model.task import Task

_GRAZED = 0.15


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

    def grazed(self) -> Bools:
        """(m,) which points are covered for a small part of the distance that most are."""
        grazed = np.ones(len(self.index), dtype=bool)
        for service in self.services:
            distances = np.zeros(len(self.index))
            for points, starts, ends in service.coverage.groups:
                distances[points] = (ends - starts).sum(axis=0)
            if distances.any():
                grazed &= distances < _GRAZED * np.median(distances[distances > 0])
        return grazed


def find_demand(task: Task, paths: Sequence[Path]) -> Demand:
    """The demand on robots that drive `paths`.

    A point that none covers is left out if it produces nothing or the task says to ignore it.
    """
    tree = PointTree(task.points)
    services = []
    for robot, path in zip(task.robots, paths, strict=True):
        consumption = np.broadcast_to(np.asarray(robot.consumption, dtype=float), len(task.points))
        coverage = find_coverage(path, robot.footprint, tree).only(consumption > 0)
        services.append(Service(coverage, consumption))
    everything = Demand(np.arange(len(task.points)), task.production, tuple(services))
    counts = np.ones(len(task.points), dtype=bool)
    uncovered = everything.uncovered
    counts[uncovered] = (task.production[uncovered] > 0) & (not task.ignore_unreachable)
    return everything.select(tree.order[counts[tree.order]])
