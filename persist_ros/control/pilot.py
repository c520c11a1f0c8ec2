"""Drives one plan: decides how fast to go and where to stand, and has the law carry that out."""

from __future__ import annotations

import cmath
import math

import numpy as np

from persist_ros.control.coaxing import Coaxer
from persist_ros.control.estimator import LEAST_WIND, Estimate, Estimator
from persist_ros.control.flight import FlightLaw
from persist_ros.control.halting import Halting
from persist_ros.control.law import TrackingLaw, settling_heading, turn_lead
from persist_ros.control.limiter import stopping_speed
from persist_ros.control.progress import Progress
from persist_ros.control.reference import Reference, Target
from persist_ros.control.states import State
from persist_ros.control.timekeeping import Advice, Timekeeper
from persist_ros.control.way import Way
from persist_ros.model.plan import RobotPlan
from persist_ros.model.tuning import Tuning

_ARRIVED = 0.002  # seconds at the top speed; a robot that is nearer to a halt is there
_SLUGGISH = 0.5  # seconds of lag at which a speed error is added in full to the command
_MOST_PUSH = 0.2  # share of the planned speed that may be added, so that a start is no rush
_NARROW_TURN = math.radians(80)  # the most that is driven round, unplanned, among obstacles
_NO_PIVOT = "the robot does not turn on the spot; if it cannot, set limits.turning_radius"
_ON_TIME = Advice(1.0, math.inf, math.nan)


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
        self._flying = isinstance(law, FlightLaw)
        self.way = Way(tuning, self.reference, self._flying)
        self.speed = 0.0  # the last that was asked for
        self._tuning, self._law, self._coaxer = tuning, law, coaxer
        self._headroom = float((plan.max_speeds / plan.speeds).min())
        self._setting_off = self._placed = False
        self._calm = LEAST_WIND * self.reference.top_speed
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

    def find(self, robot: Estimate) -> float:
        """Search for a robot that may have been moved; return how far along the course it was."""
        progress, before = self.progress, self.progress.arc
        progress.recover(robot.pose)
        moved = math.remainder(progress.arc - before, self.reference.length) if self._placed else 0
        if self._placed:
            progress.arc = before + moved
        self.halting.locate(kept=self._placed and abs(moved) <= progress.slack)
        self.way.forget()
        moved, self._placed = progress.arc - before if self._placed else 0.0, True
        return moved

    def step(
        self, robot: Estimate, senses: Estimator, clock: float, doubt: str, dt: float
    ) -> tuple[State, str]:
        """Have the law work out the next command, and say what the robot is doing."""
        limits, progress, law = self.plan.limits, self.progress, self._law
        advice = _ON_TIME
        if self.keeper:
            arc = progress.arc % self.reference.length
            advice = self.keeper.advise(clock, arc, self.moment, law.command.linear, doubt)
        target, room = self._target(robot, advice)
        near = max(_ARRIVED * self.reference.top_speed, self._coaxer.floor**2 / limits.acceleration)
        if self.halting.elapsed is None and room <= near and not self.way.straight:
            self.halting.arrive(math.sqrt(2 * max(room, 0.0) / limits.acceleration))
        if self.halting.elapsed is not None:
            halt = self.halting.stand.at(self.halting.elapsed)[0]
            yaw_rate = self.halting.yaw_rate(settling_heading(robot), dt)
            if yaw_rate is not None:
                place = complex(*self.reference.pose_at(progress.span[1])[:2])
                law.stand(robot, target._replace(place=place), yaw_rate, limits, dt)
                self.speed = 0.0
                self._coaxer.interrupt()
                if not halt.working:
                    return State.RESTING, "standing at a stop, and not working"
                if senses.turning.held:
                    return State.HELD, _NO_PIVOT
                return State.TRACKING, "turning on the spot" if halt.turn else "standing at a stop"
            self._setting_off = True
            target, room = self._target(robot, advice)
        if not advice.ceiling:
            law.stand(robot, target._replace(place=self._wait_at(robot)), 0.0, limits, dt)
            self.speed, self._setting_off = 0.0, True
            self._coaxer.interrupt()
            return State.WAITING, advice.reason
        self._waiting_place = None
        if self.way.straight:
            target, room = self._straight(robot, target)
        state, reason = self._drive(robot, senses, target, room, advice.ceiling, dt)
        return state, advice.reason if state is State.TRACKING and advice.reason else reason

    def _drive(
        self,
        robot: Estimate,
        senses: Estimator,
        target: Target,
        room: float,
        ceiling: float,
        dt: float,
    ) -> tuple[State, str]:
        law, limits, traits = self._law, self.plan.limits, robot.traits
        last, gain = law.command.linear, traits.speed_gain
        braking = min(stopping_speed(limits, room / gain, dt) * gain, ceiling)
        speed = self.speed = min(target.speed, braking)
        settled = self.progress.arc + traits.lag * robot.speed
        gained, self._settled_arc = settled - self._settled_arc, settled
        if senses.driving.held or (senses.turning.held and not law.pivoting):
            reaction = traits.delay + senses.latency + min(traits.lag, 0.3) + senses.driving.memory
            top = self.reference.top_speed if senses.driving.held else 0.0
            offer = self._coaxer.held(speed / gain, target.min_speed, top, last, reaction, dt)
            offer = min(offer, ceiling)
        else:
            offer = self._coaxer.free(speed / gain, last, gained / gain, senses.driving.answers, dt)
        if law.pivoting or law.rolling:
            roomy = self.plan.obstacles is None or abs(law.error) < _NARROW_TURN
            law.rolling = self._coaxer.rolls(senses.turning, law.rolling, last, dt) and roomy
        coaxed = offer != speed / gain
        most = max(offer * coaxed, min(target.max_speed, braking / gain))
        if target.curvature and not coaxed:  # only a plan made without these limits is slowed
            offer = min(offer, 1.05 * limits.cornering_speed(1 / abs(target.curvature)) / gain)
        exact = coaxed or self._setting_off or braking < target.speed
        exact |= offer < self._coaxer.floor
        law.step(robot, target._replace(speed=offer * gain, max_speed=most), limits, dt, exact)
        self._setting_off &= law.command.linear - last > 0.99 * limits.acceleration * dt
        self._setting_off |= senses.driving.held
        if senses.turning.held and (law.pivoting or law.rolling):
            return State.HELD, _NO_PIVOT
        if senses.turning.held:
            return State.HELD, "the robot does not turn as commanded"
        if senses.driving.held:
            return State.HELD, "the robot does not move as commanded"
        return State.TRACKING, "following the plan"

    def _target(self, robot: Estimate, advice: Advice) -> tuple[Target, float]:
        """What the plan asks, and the metres in which the robot must be able to stop."""
        reference, progress, traits = self.reference, self.progress, robot.traits
        x, y, tangent = progress.on_course
        along = max((robot.velocity * cmath.rect(1.0, -tangent)).real, 0.0)
        settled = progress.arc + traits.lag * along
        speed, low, high = reference.speeds_at(progress.within(settled))
        lead = turn_lead(traits.turn_lag, self._tuning.velocity_gain)
        heading, curvature = reference.bend_at(progress.within(progress.arc + lead * along))
        bend = heading + (traits.turn_lag - lead) * along * curvature, curvature
        # With no timetable a slow base is slow throughout, so each point keeps its share of a lap.
        pace = advice.pace if self.keeper else min(1.0, traits.speed_gain * self._headroom)
        speed, here = speed * pace, min(reference.speeds_at(progress.arc)[0] * pace, high)
        shortfall = min(here - along, _MOST_PUSH * here)
        push = shortfall * min(traits.lag / _SLUGGISH, 1.0)
        speed = min(max(speed + push, min(speed, low)), high)
        lean, half = 0.0, traits.lag * along / 2
        if self._flying:
            ends = (reference.pose_at(progress.within(progress.arc + s))[2] for s in (-half, half))
            lean = math.remainder(-next(ends) + next(ends), math.tau)
        top = reference.top_speed if abs(robot.wind) > self._calm else high
        target = Target(complex(x, y), tangent, progress.offset, *bend, speed, low, top, lean)
        return target, progress.span[1] - settled

    def _straight(self, robot: Estimate, target: Target) -> tuple[Target, float]:
        """The target for driving straight to the course."""
        gap = target.place - complex(robot.pose.x, robot.pose.y)
        way = cmath.phase(gap)
        target = target._replace(tangent=way, heading=way, offset=0.0, curvature=0.0, lean=0.0)
        speed = max(target.min_speed, target.speed / 4)
        return target._replace(speed=speed), abs(gap) - robot.traits.lag * robot.speed

    def _wait_at(self, robot: Estimate) -> complex:
        """The place on the course at which a multicopter that is told to wait comes to rest."""
        if self._waiting_place is None:
            ahead = robot.speed * (
                robot.traits.lag + robot.speed / self.plan.limits.acceleration / 2
            )
            arc = self.progress.within(self.progress.arc + ahead)
            self._waiting_place = complex(*self.reference.pose_at(arc)[:2])
        return self._waiting_place
