"""The tracking law: dynamic feedback linearisation (Oriolo, De Luca and Vendittelli, 2002)."""

from __future__ import annotations

import cmath
import math

from persist_ros.control.estimation.estimator import Estimate
from persist_ros.control.steering.limiter import limit, top_yaw_rate
from persist_ros.control.steering.target import Target
from persist_ros.model.motion import STOP, Command
from persist_ros.model.robot import Limits
from persist_ros.model.settings.tuning import Tuning

_STEEPEST_APPROACH = math.tan(math.radians(60))
_SHORTEST_APPROACH = 0.1  # metres; keeps pose noise from steering a crawling robot
_START_PIVOT = math.radians(80)
_END_PIVOT = math.radians(10)
_PIVOT_RATE = 1.0  # rad/s
_SATURATION = 1.25  # by which the limit on yaw rate slows the start of a turn


class TrackingLaw:
    """Steers a unicycle or a car along a reference.

    The law asks for the acceleration u = p̈_d + k_d (ṗ_d - ṗ) + k_p (p_d - p), and gets it with
    the speed ξ as a state: ξ̇ is the part of u along the heading, and ξ ω the part across it.
    Here ξ is always the last speed commanded, after limiting, so it cannot wind up. The law is
    singular at ξ = 0, so a robot at rest or facing away first turns on the spot. One that cannot
    do that drives round slowly.

    The heading that is steered is the one on which the lagging base would settle, θ + τ ω, since
    that answers a command at once.
    """

    velocity = 0j  # only a multicopter is given one

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self.command = STOP
        self.pivoting = True
        self.error = 0.0  # radians from the heading to the one that is wanted
        self.rolling = False  # set to have it drive round this once, in place of a pivot
        self._planned_speed = 0.0

    def stop(self) -> None:
        """Take note that the robot has been told to stand still."""
        self.command = STOP
        self.pivoting, self.rolling = True, False

    def change_plan(self) -> None:
        """Let the speed settle on a new plan's, instead of jumping to it."""
        self._planned_speed = 0.0

    def step(
        self, robot: Estimate, target: Target, limits: Limits, dt: float, exact: bool = False
    ) -> Command:
        """The command for the next `dt` seconds. If `exact`, the speed is the target's at once."""
        if not target.speed:
            return self.stand(robot, target, 0.0, limits, dt)
        gain, traits = self._tuning.velocity_gain, robot.traits
        planned = target.speed
        course = target.heading + approach(self._tuning, target, limits)
        curvature = target.curvature * traits.speed_gain / traits.turn_gain
        if robot.wind:
            through = planned - robot.wind * cmath.rect(1.0, -course)
            through = complex(max(through.real, abs(through.imag) / 2, planned / 10), through.imag)
            course, curvature = course + cmath.phase(through), curvature * planned / abs(through)
            planned = abs(through)
        planned = min(planned / traits.speed_gain, target.max_speed)
        error = self.error = math.remainder(course - settling_heading(robot), math.tau)
        self.rolling &= abs(error) > _END_PIVOT
        self.pivoting = abs(error) > (_END_PIVOT if self.pivoting else _START_PIVOT)
        self.pivoting &= not (limits.turning_radius or self.rolling)

        if self.pivoting:
            speed, curvature = 0.0, 0.0
            steering = max(-_PIVOT_RATE, min(max(gain, 2.0) * error, _PIVOT_RATE))
        else:
            wanted = planned * math.cos(error)
            if limits.turning_radius or self.rolling:
                wanted = max(wanted, min(target.min_speed, planned), planned / 4)
            speed = self.command.linear
            if self._planned_speed:
                speed *= planned / self._planned_speed  # the feed-forward part of ξ̇
            speed += (1.0 if exact else min(gain * dt, 1.0)) * (wanted - speed)
            speed = min(speed, target.max_speed)
            aside = math.sin(max(-math.pi / 2, min(error, math.pi / 2)))
            steering = gain * aside * planned / max(speed, planned) / traits.turn_gain
        self._planned_speed = planned
        self.command = limit(speed, curvature, steering, self.command, limits, dt)
        return self.command

    def stand(
        self, robot: Estimate, target: Target, yaw_rate: float, limits: Limits, dt: float
    ) -> Command:
        """Come to rest, and turn there at `yaw_rate`."""
        self._planned_speed = 0.0
        curvature = 0.0 if yaw_rate else target.curvature
        steering = yaw_rate / robot.traits.turn_gain
        self.command = limit(0.0, curvature, steering, self.command, limits, dt)
        return self.command


def settling_heading(robot: Estimate) -> float:
    """The heading at which the robot would end up if it were told to stop turning."""
    return robot.pose.yaw + robot.traits.turn_lag * robot.yaw_rate


def turn_lead(lag: float, gain: float) -> float:
    """The seconds δ by which a base with that `lag` τ is to begin a turn early.

    It is steered at `gain` towards the course's heading δ ahead, plus (τ - δ) times the yaw rate
    there. With this δ it is early by as much as it is then late, and so keeps to the course.
    """
    catching_up = _SATURATION / gain
    return lag + catching_up - math.hypot(lag, catching_up)


def approach(tuning: Tuning, target: Target, limits: Limits) -> float:
    """The angle from ṗ_d to ṗ_d + (k_p / k_d)(p_d - p), no more than the robot can undo."""
    if not target.offset:
        return 0.0
    distance, speed = abs(target.offset), target.speed
    closing = min(
        distance * tuning.position_gain / tuning.velocity_gain,
        speed * min(distance / _SHORTEST_APPROACH, _STEEPEST_APPROACH),
        math.sqrt(distance * speed * top_yaw_rate(limits, speed)),
    )
    return math.copysign(math.atan2(closing, speed), target.offset)
