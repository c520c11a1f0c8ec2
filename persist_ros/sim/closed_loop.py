"""Controllers, unicycles and the field together, without ROS."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from persist_ros.control.controller import Controller
from persist_ros.control.reference import Timetable
from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError
from persist_ros.model.link import Tuning
from persist_ros.model.motion import Pose
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.evaluation import evaluate, in_task_order
from persist_ros.sim.field import Field
from persist_ros.sim.unicycle import Unicycle

RUN_UP = 10.0  # seconds of driving from rest before the field starts
_LAPS_ALONE, _LAPS_TOGETHER = 3, 8  # doubled twice more if the field has not settled


@dataclass(frozen=True)
class Tracking:
    """How one robot drove: its mean lap time, and its distance from the route in metres."""

    name: str
    laps: int
    lap_time: float
    planned_lap_time: float
    rms_error: float
    max_error: float


@dataclass(frozen=True, eq=False)
class Simulation:
    """What was observed in `duration` simulated seconds.

    `peaks` (m,) is the highest level at each point, NaN where it is not served. `unstable` counts
    the points that never came back to zero in the second half of the run.
    """

    peak: float
    planned_peak: float
    peaks: Floats
    unstable: int
    duration: float
    robots: tuple[Tracking, ...]


class Driver:
    """A unicycle under its controller, from rest at the share `phase` of its lap."""

    def __init__(self, plan: RobotPlan, tuning: Tuning, lag: float, phase: float) -> None:
        arc = Timetable(plan).arc_at(phase * plan.period) if phase else 0.0
        x, y = plan.path.position_at(arc).tolist()
        self.vehicle = Unicycle(Pose(x, y, float(plan.path.heading_at(arc))), lag)
        self.controller = Controller(tuning)
        self.controller.set_trajectory(plan)
        self._plan, self._period = plan, 1 / tuning.rate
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
            self._plan.name,
            len(self._lap_times),
            sum(timed) / len(timed) if timed else math.nan,
            self._plan.period,
            math.sqrt(self._squares / max(self._steps, 1)),
            self._worst,
        )


class ClosedLoop:
    """Robots that track `robots`, over a field at the `served` (m,) points of `task`."""

    def __init__(
        self,
        task: Task,
        robots: Sequence[RobotPlan],
        served: Bools,
        lag: float = 0.0,
        phases: Sequence[float] | None = None,
    ) -> None:
        robots = in_task_order(task, robots)
        phases = [0.0] * len(robots) if phases is None else phases
        if len(phases) != len(robots) or not all(map(math.isfinite, phases)):
            raise InputError("phases", f"are {list(phases)}", "Give one number for each robot.")
        if not 0 <= lag < math.inf:
            raise InputError("lag", f"is {lag}", "Give zero or more seconds.")
        self.drivers = [
            Driver(plan, robot.tuning, lag, phase)
            for plan, robot, phase in zip(robots, task.robots, phases, strict=True)
        ]
        self.field = Field.of(task, served)
        self.lap = max(plan.period for plan in robots)
        # Short enough that a footprint moves little, and that a lap has many steps.
        self.dt = min(
            min(plan.period / 1500, robot.footprint.reach / plan.speeds.max() / 8)
            for plan, robot in zip(robots, task.robots, strict=True)
        )
        self.dt = max(self.dt, min(1 / robot.tuning.rate for robot in task.robots))
        self.time = 0.0
        self.poses = [driver.pose_at(RUN_UP) for driver in self.drivers]

    def run(self, duration: float) -> Iterator[Floats]:
        """Go on for `duration` seconds, yielding the field after each step."""
        for _ in range(math.ceil(duration / self.dt)):
            self.time += self.dt
            before = self.poses
            self.poses = [driver.pose_at(RUN_UP + self.time) for driver in self.drivers]
            self.field.advance(self.dt, before, self.poses)
            yield self.field.level


def simulate(
    task: Task,
    plan: Plan,
    *,
    duration: float | None = None,
    lag: float = 0.0,
    phases: Sequence[float] | None = None,
) -> Simulation:
    """Drive `plan` with the real controller, and integrate the field from the poses.

    The field starts at zero once the robots are under way, and rises to its steady state. Without
    a `duration`, in seconds, the run lasts until the peak has settled. `lag` is the time constant
    of the vehicles' speeds. `phases` are the shares of a lap at which the robots start.
    """
    if duration is not None and not 0 < duration < math.inf:
        raise InputError("duration", f"is {duration}", "Give a positive number of seconds.")
    planned = evaluate(task, plan.robots)
    loop = ClosedLoop(task, plan.robots, planned.served, lag, phases)
    alone = len(plan.robots) == 1
    half = (duration or loop.lap * (_LAPS_ALONE if alone else _LAPS_TOGETHER)) / 2
    peaks = np.zeros(len(loop.field.level))
    for stretch in [half, half] if duration else [half, half, 2 * half, 4 * half]:
        earlier, uncleared = peaks.max(initial=0.0), np.ones(len(peaks), dtype=bool)
        for level in loop.run(stretch):
            np.maximum(peaks, level, out=peaks)
            uncleared &= level > 0
        if not uncleared.any() and peaks.max(initial=0.0) <= 1.01 * earlier and loop.time > 1.5 * half:
            break
    observed = np.full(len(task.points), np.nan)
    observed[planned.served] = peaks
    robots = tuple(driver.tracking for driver in loop.drivers)
    peak = float(peaks.max(initial=0.0))
    return Simulation(peak, planned.peak, observed, int(uncleared.sum()), loop.time, robots)
