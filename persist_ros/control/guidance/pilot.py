"""Drives one plan: decides how fast to go and where to stand, and has the law carry that out."""

from __future__ import annotations

import math

import numpy as np

from persist_ros.control.estimation.estimator import Estimate, Estimator
from persist_ros.control.guidance.aim import Aim
from persist_ros.control.guidance.coaxing import Coaxer
from persist_ros.control.guidance.halting import Halting
from persist_ros.control.guidance.progress import Progress
from persist_ros.control.guidance.reference import Reference
from persist_ros.control.guidance.timekeeping import Timekeeper
from persist_ros.control.guidance.way import Way
from persist_ros.control.states import State
from persist_ros.control.steering.flight import FlightLaw
from persist_ros.control.steering.law import TrackingLaw, settling_heading
from persist_ros.control.steering.limiter import stopping_speed
from persist_ros.control.steering.target import Target
from persist_ros.model.plan import RobotPlan
from persist_ros.model.settings.tuning import Tuning

_ARRIVED = 0.002  # seconds at the top speed; a robot that is nearer to a halt is there
_NARROW_TURN = math.radians(80)  # the most that is driven round, unplanned, among obstacles
_NO_PIVOT = "the robot does not turn on the spot; if it cannot, set limits.turning_radius"


class Pilot:
    """Holds all that belongs to one plan. The `law` and the `coaxer` outlast it."""

    def __init__(
        self, plan: RobotPlan, tuning: Tuning, law: TrackingLaw | FlightLaw, coaxer: Coaxer
    ) -> None:
        self.plan = plan
        self.reference = Reference(plan, 1 / tuning.rate)
        self.progress = Progress(self.reference)
        self.halting = Halting(self.reference, self.progress)
        self.keeper = Timekeeper(plan, tuning.lookahead) if plan.slot else None
        flying = isinstance(law, FlightLaw)
        self.way = Way(tuning, self.reference, flying)
        self.speed = 0.0  # the last that was asked for
        self._aim = Aim(self.reference, self.progress, tuning.velocity_gain, flying)
        self._law, self._coaxer = law, coaxer
        self._setting_off = self._placed = False
        self._settled_arc = 0.0
        self._waiting_place: complex | None = None

    @property
    def moment(self) -> float:
        """How many seconds into its lap the plan has the robot where it is."""
        timeline = self.reference.timeline
        if self.halting.elapsed is None:
            return timeline.time_at(self.progress.arc) % timeline.period
        stand = self.halting.stand
        return (stand.arrival + min(self.halting.elapsed, stand.seconds)) % timeline.period

    def take_over(self, other: Pilot) -> None:
        """Carry on from the plan that was being driven: exactly, if the course is the same."""
        self.speed = other.speed
        same = np.array_equal(self.plan.path.vertices, other.plan.path.vertices)
        self.progress.take_over(other.progress, same)
        if same and other._placed:
            self._placed, self._settled_arc = True, other._settled_arc
            self.halting.locate(self.halting.take_over(other.halting))

    def find(self, robot: Estimate, reach: float) -> float:
        """Search for a robot that may have been moved; return how far along the course it was.

        One that is over `reach` metres from the course keeps the place that it last had.
        """
        progress, before = self.progress, self.progress.arc
        self.way.forget()
        if not progress.recover(robot.pose, reach):
            return 0.0
        if not self._placed:
            self._placed = True
            self.halting.locate(kept=False)
            return 0.0
        progress.arc = before + math.remainder(progress.arc - before, self.reference.length)
        self.halting.locate(kept=abs(progress.arc - before) <= progress.slack)
        return progress.arc - before

    def step(
        self, robot: Estimate, senses: Estimator, clock: float, doubt: str, dt: float
    ) -> tuple[State, str]:
        """Have the law work out the next command, and say what the robot is doing."""
        limits, progress = self.plan.limits, self.progress
        pace, ceiling, reason = None, math.inf, ""
        if self.keeper:
            arc, last = progress.arc % self.reference.length, self._law.command.linear
            advice = self.keeper.advise(clock, arc, self.moment, last, doubt)
            pace, ceiling, reason = advice.pace, advice.ceiling, advice.reason
        target, room = self._aim.along_course(robot, pace)
        straight = self.way.straight
        near = max(_ARRIVED * self.reference.top_speed, self._coaxer.floor**2 / limits.acceleration)
        if self.halting.elapsed is None and room <= near and not straight:
            straight = abs(progress.offset) > senses.tolerance and not limits.turning_radius
            if not straight:
                self.halting.arrive(math.sqrt(2 * max(room, 0.0) / limits.acceleration))
        if self.halting.elapsed is not None:
            if doing := self._halt(robot, senses, target, dt):
                return doing
            target, room = self._aim.along_course(robot, pace)
        if not ceiling:
            if self._waiting_place is None:
                self._waiting_place = self._aim.resting_place(robot)
            self._stand(robot, target._replace(place=self._waiting_place), 0.0, dt)
            return State.WAITING, reason
        self._waiting_place = None
        if straight:
            target, room = self._aim.straight_to_course(robot, target)
            reason = reason or "driving straight to the course"
        gain = robot.traits.speed_gain
        ceiling = min(stopping_speed(limits, room / gain, dt), ceiling / gain)
        self._drive(robot, senses, target, ceiling, dt)
        if senses.turning.held:
            pivoting = self._law.pivoting or self._law.rolling
            return State.HELD, _NO_PIVOT if pivoting else "the robot does not turn as commanded"
        if senses.driving.held:
            return State.HELD, "the robot does not move as commanded"
        return State.TRACKING, reason or "following the plan"

    def _halt(
        self, robot: Estimate, senses: Estimator, target: Target, dt: float
    ) -> tuple[State, str] | None:
        """Stand or turn at a halt, and say so; None once it is over."""
        assert self.halting.elapsed is not None
        halt = self.halting.stand.at(self.halting.elapsed)[0]
        place = complex(*self.reference.pose_at(self.progress.span[1])[:2])
        yaw_rate = self.halting.yaw_rate(settling_heading(robot), dt)
        if yaw_rate is None:
            return None
        self._stand(robot, target._replace(place=place), yaw_rate, dt)
        if not halt.working:
            return State.RESTING, "standing at a stop, and not working"
        if senses.turning.held:
            return State.HELD, _NO_PIVOT
        return State.TRACKING, "turning on the spot" if halt.turn else "standing at a stop"

    def _stand(self, robot: Estimate, target: Target, yaw_rate: float, dt: float) -> None:
        self._law.stand(robot, target, yaw_rate, self.plan.limits, dt)
        self._coaxer.interrupt()
        self.speed, self._setting_off = 0.0, True

    def _drive(
        self, robot: Estimate, senses: Estimator, target: Target, ceiling: float, dt: float
    ) -> None:
        """Speeds here are as commanded, which is before the base's gain."""
        law, coaxer, limits, traits = self._law, self._coaxer, self.plan.limits, robot.traits
        last, gain = law.command.linear, traits.speed_gain
        planned = min(target.speed / gain, ceiling)
        if target.curvature:  # only a plan made without these limits is slowed
            planned = min(planned, 1.05 * limits.cornering_speed(1 / abs(target.curvature)) / gain)
        self.speed = planned * gain
        settled = self.progress.arc + traits.lag * robot.speed
        gained, self._settled_arc = (settled - self._settled_arc) / gain, settled
        if senses.driving.held or (senses.turning.held and not law.pivoting):
            top = self.reference.top_speed * senses.driving.held
            speed = coaxer.held(planned, target.min_speed, top, last, senses.reaction, dt)
        else:
            speed = coaxer.free(planned, last, gained, senses.driving.answers, dt)
        if law.pivoting or law.rolling:
            roomy = self.plan.obstacles is None or abs(law.error) < _NARROW_TURN
            law.rolling = coaxer.rolls(senses.turning, law.rolling, last, dt) and roomy
        slowest = speed - abs(robot.wind) / gain
        if isinstance(law, TrackingLaw) and coaxer.floor and slowest < coaxer.floor:
            # To count on a drift would put the command in the dead band, where nothing is learned.
            robot = robot._replace(wind=0j)
        most = speed if speed > planned else min(target.max_speed, ceiling)
        exact = self._setting_off or speed != planned or speed == ceiling or speed < coaxer.floor
        law.step(robot, target._replace(speed=speed * gain, max_speed=most), limits, dt, exact)
        self._setting_off &= law.command.linear - last > 0.99 * limits.acceleration * dt
        self._setting_off |= senses.driving.held
