"""The tracking law: dynamic feedback linearisation (Oriolo, De Luca and Vendittelli, 2002)."""

from __future__ import annotations

import math

from persist_ros.control.limiter import limit, top_yaw_rate
from persist_ros.control.reference import Target
from persist_ros.model.link import Tuning
from persist_ros.model.motion import STOP, Command, Pose
from persist_ros.model.robot import Limits

_STEEPEST_APPROACH = math.tan(math.radians(60))
_SHORTEST_APPROACH = 0.1  # metres; keeps pose noise from steering a crawling robot
_START_PIVOT = math.radians(80)
_END_PIVOT = math.radians(10)
_PIVOT_RATE = 1.0  # rad/s


class TrackingLaw:
    """Steers a unicycle along a reference.

    The law asks for the acceleration u = p̈_d + k_d (ṗ_d - ṗ) + k_p (p_d - p), and gets it with
    the speed ξ as a state: ξ̇ is the part of u along the heading, and ξ ω the part across it.
    Here ξ is always the last speed commanded, after limiting, so it cannot wind up. The law is
    singular at ξ = 0, so a robot at rest or facing away first turns on the spot.
    """

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self.command = STOP
        self._planned_speed = 0.0
        self._pivoting = True

    def stop(self) -> None:
        """Take note that the robot has been told to stand still."""
        self.command = STOP
        self._pivoting = True

    def change_plan(self) -> None:
        """Let the speed settle on a new plan's, instead of jumping to it."""
        self._planned_speed = 0.0

    def step(self, pose: Pose, target: Target, limits: Limits, dt: float) -> Command:
        """The command for the next `dt` seconds."""
        gain = self._tuning.velocity_gain
        error = math.remainder(self._course(pose, target, limits) - pose.yaw, math.tau)
        self._pivoting = abs(error) > (_END_PIVOT if self._pivoting else _START_PIVOT)
        planned = target.speed
        if target.curvature:  # only a plan made without these limits is slowed
            radius = 1 / abs(target.curvature)
            planned = min(planned, 1.05 * limits.cornering_speed(radius))

        if self._pivoting:
            speed, curvature = 0.0, 0.0
            steering = max(-_PIVOT_RATE, min(max(gain, 2.0) * error, _PIVOT_RATE))
        else:
            speed, curvature = self.command.linear, target.curvature
            if self._planned_speed:
                speed *= planned / self._planned_speed  # the feed-forward part of ξ̇
            speed += min(gain * dt, 1.0) * (planned * math.cos(error) - speed)
            steering = gain * math.sin(error) * planned / max(speed, planned)
        self._planned_speed = planned
        self.command = limit(speed, curvature, steering, self.command, limits, dt)
        return self.command

    def _course(self, pose: Pose, target: Target, limits: Limits) -> float:
        """The direction of ṗ_d + (k_p / k_d)(p_d - p), bent no more than the robot can undo."""
        cos, sin = math.cos(target.heading), math.sin(target.heading)
        offset = (target.y - pose.y) * cos - (target.x - pose.x) * sin
        if not offset:
            return target.heading
        distance, speed = abs(offset), target.speed
        closing = min(
            distance * self._tuning.position_gain / self._tuning.velocity_gain,
            speed * min(distance / _SHORTEST_APPROACH, _STEEPEST_APPROACH),
            math.sqrt(distance * speed * top_yaw_rate(limits, speed)),
        )
        return target.heading + math.copysign(math.atan2(closing, speed), offset)
