"""One robot's controller: the state machine that decides whether the robot may move."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from persist_ros.control.hold import HoldDetector
from persist_ros.control.law import TrackingLaw
from persist_ros.control.progress import Progress
from persist_ros.control.reference import Reference
from persist_ros.model.link import Tuning
from persist_ros.model.motion import STOP, Command, Pose
from persist_ros.model.plan import RobotPlan

_CREEP = 0.25  # share of the planned speed offered to a robot that is held


class State(str, Enum):
    """The controller's states. The first whose cause is present is the one it is in."""

    SHUT_DOWN = "shut_down"
    PAUSED = "paused"
    BAD_TRAJECTORY = "bad_trajectory"
    NO_TRAJECTORY = "no_trajectory"
    BAD_POSE = "bad_pose"
    NO_POSE = "no_pose"
    STALE_POSE = "stale_pose"
    OFF_ROUTE = "off_route"
    HELD = "held"
    TRACKING = "tracking"

    @property
    def moving(self) -> bool:
        """Whether a command other than zero is allowed."""
        return self in (State.HELD, State.TRACKING)


@dataclass(frozen=True)
class Status:
    """The state after the last step, and why.

    `tracking_error` is the distance from the route and `arc` the place along it, in metres.
    `lap_time` is what the last whole lap took. Each is NaN while unknown.
    """

    state: State
    reason: str
    tracking_error: float
    laps: int
    arc: float
    lap_time: float


class Controller:
    """Turns a trajectory and poses into commands, and commands zero whenever in doubt.

    Call `step` at `tuning.rate`. Times are in seconds, all on one clock.
    """

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._law = TrackingLaw(tuning)
        self._hold = HoldDetector()
        self._route: tuple[Reference, Progress] | None = None
        self._max_distance = math.inf
        self._trajectory_fault = ""
        self._pose: Pose | None = None
        self._pose_time = 0.0
        self._pose_fault = ""
        self._paused = False
        self._shut_down = False
        self._state, self._reason = State.NO_TRAJECTORY, "waiting for a trajectory"
        self._time: float | None = None
        self._planned_speed = 0.0
        self._laps = 0
        self._lap_share = 0.0
        self._lap_elapsed = 0.0
        self._lap_time = math.nan

    @property
    def status(self) -> Status:
        """What the last step decided."""
        error, arc = math.nan, math.nan
        if self._route and (self._state.moving or self._state is State.OFF_ROUTE):
            error, arc = self._route[1].distance, self._route[1].arc
        return Status(self._state, self._reason, error, self._laps, arc, self._lap_time)

    def set_trajectory(self, plan: RobotPlan) -> None:
        """Adopt `plan`. A moving robot carries on from where it is, at the speed it has."""
        reference = Reference(plan, 1 / self._tuning.rate, self._tuning.lookahead)
        guess = None
        if self._route:
            guess = self._route[1].arc / self._route[0].length * reference.length
        self._route = reference, Progress(reference, guess)
        self._max_distance = self._tuning.max_distance or max(2.0, 5 * plan.max_speeds.max())
        self._trajectory_fault = ""
        self._law.change_plan()

    def reject_trajectory(self, reason: str) -> None:
        """Stop until a sound trajectory arrives."""
        self._trajectory_fault = reason

    def set_pose(self, pose: Pose, time: float) -> None:
        """Record that the robot was at `pose`, in the plan's frame, at `time`."""
        if all(map(math.isfinite, (*pose, time))):
            self._pose, self._pose_time, self._pose_fault = pose, time, ""
        else:
            self.reject_pose("the pose holds NaN or infinity")

    def reject_pose(self, reason: str) -> None:
        """Stop until a sound pose arrives."""
        self._pose_fault = reason

    def pause(self) -> None:
        """Stop until `resume`."""
        self._paused = True

    def resume(self) -> None:
        """Carry on from wherever the robot now is."""
        self._paused = False

    def shut_down(self) -> None:
        """Stop for good."""
        self._shut_down = True

    def step(self, time: float) -> Command:
        """The command to send now."""
        elapsed = 0.0 if self._time is None else max(time - self._time, 0.0)
        self._time = time
        self._lap_elapsed += elapsed
        fault = self._fault(time)
        if fault:
            return self._stop(*fault)
        assert self._route is not None and self._pose is not None
        reference, progress = self._route
        dt = min(elapsed, 2 / self._tuning.rate)  # a late step makes up for nothing

        pose = self._pose.advanced(self._law.command, max(time - self._pose_time, 0.0))
        if self._state.moving:
            gained = progress.follow(pose, dt, self._planned_speed)
            self._count_laps(gained / reference.length, dt)
            if dt:
                self._hold.update(self._law.command.linear, gained / dt, dt)
        if not self._state.moving or progress.distance > self._max_distance:
            progress.recover(pose)
        if not progress.distance <= self._max_distance:
            limit = f"max_distance is {self._max_distance:.3g} m"
            return self._stop(State.OFF_ROUTE, f"{progress.distance:.3g} m from the route; {limit}")

        target = reference.target_at(progress.arc)
        self._planned_speed = target.speed
        self._state, self._reason = State.TRACKING, "following the plan"
        if self._hold.held:
            self._state, self._reason = State.HELD, "the robot does not move as commanded"
            creep = max(_CREEP * target.speed, min(target.min_speed, target.speed))
            target = target._replace(speed=creep)
            self._law.change_plan()
        if not dt:
            return self._law.command
        return self._law.step(pose, target, reference.plan.limits, dt)

    def _fault(self, time: float) -> tuple[State, str] | None:
        if self._shut_down:
            return State.SHUT_DOWN, "shutting down"
        if self._paused:
            return State.PAUSED, "paused; call resume to carry on"
        if self._trajectory_fault:
            return State.BAD_TRAJECTORY, self._trajectory_fault
        if self._route is None:
            return State.NO_TRAJECTORY, "waiting for a trajectory"
        if self._pose_fault:
            return State.BAD_POSE, self._pose_fault
        if self._pose is None:
            return State.NO_POSE, "waiting for a pose"
        age = time - self._pose_time
        if age > self._tuning.pose_timeout:
            return State.STALE_POSE, f"the last pose is {age:.1f} s old"
        if age < -self._tuning.pose_timeout:
            self._pose = None  # or it would look fresh once the clock caught up
            return State.NO_POSE, "the clock jumped back; waiting for a new pose"
        return None

    def _stop(self, state: State, reason: str) -> Command:
        self._state, self._reason = state, reason
        self._law.stop()
        self._hold = HoldDetector()
        return STOP

    def _count_laps(self, share: float, dt: float) -> None:
        self._lap_share += share
        if self._lap_share >= 1:
            self._laps += 1
            self._lap_share -= 1
            overrun = dt * self._lap_share / share
            self._lap_time, self._lap_elapsed = self._lap_elapsed - overrun, overrun
