"""Works out a law's target from the reference, allowing for the base's lag."""

from __future__ import annotations

import cmath
import math

from persist_ros.control.estimation.estimator import LEAST_WIND, Estimate
from persist_ros.control.guidance.progress import Progress
from persist_ros.control.guidance.reference import Reference
from persist_ros.control.steering.law import turn_lead
from persist_ros.control.steering.target import Target

_SLUGGISH = 0.5  # seconds of lag at which a speed error is added in full to the command
_MOST_PUSH = 0.2  # share of the planned speed that may be added, so that a start is no rush
_STRAIGHT = 0.25  # share of the planned speed at which a robot drives straight to its course


class Aim:
    """Targets for a robot that has made `progress`, and is steered at the rate `gain`."""

    def __init__(self, reference: Reference, progress: Progress, gain: float, flying: bool) -> None:
        self._reference, self._progress = reference, progress
        self._gain, self._flying = gain, flying
        self._headroom = float((reference.plan.max_speeds / reference.plan.speeds).min())

    def along_course(self, robot: Estimate, pace: float | None) -> tuple[Target, float]:
        """The target at `pace` times the planned speed, and the metres left to the next halt.

        With no `pace`, a base that cannot keep up is slow throughout the lap, so that each point
        keeps its share of it.
        """
        reference, progress, traits = self._reference, self._progress, robot.traits
        if pace is None:
            pace = min(1.0, traits.speed_gain * self._headroom)
        x, y, tangent = progress.on_course
        along = max((robot.velocity * cmath.rect(1.0, -tangent)).real, 0.0)

        def ahead(seconds: float) -> float:
            return progress.within(progress.arc + seconds * along)

        speed, low, high = reference.speeds_at(ahead(traits.lag))
        speed *= pace
        if traits.lag:
            here = min(reference.speeds_at(progress.arc)[0] * pace, high)
            push = min(here - along, _MOST_PUSH * here) * min(traits.lag / _SLUGGISH, 1.0)
            speed = max(speed + push, min(speed, low))
        lead = turn_lead(traits.turn_lag, self._gain)
        heading, curvature = reference.bend_at(ahead(lead))
        heading += (traits.turn_lag - lead) * along * curvature
        lean = 0.0
        if self._flying:
            before, after = (reference.pose_at(ahead(side * traits.lag))[2] for side in (-0.5, 0.5))
            lean = math.remainder(after - before, math.tau)
        windy = abs(robot.wind) > LEAST_WIND * reference.top_speed
        speeds = min(speed, high), low, reference.top_speed if windy else high
        target = Target(complex(x, y), tangent, progress.offset, heading, curvature, *speeds, lean)
        return target, progress.span[1] - progress.arc - traits.lag * along

    def straight_to_course(self, robot: Estimate, target: Target) -> tuple[Target, float]:
        """The target for driving straight to `target`'s place, and the metres left to there."""
        gap = target.place - complex(robot.pose.x, robot.pose.y)
        way, speed = cmath.phase(gap), max(target.min_speed, _STRAIGHT * target.speed)
        target = target._replace(tangent=way, heading=way, offset=0.0, curvature=0.0, lean=0.0)
        return target._replace(speed=speed), abs(gap) - robot.traits.lag * robot.speed

    def resting_place(self, robot: Estimate) -> complex:
        """The place on the course at which the robot comes to rest if it brakes now."""
        braking = robot.speed / self._reference.plan.limits.acceleration / 2
        arc = self._progress.arc + robot.speed * (robot.traits.lag + braking)
        return complex(*self._reference.pose_at(self._progress.within(arc))[:2])
