"""Robots in motion: under the real controller, or exactly on their plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from persist_ros.control.controller import Controller, State
from persist_ros.control.timeline import Timeline
from persist_ros.model.errors import InputError
from persist_ros.model.geometry.edges import Edges
from persist_ros.model.motion import Pose
from persist_ros.model.plan import RobotPlan
from persist_ros.model.settings.plant import Plant
from persist_ros.model.settings.tuning import Tuning
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order
from persist_ros.sim.collisions import starting_moments
from persist_ros.sim.localisation import Localiser
from persist_ros.sim.vehicles import Vehicle

_LOOK_EVERY = 10  # steps between looks at the controller's status
_BATCH = 4096  # places whose distances from the course are measured together


@dataclass(frozen=True)
class Tracking:
    """How one robot drove: its mean lap time, and its true distance from the course in metres.

    `concern` is the last thing that its controller had to say against the promise, if anything.
    """

    name: str
    laps: int
    lap_time: float
    planned_lap_time: float
    rms_error: float
    max_error: float
    concern: str = ""


class Ideal:
    """A robot that is always exactly where its plan says.

    When the clock reads zero it is `start` seconds into its lap: by default, in its slot.
    """

    def __init__(self, plan: RobotPlan, start: float | None = None) -> None:
        self.plan = plan
        self.start = (plan.slot.due(0.0) if plan.slot else 0.0) if start is None else start
        self.working = True  # at the time last asked for
        self._timeline = Timeline(plan)

    def pose_at(self, time: float) -> Pose:
        """The pose `time` seconds after the start of a lap."""
        path, arc = self.plan.path, self._timeline.arc_at(time)
        x, y = path.position_at(arc).tolist()
        self.working = True
        if standing := self._timeline.stand_at(time):
            stand, elapsed = standing
            halt, turned = stand.at(elapsed)
            self.working = halt.working
            heading = float(path.heading_before(stand.arc)) + turned
            return Pose(x, y, math.remainder(heading, math.tau))
        return Pose(x, y, float(path.heading_at(arc)))

    def adopt(self, plan: RobotPlan, clock: float) -> None:
        """Change to `plan` at the time `clock`: to its slot, or else to the nearest place."""
        moment, before = clock + self.start, self._timeline
        pose, arc = self.pose_at(moment), before.arc_at(moment) % before.length
        self.plan, self._timeline = plan, Timeline(plan)
        if plan.slot:
            self.start = plan.slot.due(0.0)
            return
        arcs, distances = plan.path.project(pose.x, pose.y)
        apart = np.abs(np.sin(np.pi * (arcs / plan.path.length - arc / before.length)))
        arc = float(arcs[np.argmin(distances + 1e-6 * plan.path.length * apart)])
        self.start = self._timeline.time_at(arc) - clock
        if standing := before.stand_at(moment):
            for stand in self._timeline.stands:
                if math.isclose(stand.arc, standing[0].arc, abs_tol=1e-6):
                    self.start = stand.arrival + min(standing[1], stand.seconds) - clock


class Tracked:
    """The vehicle that `plant` describes under its controller, from rest at `pose`.

    `index` is its place in the team, which gives it noise of its own.
    """

    start = 0.0  # its own time is the clock's

    def __init__(
        self, plan: RobotPlan, tuning: Tuning, plant: Plant, pose: Pose, index: int = 0
    ) -> None:
        self.plan = plan
        self.vehicle = Vehicle(pose, plant, plan.path.length, index)
        self.controller = Controller(tuning, self.vehicle.flies)
        self.controller.set_trajectory(plan)
        self._localiser = Localiser(plant, index)
        self._period = 1 / tuning.rate
        self._steps = 0
        self._before = pose
        self._places: list[tuple[float, float]] = []
        self._squares = self._worst = 0.0
        self._lap_times: list[float] = []
        self._concern = ""

    @property
    def working(self) -> bool:
        """Whether the footprint acts."""
        return self.controller.state is not State.RESTING

    def pose_at(self, time: float) -> Pose:
        """Drive on until `time`, which never falls, and return the true pose then."""
        while self._steps * self._period < time - 1e-9:
            self._step(self._steps * self._period)
        (x, y, yaw), before = self.vehicle.pose, self._before
        back = self._steps - time / self._period
        turned = math.remainder(yaw - before.yaw, math.tau)
        return Pose(x + back * (before.x - x), y + back * (before.y - y), yaw - back * turned)

    def adopt(self, plan: RobotPlan, clock: float) -> None:
        """Hand `plan` to the controller, which has been driven up to the time `clock`."""
        self._measure()
        self.plan = plan
        self.controller.set_trajectory(plan)

    @property
    def tracking(self) -> Tracking:
        """The record so far. The first lap, which starts from rest, is not timed."""
        self._look()
        self._measure()
        timed = self._lap_times[1:]
        return Tracking(
            self.plan.name,
            len(self._lap_times),
            sum(timed) / len(timed) if timed else math.nan,
            self.plan.period,
            math.sqrt(self._squares / max(self._steps, 1)),
            self._worst,
            self._concern,
        )

    def _step(self, now: float) -> None:
        controller, vehicle = self.controller, self.vehicle
        pose = self._before = vehicle.pose
        if fix := self._localiser.read(pose, now):
            controller.set_pose(fix.pose, now, fix.stamp)
        speed, yaw_rate = controller.step(now)
        drive = complex(*controller.velocity) if vehicle.flies else speed
        vehicle.step(drive, yaw_rate, self._period)
        self._steps += 1
        self._places.append(pose[:2])
        if self._steps % _LOOK_EVERY == 0:
            self._look()
        if len(self._places) >= _BATCH:
            self._measure()

    def _look(self) -> None:
        status = self.controller.status
        self._lap_times += [status.lap_time] * (status.laps - len(self._lap_times))
        if status.state in (State.OFF_ROUTE, State.STALE_POSE):
            self._concern = f"{status.state.value}: {status.reason}"
        elif status.concern and not self._concern.startswith(State.STALE_POSE.value):
            self._concern = status.concern

    def _measure(self) -> None:
        if self._places:
            vertices = self.plan.path.vertices
            course = Edges(vertices, np.roll(vertices, -1, axis=0))
            distances, self._places = course.distance(np.array(self._places)), []
            self._squares += float(distances @ distances)
            self._worst = max(self._worst, float(distances.max()))


def starting_pose(plan: RobotPlan, moment: float) -> Pose:
    """Where a robot is put down that is to start `moment` seconds into its lap."""
    if moment or plan.slot:
        return Ideal(plan).pose_at(moment + 1e-9)
    x, y = plan.path.vertices[0].tolist()
    return Pose(x, y, float(plan.path.headings[0]))


def tracked(
    task: Task,
    robots: Sequence[RobotPlan],
    lag: float | None,
    phases: Sequence[float] | None = None,
) -> list[Tracked]:
    """A controlled vehicle for each of `task`'s robots, with its own lag unless one is given.

    `phases` are the shares of a lap at which they start: by default in their slots, or in a queue.
    """
    if phases is not None and (len(phases) != len(robots) or not all(map(math.isfinite, phases))):
        raise InputError("phases", f"are {list(phases)}", "Give one number for each robot.")
    if lag is not None and not 0 <= lag <= 10:
        raise InputError("lag", f"is {lag}", "Give from 0 to 10 seconds.")
    plans = in_task_order(task, robots)
    if phases is None:
        moments = starting_moments(task.robots, plans)
    else:
        moments = [phase * plan.period for phase, plan in zip(phases, plans, strict=True)]
    drivers = []
    for index, (plan, robot, moment) in enumerate(zip(plans, task.robots, moments, strict=True)):
        plant = (robot.plant if lag is None else replace(robot.plant, lag=lag)).fitted_to(robot)
        drivers.append(Tracked(plan, robot.tuning, plant, starting_pose(plan, moment), index))
    return drivers
