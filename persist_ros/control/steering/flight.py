"""The tracking law for a multicopter, which is steered by its velocity and not by its nose."""

from __future__ import annotations

import cmath
import math

from persist_ros.control.estimation.estimator import Estimate
from persist_ros.control.steering.law import settling_heading
from persist_ros.control.steering.target import Target
from persist_ros.model.motion import STOP, Command
from persist_ros.model.robot import Limits
from persist_ros.model.settings.tuning import Tuning

_TURN_RATE = 1.0  # rad/s at which the nose is brought round to the course


class FlightLaw:
    """Asks for the same acceleration as `TrackingLaw`, from a base that lags a velocity command.

    To accelerate at u, a base with the lag τ is told ṗ + τ u. So the command is the target's
    velocity, a lean into the turn, and a pull towards the course, less the wind. The nose follows
    the course, for the footprint's sake. `velocity` is in the plan's frame.
    """

    pivoting = rolling = False
    error = 0.0

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self.command = STOP
        self.velocity = 0j

    def stop(self) -> None:
        """Take note that the robot has been told to hover."""
        self.command, self.velocity = STOP, 0j

    def change_plan(self) -> None:
        """A new plan needs no care: the limits smooth any change."""

    def step(
        self, robot: Estimate, target: Target, limits: Limits, dt: float, exact: bool = False
    ) -> Command:
        """The command for the next `dt` seconds."""
        tuning, lag = self._tuning, robot.traits.lag
        tangent = cmath.rect(1.0, target.tangent)
        damping = max(tuning.velocity_gain * lag - 1, 0.0)
        closing = self._closing(abs(target.offset), target, limits)
        closing = math.copysign(closing, target.offset)
        across = closing + damping * (closing - (robot.velocity / tangent).imag)
        lean = max(-1.0, min(target.lean, 1.0))
        ground = complex(target.speed, across + target.speed * lean) * tangent
        error = math.remainder(target.heading - settling_heading(robot), math.tau)
        steering = max(-_TURN_RATE, min(tuning.velocity_gain * error, _TURN_RATE))
        yaw_rate = target.curvature * robot.speed + steering
        return self._send(robot, ground, yaw_rate, target, limits, dt)

    def stand(
        self, robot: Estimate, target: Target, yaw_rate: float, limits: Limits, dt: float
    ) -> Command:
        """Hover over the target's place, and turn there at `yaw_rate`."""
        resting = complex(*robot.pose[:2]) + robot.traits.lag * robot.velocity
        gap = target.place - resting
        ground = cmath.rect(self._closing(abs(gap), target, limits), cmath.phase(gap))
        return self._send(robot, ground, yaw_rate, target, limits, dt)

    def _closing(self, distance: float, target: Target, limits: Limits) -> float:
        """The speed at which to close a gap, from which it can stop with half its limits."""
        braking = min(limits.acceleration, limits.lateral_acceleration)
        speed = distance * self._tuning.position_gain / self._tuning.velocity_gain
        return min(speed, math.sqrt(distance * braking), target.max_speed / 2) if distance else 0.0

    def _send(
        self,
        robot: Estimate,
        ground: complex,
        yaw_rate: float,
        target: Target,
        limits: Limits,
        dt: float,
    ) -> Command:
        """Command the velocity `ground`. Short of speed, the course comes before the schedule."""
        tangent, top = cmath.rect(1.0, target.tangent), target.max_speed
        wanted = (ground - robot.wind) / robot.traits.speed_gain / tangent
        across = max(-top, min(wanted.imag, top))
        room = math.sqrt(top * top - across * across)
        change = complex(max(-room, min(wanted.real, room)), across) * tangent - self.velocity
        sideways = min(limits.lateral_acceleration, limits.yaw_rate * top)
        most = math.hypot(limits.acceleration, sideways) * dt
        velocity = self.velocity + (change if abs(change) <= most else change * most / abs(change))
        last, step = abs(self.velocity), limits.acceleration * dt
        speed = max(last - step, min(abs(velocity), last + step))
        self.velocity = cmath.rect(speed, cmath.phase(velocity))
        yaw_rate /= robot.traits.turn_gain
        self.command = Command(speed, max(-limits.yaw_rate, min(yaw_rate, limits.yaw_rate)))
        return self.command
