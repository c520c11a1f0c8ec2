"""An extended Kalman filter for a robot's pose and for the traits of its base.

The model is that speeds follow the commands after a `delay`, through a first-order lag and a
gain, and that a wind adds to them. A pose that arrives late without saying so looks exactly like
a delay in the base, and is made up for in the same way.
"""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from persist_ros.control.estimation.response import History, settling
from persist_ros.control.estimation.traits import (
    DRIFT,
    DRIFT_ALOFT,
    EVERYTHING,
    HIGHEST,
    LOWEST,
    NOTHING,
    POSE,
    PRIOR,
    PRIOR_ALOFT,
    Lesson,
    Traits,
)
from persist_ros.model.arrays import Floats


class Motion(NamedTuple):
    """A `place` and `heading`, with the speeds that the commands alone would give.

    `drive` is the forward speed, or a multicopter's velocity, before gain and wind.
    """

    place: complex
    heading: float
    drive: complex
    turn: float


# What the model misses in a second, as a share of the motion: along it, across it, and in turning.
_SLIP_ALONG, _SLIP_ACROSS, _SLIP_TURNING = 0.03, 0.015, 0.05
_WANDER, _YAW_WANDER = 0.003, 0.01  # the same at rest: a share of the top speed, and radians
_LEAST_WANDER = 0.006  # metres; localisation wanders so far however slow the robot
# Those are generous, which costs nothing on a clean pose. Beyond so many metres of noise their
# variances shrink, down to this share, so that a robot on the ground averages for longer.
_NOISY, _LEAST_SLIP = 0.15, 0.1
_TIMING = 0.03  # seconds by which any change of speed may be mistimed
_TIMES = [Traits._fields.index(name) for name in ("lag", "turn_lag", "delay")]
_DELAY = _TIMES[-1]
_RELEARNING = 10.0  # seconds of surprises after which the traits are as open as at the start


