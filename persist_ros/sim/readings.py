"""What simulated robots report of the field under their footprints."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.learning import Learning, Truth
from persist_ros.model.motion import Pose
from persist_ros.model.task import Task
from persist_ros.sim.field import Field

_MOST_EVENTS = (
    10_000  # at one point and moment; a scenario that gives more has the wrong event_size
)


class Report(NamedTuple):
    """The `levels` that a `robot` read at `points`; or, if they are None, an event at each."""

    robot: int
    points: Ints
    levels: Floats | None


def truth_of(task: Task) -> Truth:
    """The task's truth, which is its production unless the scenario says otherwise."""
    return task.truth or Truth((0.0,), (task.production,))


class Sensors:
    """Holds `field` to the true rates of `task`, which has the same points, and reads it."""

    def __init__(self, task: Task, field: Field, random: np.random.Generator | None = None) -> None:
        self._truth, self._field = truth_of(task), field
        self._sensor = self._truth.sensor
        self._event_size = (task.learning or Learning()).event_size
        self.random = random or np.random.default_rng(self._sensor.seed)
        self._unfound = np.zeros(len(task.points))  # production since each point was last covered
        self._time: float | None = None
        self._due = 0.0
        field.production = self._rates = self._truth.at(0.0)

    def move_to(self, field: Field) -> None:
        """Carry on over another `field` at the same points."""
        self._field, field.production = field, self._rates

    def hold(self, time: float) -> None:
        """Set the field's production to what is true `time` seconds into the simulation."""
        if (rates := self._truth.at(time)) is not self._rates:
            self._field.production = self._rates = rates

    def step(self, time: float, poses: Sequence[Pose | None]) -> Iterator[Report]:
        """The reports that are due `time` seconds into the simulation."""
        self.hold(time)
        if time < self._due - 1e-9:
            return
        self._due = max(self._due + 1 / self._sensor.rate, time + 0.5 / self._sensor.rate)
        if self._sensor.reports == "events" and self._time is not None:
            self._unfound += self._rates * (time - self._time)
        self._time = time
        for robot, pose in enumerate(poses):
            if pose is not None and len(points := self._field.under(robot, pose)):
                yield self._report(robot, points)

    def _report(self, robot: int, points: Ints) -> Report:
        if self._sensor.reports == "events":
            expected = np.minimum(self._unfound[points] / self._event_size, _MOST_EVENTS)
            self._unfound[points] = 0.0
            return Report(robot, np.repeat(points, self.random.poisson(expected)), None)
        noise = self.random.normal(1.0, self._sensor.noise, len(points))
        return Report(robot, points, self._field.level[points] * np.maximum(noise, 0.0))
