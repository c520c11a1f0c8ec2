"""Robots and the field, stepped together."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.task import Task
from persist_ros.sim.drivers import Ideal, Tracked
from persist_ros.sim.field import Field

_RUN_UP = 10.0  # seconds of driving from rest before the field starts
_STEPS_A_LAP, _STEPS_A_REACH = 1500, 8


class Recording(NamedTuple):
    """`times` (k,), the field's `levels` (k, m) and the robots' `poses` (k, robots, 3)."""

    times: Floats
    levels: Floats
    poses: Floats


class World:
    """`drivers`, one for each of `task`'s robots, over the field at the points in `mask` (m,)."""

    def __init__(self, task: Task, drivers: Sequence[Ideal | Tracked], mask: Bools) -> None:
        self._drivers = drivers
        self.field = Field.of(task, mask)
        self.lap = max(driver.plan.period for driver in drivers)
        self._dt = min(
            max(
                min(driver.plan.period / _STEPS_A_LAP, crossing / _STEPS_A_REACH),
                1 / robot.tuning.rate,
            )
            for driver, robot in zip(drivers, task.robots, strict=True)
            for crossing in [robot.footprint.reach / driver.plan.speeds.max()]
        )
        self.time = 0.0
        self._poses = [driver.pose_at(_RUN_UP) for driver in drivers]

    def run(self, duration: float) -> Iterator[Floats]:
        """Go on for `duration` seconds, yielding the field after each step."""
        steps = max(1, math.ceil(duration / self._dt - 1e-9))
        for _ in range(steps):
            self.time += duration / steps
            before = self._poses
            self._poses = [driver.pose_at(_RUN_UP + self.time) for driver in self._drivers]
            self.field.advance(duration / steps, before, self._poses)
            yield self.field.level

    def skip(self, duration: float) -> None:
        """Go on for `duration` seconds."""
        for _ in self.run(duration):
            pass

    def record(self, duration: float, frames: int) -> Recording:
        """Go on for `duration` seconds, keeping so many evenly spaced frames."""
        kept = []
        for _ in range(frames):
            kept.append((self.time, self.field.level.copy(), self._poses))
            self.skip(duration / frames)
        return Recording(*map(np.array, zip(*kept, strict=True)))
