"""Robots and the field, stepped together."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.plan import RobotPlan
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
    """`drivers`, one for each of `task`'s robots, over the field at the points in `mask` (m,).

    `step` is in seconds, by default fine enough for every footprint. After each step `poses` are
    the robots' true poses, and `at_work` the same with None for a robot that is not working.
    """

    def __init__(
        self, task: Task, drivers: Sequence[Ideal | Tracked], mask: Bools, step: float | None = None
    ) -> None:
        self._drivers = drivers
        self.field = Field.of(task, mask)
        self.lap = max(driver.plan.period for driver in drivers)
        self._dt = step or min(
            max(
                min(driver.plan.period / _STEPS_A_LAP, crossing / _STEPS_A_REACH),
                1 / robot.tuning.rate,
            )
            for driver, robot in zip(drivers, task.robots, strict=True)
            for crossing in [robot.footprint.reach / driver.plan.speeds.max()]
        )
        self.time = 0.0
        self._run_up = _RUN_UP + max(_recovery(d.plan) * isinstance(d, Tracked) for d in drivers)
        self._drive()

    @property
    def clock(self) -> float:
        """The time by the robots' clocks, which started before the field did."""
        return self._run_up + self.time

    def adopt(self, robots: Sequence[RobotPlan]) -> None:
        """Have every robot change to its new plan, without stopping."""
        plans = {plan.name: plan for plan in robots}
        for driver in self._drivers:
            driver.adopt(plans[driver.plan.name], self.clock)
        self.lap = max(plan.period for plan in robots)

    def run(self, duration: float) -> Iterator[Floats]:
        """Go on for `duration` seconds, yielding the field after each step."""
        steps = max(1, math.ceil(duration / self._dt - 1e-9))
        for _ in range(steps):
            self.time += duration / steps
            before = self.poses
            self._drive()
            self.field.advance(duration / steps, before, self.at_work)
            yield self.field.level

    def skip(self, duration: float) -> None:
        """Go on for `duration` seconds."""
        for _ in self.run(duration):
            pass

    def record(self, duration: float, frames: int) -> Recording:
        """Go on for `duration` seconds, keeping so many evenly spaced frames."""
        kept = []
        for _ in range(frames):
            kept.append((self.time, self.field.level.copy(), self.poses))
            self.skip(duration / frames)
        return Recording(*map(np.array, zip(*kept, strict=True)))

    def _drive(self) -> None:
        self.poses = [driver.pose_at(self.clock + driver.start) for driver in self._drivers]
        self.at_work = [
            pose if driver.working else None
            for pose, driver in zip(self.poses, self._drivers, strict=True)
        ]


def _recovery(plan: RobotPlan) -> float:
    """The seconds in which a robot with a timetable makes up for its start from rest."""
    if plan.slot is None or plan.slot.top_pace <= 1:
        return 0.0
    return min(plan.slot.restart / (1 - 1 / plan.slot.top_pace), plan.period)
