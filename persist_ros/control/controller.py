"""One robot's controller: the state machine that decides whether the robot may move."""

from __future__ import annotations

import math

from persist_ros.control.estimation.estimator import Estimate, Estimator
from persist_ros.control.estimation.intake import Intake
from persist_ros.control.estimation.response import Order
from persist_ros.control.guidance.coaxing import Coaxer
from persist_ros.control.guidance.pilot import Pilot
from persist_ros.control.states import State as State
from persist_ros.control.states import Status as Status
from persist_ros.control.steering.flight import FlightLaw
from persist_ros.control.steering.law import TrackingLaw
from persist_ros.control.watch import Watch
from persist_ros.model.motion import STOP, Command, Pose
from persist_ros.model.plan import RobotPlan
from persist_ros.model.settings.tuning import Tuning

_OVERRUN = 1.5  # seconds for which the estimate may run on ahead of a robot that is suddenly held


class Controller:
    """Turns a trajectory and poses into commands, and commands zero whenever in doubt.

    Call `step` at `tuning.rate`. Times are in seconds, all on one clock. A controller that is
    `flying` steers a multicopter, by `velocity`.
    """

    def __init__(self, tuning: Tuning, flying: bool = False) -> None:
        self._tuning, self._flying = tuning, flying
        self._law = FlightLaw(tuning) if flying else TrackingLaw(tuning)
        self._intake, self._estimator = Intake(tuning), Estimator(tuning, flying)
        self._coaxer, self._watch = Coaxer(), Watch()
        self._pilot: Pilot | None = None
        self._next: Pilot | None = None
        self._max_distance = math.inf
        self._trajectory_fault = self._pause = self._stand_by = self._clock_doubt = ""
        self._latched = self._shut_down = False
        self._state, self._reason = State.NO_TRAJECTORY, "waiting for a trajectory"
        self._time: float | None = None
        self._clock = 0.0
        self._moment: float | None = None
        self._placed = False

    @property
    def state(self) -> State:
        """The state after the last step, which is cheaper to ask for than the whole `status`."""
        return self._state

    @property
    def status(self) -> Status:
        """What the last step decided."""
        pilot, watch, senses = self._pilot, self._watch, self._estimator
        error = arc = lateness = math.nan
        if pilot and self._placed:
            error, arc = pilot.progress.distance, pilot.progress.arc % pilot.reference.length
            if pilot.keeper:
                lateness = pilot.keeper.lateness(self._clock + senses.traits.delay, pilot.moment)
        noise = math.sqrt(senses.noise.variance)
        figures = senses.traits._asdict() | {
            "dead_band": self._coaxer.floor,
            "pose_rate": 1 / self._intake.interval,
            "pose_latency": senses.latency,
            "pose_noise": noise,
            "pose_jumps": senses.jumps.count,
            "lap_delay": watch.delay,
            "lateness": lateness,
        }
        concern = watch.concern(senses.traits, noise, timed=not math.isnan(lateness))
        concern = "; ".join(filter(None, (self._clock_doubt, concern)))
        where = error, watch.laps, arc, watch.lap_time, lateness
        return Status(self._state, self._reason, *where, concern, figures, self._latched)

    @property
    def velocity(self) -> tuple[float, float]:
        """A multicopter's command from the last step: x and y in the plan's frame, in m/s."""
        return self._law.velocity.real, self._law.velocity.imag

    def set_trajectory(self, plan: RobotPlan) -> None:
        """Adopt `plan`. A moving robot carries on from where it is, at the speed it has.

        A timetable that starts later waits until then, if there is a plan to drive meanwhile.
        """
        self._next = Pilot(plan, self._tuning, self._law, self._coaxer)
        if self._pilot is None or self._trajectory_fault or not plan.slot:
            self._adopt(self._next)
        self._trajectory_fault = ""

    def reject_trajectory(self, reason: str) -> None:
        """Stop until a sound trajectory arrives."""
        self._trajectory_fault, self._next = reason, None

    def set_pose(self, pose: Pose, time: float, stamp: float | None = None) -> None:
        """Record a `pose` in the plan's frame, which came at `time` and was taken at `stamp`.

        A stamp that is in the future, or older than `max_pose_age`, is ignored.
        """
        taken = self._intake.accept(pose, time, stamp)
        if taken is not None:
            now = time if self._time is None else max(time, self._time)
            self._estimator.observe(pose, taken, min(now - taken, self._tuning.pose_timeout + 1))

    def reject_pose(self, reason: str) -> None:
        """Stop until a sound pose arrives."""
        self._intake.complaint = reason

    def pause(self) -> None:
        """Stop until `resume`."""
        self._pause = self._pause or "paused; call resume to carry on"

    def latch(self, reason: str) -> None:
        """Stop until `resume`, because of a fault that a person must look into."""
        self._pause, self._latched = reason, True

    def resume(self) -> None:
        """Carry on from wherever the robot now is."""
        self._pause, self._latched = "", False

    def stand_by(self, reason: str) -> None:
        """Stop for `reason`, until this is called with none."""
        self._stand_by = reason

    def doubt_clock(self, reason: str) -> None:
        """Keep out of shared stretches for `reason`, until this is called with none."""
        self._clock_doubt = reason

    def shut_down(self) -> None:
        """Stop for good."""
        self._shut_down = True

    def step(self, time: float, clock: float | None = None) -> Command:
        """The command to send now. `clock` is the time by a timetable's clock, if that differs."""
        self._clock = clock = time if clock is None else clock
        elapsed = 0.0 if self._time is None else time - self._time
        if elapsed < 0:
            self._estimator.restart()
        self._time, elapsed = time, max(elapsed, 0.0)
        self._watch.wait(elapsed, "" if self._state is State.TRACKING else self._state.value)
        if self._next and (not self._next.plan.slot or clock >= self._next.plan.slot.start):
            self._adopt(self._next)
        dt = min(elapsed, 2 / self._tuning.rate)  # a late step makes up for nothing
        fault = self._fault(time)
        self._placed = not fault
        if not fault:
            assert self._pilot is not None
            robot = self._estimator.foresee(time)
            fault = self._locate(self._pilot, robot, dt)
        if fault:
            self._state, self._reason = fault
            self._law.stop()
            self._coaxer.interrupt()
        elif dt:
            assert self._pilot is not None
            clock += robot.traits.delay
            doing = self._pilot.step(robot, self._estimator, clock, self._clock_doubt, dt)
            self._state, self._reason = doing
        elif not self._state.moving:
            self._state, self._reason = State.TRACKING, "following the plan"
        speed, yaw_rate = command = self._law.command
        doubtful = 0 < speed < 0.99 * self._coaxer.floor
        drive = self._law.velocity if self._flying else speed
        order = Order(drive / 2 if doubtful else drive, yaw_rate, doubtful)
        self._estimator.sent(time, order, self._state.moving)
        return command if self._state.moving else STOP

    def _adopt(self, pilot: Pilot) -> None:
        plan, top = pilot.plan, pilot.reference.top_speed
        if self._pilot:
            pilot.take_over(self._pilot)
        self._pilot, self._next, self._moment = pilot, None, None
        self._placed &= not math.isnan(pilot.progress.distance)
        self._max_distance = self._tuning.farthest(top, plan.limits.turning_radius)
        self._estimator.set_scale(top, min(max(0.6, top), self._max_distance / 2))
        self._watch.set_plan(plan)
        self._law.change_plan()

    def _fault(self, time: float) -> tuple[State, str] | None:
        if self._shut_down:
            return State.SHUT_DOWN, "shutting down"
        if self._pause:
            return State.PAUSED, self._pause
        if self._trajectory_fault:
            return State.BAD_TRAJECTORY, self._trajectory_fault
        if self._pilot is None:
            return State.NO_TRAJECTORY, "waiting for a trajectory"
        return self._intake.fault(time)

    def _locate(self, pilot: Pilot, robot: Estimate, dt: float) -> tuple[State, str] | None:
        """Bring the robot's place on its course up to date, and say why it may not go on."""
        progress = pilot.progress
        gained = progress.follow(robot.pose, dt, pilot.speed) if self._state.moving else None
        if gained is None or progress.distance > self._max_distance:
            gained = (gained or 0.0) + pilot.find(robot, self._max_distance)
            slack = progress.slack + self._estimator.tolerance
            if not -slack - _OVERRUN * pilot.reference.top_speed <= gained <= slack:
                if self._moment is not None:
                    self._watch.skip(gained)
                gained, self._moment = 0.0, None
        if not progress.distance <= self._max_distance:
            limit = f"max_distance is {self._max_distance:.3g} m"
            return State.OFF_ROUTE, f"{progress.distance:.3g} m from the route's course; {limit}"
        pilot.way.judge(progress, robot.pose, self._estimator.tolerance)
        if pilot.way.blocked:
            return State.OFF_ROUTE, pilot.way.blocked
        if self._stand_by:
            return State.STANDING_BY, self._stand_by
        before, self._moment = self._moment, pilot.moment
        planned = 0 if before is None else math.remainder(self._moment - before, pilot.plan.period)
        self._watch.drive(gained / pilot.reference.length, planned, progress.offset, dt)
        return None
