"""Robots in motion: under the real controller, or exactly on their plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from persist_ros.control.controller import Controller
from persist_ros.control.reference import Timetable
from persist_ros.model.errors import InputError
from persist_ros.model.link import Tuning
from persist_ros.model.motion import Pose
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order
from persist_ros.sim.unicycle import Unicycle


@dataclass(frozen=True)
class Tracking:
    """How one robot drove: its mean lap time, and its distance from the route in metres."""

    name: str
    laps: int
    lap_time: float
    planned_lap_time: float
    rms_error: float
    max_error: float


class Ideal:
    """A robot that is always exactly where its plan says."""

    def __init__(self, plan: RobotPlan) -> None:
        self.plan = plan
        self._timetable = Timetable(plan)

    def pose_at(self, time: float) -> Pose:
        """The pose `time` seconds after the start of a lap."""
        arc = self._timetable.arc_at(time)
        x, y = self.plan.path.position_at(arc).tolist()
        return Pose(x, y, float(self.plan.path.heading_at(arc)))


class Tracked:
    """A unicycle under its controller, from rest at the share `phase` of its lap."""

    def __init__(self, plan: RobotPlan, tuning: Tuning, lag: float, phase: float) -> None:
        self.plan = plan
        self.vehicle = Unicycle(Ideal(plan).pose_at(phase * plan.period + 1e-9), lag)
        self.controller = Controller(tuning)
        self.controller.set_trajectory(plan)
        self._period = 1 / tuning.rate
        self._steps = 0
        self._squares = self._worst = 0.0
        self._lap_times: list[float] = []

    def pose_at(self, time: float) -> Pose:
        """Drive on until `time`, which never falls, and return the pose then."""
        while self._steps * self._period < time - 1e-9:
            now = self._steps * self._period
            self.controller.set_pose(self.vehicle.pose, now)
            self.vehicle.step(self.controller.step(now), self._period)
            self._steps += 1
            status = self.controller.status
            self._squares += status.tracking_error**2
            self._worst = max(self._worst, status.tracking_error)
            if status.laps > len(self._lap_times):
                self._lap_times.append(status.lap_time)
        return self.vehicle.pose.advanced(self.vehicle.velocity, time - self._steps * self._period)

    @property
    def tracking(self) -> Tracking:
        """The record so far. The first lap, which starts from rest, is not timed."""
        timed = self._lap_times[1:]
        return Tracking(
            self.plan.name,
            len(self._lap_times),
            sum(timed) / len(timed) if timed else math.nan,
            self.plan.period,
            math.sqrt(self._squares / max(self._steps, 1)),
            self._worst,
        )


def tracked(
    task: Task,
    robots: Sequence[RobotPlan],
    lag: float | None,
    phases: Sequence[float] | None = None,
) -> list[Tracked]:
    """A controlled unicycle for each of `task`'s robots, with its own lag unless one is given."""
    phases = [0.0] * len(robots) if phases is None else phases
    if len(phases) != len(robots) or not all(map(math.isfinite, phases)):
        raise InputError("phases", f"are {list(phases)}", "Give one number for each robot.")
    if lag is not None and not 0 <= lag < math.inf:
        raise InputError("lag", f"is {lag}", "Give zero or more seconds.")
    return [
        Tracked(plan, robot.tuning, robot.lag if lag is None else lag, phase)
        for plan, robot, phase in zip(in_task_order(task, robots), task.robots, phases, strict=True)
    ]
