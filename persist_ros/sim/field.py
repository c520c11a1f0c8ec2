"""The field Z: it grows everywhere, falls under the footprints, and stops at zero."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.footprint import Disk, Footprint
from persist_ros.model.geometry.sight import Sight
from persist_ros.model.motion import Pose
from persist_ros.model.task import Task

_STILL = 1e-9  # metres
_MOST_GLANCES = 16  # in one step; only a pose that jumps needs more


class Field:
    """The field at `points` (m, 2), integrated from the robots' poses.

    `robots` holds each robot's footprint and consumption, and `sights` what blocks each footprint,
    if anything. Each step adds `error` to the `production`, and noise drawn uniformly from ±`noise`
    for every point; all three may be changed between steps.
    """

    def __init__(
        self,
        points: Floats,
        production: Floats,
        robots: Sequence[tuple[Footprint, Floats | float]],
        noise: float = 0.0,
        error: float = 0.0,
        seed: int = 0,
        sights: Sequence[Sight | None] = (),
    ) -> None:
        self.level = np.zeros(len(points))
        self.production, self.noise, self.error = production, noise, error
        self._sights = list(sights) or [None] * len(robots)
        self._random = np.random.default_rng(seed)
        self._robots = [(shape, np.broadcast_to(rate, len(points))) for shape, rate in robots]
        self._order = np.argsort(points[:, 0], kind="stable")
        self._x, self._y = np.ascontiguousarray(points[self._order].T)

    @classmethod
    def of(cls, task: Task, served: Bools) -> Field:
        """The field at the `served` (m,) points of `task`."""
        robots = [
            (robot.footprint, np.broadcast_to(robot.consumption, len(served))[served])
            for robot in task.robots
        ]
        sights = [Sight.of(task.site) if robot.sight else None for robot in task.robots]
        return cls(task.points[served], task.production[served], robots, sights=sights)

    def advance(
        self, dt: float, before: Sequence[Pose | None], after: Sequence[Pose | None]
    ) -> None:
        """Integrate `dt` seconds in which each robot went from `before` to `after`."""
        if dt > 0:
            rate = self.production + self.error - self.removal(before, after)
            if self.noise:
                rate += self._random.uniform(-self.noise, self.noise, len(rate))
            integrate(self.level, rate, dt)

    def removal(self, before: Sequence[Pose | None], after: Sequence[Pose | None]) -> Floats:
        """(m,) the mean rate of consumption over a step. A robot with no pose adds nothing."""
        total = np.zeros(len(self._x))
        for robot, (start, end) in enumerate(zip(before, after, strict=True)):
            if start is not None and end is not None:
                points, share = self._swept(robot, start, end)
                total[points] += self._robots[robot][1][points] * share
        return total

    def under(self, robot: int, pose: Pose) -> Ints:
        """The points that a robot's footprint covers at `pose`."""
        points, share = self._swept(robot, pose, pose)
        return points[share > 0.5]

    def _swept(self, robot: int, start: Pose, end: Pose) -> tuple[Ints, Floats]:
        """The points near a step, and the share of the step for which each was covered."""
        footprint, sight = self._robots[robot][0], self._sights[robot]
        dx, dy = end.x - start.x, end.y - start.y
        yaw = start.yaw + math.remainder(end.yaw - start.yaw, math.tau) / 2
        if isinstance(footprint, Disk):  # a disk may face the way it moves, which is exact
            yaw = math.atan2(dy, dx)
        cos, sin = math.cos(yaw), math.sin(yaw)
        travel = math.copysign(max(abs(dx * cos + dy * sin), _STILL), dx * cos + dy * sin)
        x, y, half = start.x + dx / 2, start.y + dy / 2, abs(travel) / 2
        reach = footprint.reach + half

        first, last = self._x.searchsorted((x - reach, x + reach))
        near = first + np.nonzero(np.abs(self._y[first:last] - y) <= reach)[0]
        east, north = self._x[near] - x, self._y[near] - y
        ahead = (east * cos + north * sin)[:, None]
        rear, front = footprint.chords(north * cos - east * sin)
        enters, leaves = ahead - front, ahead - rear  # in metres from the middle of the step
        if sight is None or not len(near):
            covered = np.maximum(np.minimum(leaves, half) - np.maximum(enters, -half), 0.0)
            return self._order[near], covered.sum(axis=1) / (2 * half)

        # Cut the step into parts no longer than a map cell, and look from the middle of each.
        glances = min(math.ceil(2 * half / sight.resolution), _MOST_GLANCES)
        cuts = np.linspace(-half, half, glances + 1)
        eyes = np.outer((cuts[:-1] + cuts[1:]) / (2 * travel), [dx, dy]) + np.array([x, y])
        seen = sight.table(eyes, np.column_stack([self._x[near], self._y[near]]), reach + half)
        lengths = np.minimum(leaves, cuts[1:, None, None]) - np.maximum(
            enters, cuts[:-1, None, None]
        )
        covered = (np.maximum(lengths, 0.0).sum(axis=2) * seen).sum(axis=0)
        return self._order[near], covered / (2 * half)


def integrate(level: Floats, rate: Floats, dt: float) -> None:
    """Advance `level` in place at the net `rate`, with the clamp at zero."""
    level += rate * dt
    np.maximum(level, 0.0, out=level)