class Kalman:
    """The estimate at `time`, the moment of the last pose. `flying` is for a multicopter."""

    def __init__(self, history: History, first: Traits, adapt: bool, flying: bool) -> None:
        self.history = history
        self.traits = first
        self.time = 0.0
        self.place, self.yaw = 0j, 0.0
        self.drives = self.turns = True  # whether the base is answering each kind of command
        self._adapt, self._flying = adapt, flying
        # Each speed as lagged once, and twice: the second is its sensitivity to the lag.
        self._drive = self._drive_twice = 0j
        self._turn = self._turn_twice = 0.0
        self._covariance = np.zeros((POSE + len(first),) * 2)
        self._jacobian = np.eye(len(self._covariance))
        self._top_speed, self._slip = 0.0, 1.0
        self.set_scale(1.0)

    def set_scale(self, top_speed: float) -> None:
        """Suit the filter to a robot whose top speed is so many m/s."""
        if top_speed == self._top_speed:
            return
        self._top_speed = top_speed
        scale = np.array([1.0] * (len(self.traits) - 2) + [top_speed] * 2)
        prior, drift = (PRIOR_ALOFT, DRIFT_ALOFT) if self._flying else (PRIOR, DRIFT)
        self._prior = np.diag(np.r_[np.zeros(POSE), self._adapt * (scale * prior) ** 2])
        self._drift = np.diag(np.r_[np.zeros(POSE), self._adapt * (scale * drift) ** 2])
        self._lowest, self._highest = scale * LOWEST, scale * HIGHEST
        self.restore((self.traits, self._prior))

    @property
    def wind(self) -> complex:
        """The wind as a vector."""
        return complex(self.traits.wind_x, self.traits.wind_y)

    def checkpoint(self) -> tuple[Traits, Floats]:
        """What has been learned, for `restore`."""
        return self.traits, self._covariance.copy()

    def restore(self, checkpoint: tuple[Traits, Floats]) -> None:
        """Go back to what had been learned, and keep the pose."""
        self.traits, covariance = checkpoint
        self._covariance[:POSE, POSE:] = self._covariance[POSE:, :POSE] = 0.0
        self._covariance[POSE:, POSE:] = covariance[POSE:, POSE:]

    def seed(self, place: complex, yaw: float, variance: float, yaw_variance: float) -> None:
        """Take a pose as it is."""
        self.place, self.yaw = place, yaw
        self._covariance[:POSE] = self._covariance[:, :POSE] = 0.0
        self.loosen(variance, yaw_variance)

    def loosen(self, variance: float, yaw_variance: float) -> None:
        """Trust the pose less."""
        self._covariance[0, 0] += variance
        self._covariance[1, 1] += variance
        self._covariance[2, 2] += yaw_variance

    def reopen(self, dt: float) -> None:
        """Trust the traits less, after `dt` seconds in which they did not explain the motion."""
        room = np.maximum(self._prior - self._covariance * (self._prior > 0), 0.0)
        self._covariance += room * min(dt / _RELEARNING, 1.0)

    def variances(self) -> tuple[float, float]:
        """The variance of x or y, and of the heading."""
        covariance = self._covariance
        return (covariance.item(0, 0) + covariance.item(1, 1)) / 2, covariance.item(2, 2)

    def advance(self, time: float) -> tuple[complex, float]:
        """Move on to `time`. Return how far a free base would have moved and turned."""
        bias, gain, turn_gain, lag, turn_lag, delay, _, _ = self.traits
        elapsed, start = time - self.time, self.time
        moved = by_lag = by_delay = by_turn_gain = by_turn_lag = 0j
        turned = doubt = 0.0
        drive, drive_twice = self._drive, self._drive_twice
        turn, turn_twice = self._turn, self._turn_twice
        turning, facing = turn_gain * self.turns, 1 + 0j
        for dt, order in self.history.between(start - delay, time - delay):
            left, mean = settling(turn_lag, dt)
            gap = turn - order.turn
            angle = (order.turn + gap * mean) * dt
            turn_twice += (order.turn - turn_twice) * (1 - left) + (
                left and gap * left * dt / turn_lag
            )
            turn = order.turn + gap * left
            left, mean = settling(lag, dt)
            lead = drive - order.drive
            step = (order.drive + lead * mean) * dt
            faster = (order.drive - drive_twice) * (1 - left) + (left and lead * left * dt / lag)
            drive, drive_twice = order.drive + lead * left, drive_twice + faster
            if not self._flying:
                facing = cmath.rect(1.0, self.yaw - bias + turning * (turned + angle / 2))
                step *= facing
                by_turn_gain += 1j * step * (turned + angle / 2)
                by_turn_lag -= 1j * step * turning * (turn_twice - self._turn_twice)
                by_delay -= 1j * step * turning * (turn - self._turn)
            by_lag -= faster * facing
            by_delay += lead * (1 - left) * facing
            moved, turned, doubt = moved + step, turned + angle, doubt + order.doubtful * dt
        driving = gain * self.drives
        by_heading = 0j if self._flying else 1j * driving * moved
        blown = elapsed * self.drives
        across: tuple[complex, ...]
        across = (by_heading, -by_heading, moved * self.drives, driving * by_turn_gain * self.turns)
        across += (driving * by_lag, driving * by_turn_lag, driving * by_delay, blown, 1j * blown)
        columns = np.array(across)
        jacobian = self._jacobian
        jacobian[0, 2:], jacobian[1, 2:] = columns.real, columns.imag
        jacobian[2, 5] = turned * self.turns
        jacobian[2, 7] = turning * (self._turn_twice - turn_twice)
        jacobian[2, 8] = turning * (self._turn - turn)
        self._covariance = jacobian.dot(self._covariance).dot(jacobian.T)
        if elapsed > 0:
            unsure = doubt > 0 or not self.drives
            self._add_slip(moved, drive - self._drive, turned, turn - self._turn, elapsed, unsure)

        self.time = time
        self._drive, self._drive_twice = drive, drive_twice
        self._turn, self._turn_twice = turn, turn_twice
        self.place += driving * moved + self.wind * blown
        self.yaw = math.remainder(self.yaw + turning * turned, math.tau)
        return gain * moved + self.wind * elapsed, turn_gain * turned

    def _add_slip(
        self,
        moved: complex,
        faster: complex,
        turned: float,
        sharper: float,
        dt: float,
        unsure: bool,
    ) -> None:
        """Add what the model misses. If `unsure`, the base may have moved or not."""
        distance, mistimed = abs(moved), (_TIMING * abs(faster)) ** 2
        wander = max(_WANDER * self._top_speed, _LEAST_WANDER)
        across = (_SLIP_ACROSS * distance) ** 2 / dt + wander**2 * dt
        along = ((0.5 if unsure else _SLIP_ALONG) * distance) ** 2 / dt
        slip = 1.0 if unsure or self._flying else self._slip
        across, along = slip * across, slip * along
        if self._flying:
            across, along = across + along + mistimed, 0.0
        else:
            along += mistimed
        cos, sin = math.cos(cmath.phase(moved)), math.sin(cmath.phase(moved))
        yaw = ((_SLIP_TURNING if self.turns else 0.5) * turned) ** 2 / dt
        covariance = self._covariance
        covariance[0, 0] += across + along * cos * cos
        covariance[1, 1] += across + along * sin * sin
        covariance[0, 1] = covariance[1, 0] = covariance[0, 1] + along * cos * sin
        yaw += _YAW_WANDER**2 * dt + (_TIMING * sharper) ** 2
        covariance[2, 2] += yaw * (slip if self.turns else 1.0)
        if not unsure:
            covariance += self._drift * (slip * (dt if self._flying else min(distance, dt)))

    def correct(
        self,
        miss: tuple[complex, float],
        variances: tuple[float, float],
        lesson: Lesson,
        least_delay: float,
    ) -> None:
        """Take in a pose that differs by `miss` from the estimate, with noise of `variances`."""
        covariance = self._covariance
        self._slip = max(_LEAST_SLIP, 1 / (1 + variances[0] / _NOISY**2))
        rows = covariance[:POSE]
        (a, b, c), (_, d, e), (_, _, f) = rows[:, :POSE].tolist()
        weights = _inverse(a + variances[0], b, c, d + variances[0], e, f + variances[1]).dot(rows)
        change = np.dot((miss[0].real, miss[0].imag, miss[1]), weights)
        gained = rows.T.dot(weights)
        if lesson is not EVERYTHING:
            change *= lesson.states
            gained *= lesson.covariances
        covariance -= gained
        self._covariance = (covariance + covariance.T) * 0.5
        if lesson is not NOTHING:
            self._lowest[_DELAY] = least_delay
            self.traits = self._bounded(change[POSE:] + self.traits, lesson)
        x, y, yaw = change[:POSE].tolist()
        self.place += complex(x, y)
        self.yaw += yaw

    def _bounded(self, traits: Floats, lesson: Lesson) -> Traits:
        """`traits` within their bounds.

        Lag and delay are hard to tell apart. Where one is raised to its bound, the other gives
        way as far as the two are correlated, or it would creep up without end.
        """
        for time in _TIMES:
            if (short := self._lowest.item(time) - traits.item(time)) > 1e-6:
                column = self._covariance[POSE:, POSE + time]
                traits += lesson.states[POSE:] * column * (short / max(column[time], 1e-12))
        return Traits(*np.minimum(np.maximum(traits, self._lowest), self._highest).tolist())

    def foresee(self, time: float) -> Motion:
        """The motion at the moment when a command that is sent at `time` will begin to act."""
        bias, gain, turn_gain, lag, turn_lag, delay, _, _ = self.traits
        place, heading, drive, turn = self.place, self.yaw - bias, self._drive, self._turn
        for dt, order in self.history.between(self.time - delay, time):
            left, mean = settling(turn_lag, dt)
            angle = (order.turn + (turn - order.turn) * mean) * dt * turn_gain * self.turns
            turn = order.turn + (turn - order.turn) * left
            left, mean = settling(lag, dt)
            step = (order.drive + (drive - order.drive) * mean) * dt * gain
            drive = order.drive + (drive - order.drive) * left
            if not self._flying:
                step *= cmath.rect(1.0, heading + angle / 2)
            place += (step + self.wind * dt) * self.drives
            heading += angle
        return Motion(place, heading, drive * self.drives, turn * self.turns)


def _inverse(a: float, b: float, c: float, d: float, e: float, f: float) -> Floats:
    """The inverse of a symmetric 3 × 3 matrix, from its upper half; numpy's takes far longer."""
    p, q, r = d * f - e * e, c * e - b * f, b * e - c * d
    s, t, u = a * f - c * c, b * c - a * e, a * d - b * b
    return np.array(((p, q, r), (q, s, t), (r, t, u))) / (a * p + b * q + c * r)
