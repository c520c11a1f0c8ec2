"""The field Z: it grows everywhere, falls under the footprints, and stops at zero."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.footprint import Disk, Footprint
from persist_ros.model.motion import Pose
from persist_ros.model.task import Task

_STILL = 1e-9  # metres


class Field:
    """The field at `points` (m, 2), integrated from the robots' poses.

    `robots` holds each robot's footprint and consumption. Each step adds `error` to the
    production, and noise drawn uniformly from ±`noise` for every point.
    """

    def __init__(
        self,
        points: Floats,
        production: Floats,
        robots: Sequence[tuple[Footprint, Floats | float]],
        noise: float = 0.0,
        error: float = 0.0,
        seed: int = 0,
    ) -> None:
        self.level = np.zeros(len(points))
        self._production = production + error
        self._noise = noise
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
        return cls(task.points[served], task.production[served], robots)

    def advance(
        self, dt: float, before: Sequence[Pose | None], after: Sequence[Pose | None]
    ) -> None:
        """Integrate `dt` seconds in which each robot went from `before` to `after`."""
        if dt > 0:
            rate = self._production - self.removal(before, after)
            if self._noise:
                rate += self._random.uniform(-self._noise, self._noise, len(rate))
            integrate(self.level, rate, dt)

    def removal(self, before: Sequence[Pose | None], after: Sequence[Pose | None]) -> Floats:
        """(m,) the mean rate of consumption over a step. A robot with no pose adds nothing."""
        total = np.zeros(len(self._x))
        for (footprint, consumption), start, end in zip(self._robots, before, after, strict=True):
            if start is not None and end is not None:
                points, share = self._swept(footprint, start, end)
                total[points] += consumption[points] * share
        return total

    def _swept(self, footprint: Footprint, start: Pose, end: Pose) -> tuple[Ints, Floats]:
        """The points near a step, and the share of the step for which each was covered."""
        dx, dy = end.x - start.x, end.y - start.y
        yaw = start.yaw + math.remainder(end.yaw - start.yaw, math.tau) / 2
        if isinstance(footprint, Disk):  # a disk may face the way it moves, which is exact
            yaw = math.atan2(dy, dx)
        cos, sin = math.cos(yaw), math.sin(yaw)
        travel = max(abs(dx * cos + dy * sin), _STILL)
        x, y = start.x + dx / 2, start.y + dy / 2
        reach = footprint.reach + travel / 2

        first, last = self._x.searchsorted((x - reach, x + reach))
        near = first + np.nonzero(np.abs(self._y[first:last] - y) <= reach)[0]
        east, north = self._x[near] - x, self._y[near] - y
        ahead = (east * cos + north * sin)[:, None]
        rear, front = footprint.chords(north * cos - east * sin)
        covered = np.minimum(front - ahead, travel / 2) - np.maximum(rear - ahead, -travel / 2)
        return self._order[near], np.maximum(covered, 0.0).sum(axis=1) / travel


def integrate(level: Floats, rate: Floats, dt: float) -> None:
    """Advance `level` in place at the net `rate`, with the clamp at zero."""
    level += rate * dt
    np.maximum(level, 0.0, out=level)
