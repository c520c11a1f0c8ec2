"""From poses that may be late, noisy and biased, to where the robot is and how it answers."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

from persist_ros.control.estimation.hold import HoldDetector
from persist_ros.control.estimation.kalman import Kalman
from persist_ros.control.estimation.noise import JumpFilter, NoiseGauge
from persist_ros.control.estimation.response import History, Order
from persist_ros.control.estimation.traits import ALL_BUT_SPEED, EVERYTHING, NOTHING, Traits
from persist_ros.model.motion import Pose
from persist_ros.model.settings.tuning import Tuning

_SLOWEST, _SLOWEST_TURN = 0.01, 0.15  # judged for a response: a share of the top speed, and rad/s
_LONGEST_GAP = 12.0  # seconds between poses that are bridged; more than any pose_timeout
_FARTHEST = 1e6  # metres between poses that are worth any arithmetic
_TREND = 0.25  # the weight of each new miss in their running mean
_SURPRISE = 3.5**2 * _TREND / (2 - _TREND)  # that mean's square, over one miss's variance
_CONFIRMED, _GLARING = 3, 6.0**2  # surprises in a row, or one miss's square over its variance
_SLOW = 0.3  # share of the top speed below which a dead band is likely enough
_NEAR = 0.1  # in metres, or seconds at the top speed if that is more
_LASTING = 1.0  # seconds of surprises, net of those without, that put the traits in doubt
_CHECKPOINTS = 2.0  # seconds between; a hold is noticed sooner than this on a clean pose
LEAST_WIND = 0.02  # a share of the top speed; on the ground, less is put down to error


class Estimate(NamedTuple):
    """The robot's motion when the next command begins to act, and the `traits` of its base.

    `pose` has the true heading. `speed` is along it, and `velocity` is over the ground.
    """

    pose: Pose
    speed: float
    velocity: complex
    yaw_rate: float
    wind: complex
    traits: Traits


class Estimator:
    """Filters poses, learns the base's traits, and notices when the base does not answer.

    Nothing is learned while the robot is stopped or held. Since a hold is noticed late, what was
    learned just before it is taken back.
    """

    def __init__(self, tuning: Tuning, flying: bool) -> None:
        self._flying = flying
        first = Traits(lag=tuning.lookahead, turn_lag=tuning.lookahead)
        self._filter = Kalman(History(), first, tuning.adapt, flying)
        self.noise, self.jumps = NoiseGauge(), JumpFilter()
        self.latency = 0.0
        self._last: tuple[complex, float] | None = None
        self._trend = (0j, 0.0)
        self._surprises, self._surprised = 0, 0.0
        self._active = self._doubtful = self._slow = False
        self.set_scale(1.0, 1.0)

    def set_scale(self, top_speed: float, longest_jump: float) -> None:
        """Suit a robot's top speed. A jump of over `longest_jump` metres is believed at once."""
        self._top_speed, self._longest_jump = top_speed, longest_jump
        self._filter.set_scale(top_speed)
        self._checkpoints = [self._filter.checkpoint()] * 2
        self._checked = self._filter.time
        self._forget_holds()

    @property
    def traits(self) -> Traits:
        """What has been learned."""
        return self._filter.traits

    @property
    def tolerance(self) -> float:
        """The metres from a place within which the robot counts as being there."""
        return _NEAR * max(1.0, self._top_speed) + 2 * math.sqrt(self.noise.variance)

    @property
    def reaction(self) -> float:
        """The seconds that it takes to see that a robot has begun to move."""
        return self.traits.delay + self.latency + min(self.traits.lag, 0.3) + self.driving.memory

    def sent(self, time: float, order: Order, active: bool) -> None:
        """Note a command. `active` is whether the robot is under way, and not stopped."""
        self._filter.history.add(time, order)
        self._doubtful = order.doubtful
        self._slow = not self._flying and abs(order.drive) < _SLOW * self._top_speed
        if self._active and not active:
            self._forget_holds()
        self._active = active

    def restart(self) -> None:
        """Forget every time, since the clock was set back."""
        self._filter.history = History()
        self._last = None

    def observe(self, pose: Pose, time: float, latency: float) -> None:
        """Take in that the robot reported `pose` at `time`, `latency` seconds before it came."""
        kalman, place = self._filter, complex(pose.x, pose.y)
        self.latency += (latency - self.latency) / 10
        last, self._last = self._last, (place, pose.yaw)
        dt = time - kalman.time
        if last is None or abs(dt) > _LONGEST_GAP or math.dist(_xy(last[0]), pose[:2]) > _FARTHEST:
            kalman.time = self._checked = time
            self._believe(place, pose.yaw)
            return
        before = kalman.place, kalman.yaw
        expected, turn = kalman.advance(max(time, kalman.time))
        step, turned = place - last[0], math.remainder(pose.yaw - last[1], math.tau)
        self.noise.add(
            step - (kalman.place - before[0]),
            math.remainder(turned - (kalman.yaw - before[1]), math.tau),
        )
        variance = self.noise.variance + kalman.variances()[0]
        miss = self.jumps.clean(place - kalman.place, time, variance, expected)
        step -= self.jumps.leap * self.noise.ready
        if dt > 0 and self._active:
            self._watch(step, expected, turned, turn, dt)
        longest = self._longest_jump * self._active + math.sqrt(_GLARING * variance)
        if abs(self.jumps.offset) > longest or not self.noise.ready:
            self._believe(place, pose.yaw)
        elif self.jumps.has_lasted(time):
            kalman.place += self.jumps.offset
            self.jumps.clear()
        else:
            self._correct(miss, math.remainder(pose.yaw - kalman.yaw, math.tau), max(dt, 0.0))

    def foresee(self, time: float) -> Estimate:
        """The estimate for a command that is sent at `time`."""
        place, heading, drive, turn = self._filter.foresee(time)
        traits, wind = self._filter.traits, self._filter.wind
        drive *= traits.speed_gain
        if self._flying:
            velocity = drive + wind * self._filter.drives
            speed = abs(velocity)
        else:
            wind *= abs(wind) > LEAST_WIND * self._top_speed
            velocity, speed = cmath.rect(drive.real, heading) + wind, drive.real
        pose = Pose(place.real, place.imag, math.remainder(heading, math.tau))
        return Estimate(pose, speed, velocity, turn * traits.turn_gain, wind, traits)

    def _believe(self, place: complex, yaw: float) -> None:
        self._filter.seed(place, yaw, self.noise.variance, self.noise.yaw_variance)
        self.jumps.clear()
        self._trend = (0j, 0.0)

    def _correct(self, miss: complex, yaw_miss: float, dt: float) -> None:
        """Where misses persist the model is wrong, so the pose counts for more and teaches less."""
        kalman, noise = self._filter, (self.noise.variance, self.noise.yaw_variance)
        trend = self._trend[0] + _TREND * (miss - self._trend[0])
        yaw_trend = self._trend[1] + _TREND * (yaw_miss - self._trend[1])
        self._trend = trend, yaw_trend
        spread, yaw_spread = kalman.variances()
        excess = abs(trend) ** 2 - _SURPRISE * (spread + noise[0])
        yaw_excess = yaw_trend**2 - _SURPRISE * (yaw_spread + noise[1])
        # At low speed, a base that falls short is more likely in its dead band than weak.
        stalling = self._doubtful or (self._slow and self.driving.falters)
        learn = self._active and kalman.drives and kalman.turns and not stalling
        # A slight surprise may be a jump that noise has hidden, and that the next poses will show.
        self._surprises = self._surprises + 1 if excess > 0 else 0
        if self._surprises < _CONFIRMED and abs(miss) ** 2 < _GLARING * (spread + noise[0]):
            excess = 0.0
        lesson = (ALL_BUT_SPEED if self._slow else EVERYTHING) if learn else NOTHING
        if excess > 0 or yaw_excess > 0:
            kalman.loosen(max(excess, 0.0) / _TREND, max(yaw_excess, 0.0) / _TREND)
            self._surprised = min(self._surprised + dt, 2 * _LASTING)
            if lesson is EVERYTHING and self._surprised > _LASTING:
                kalman.reopen(dt)
        else:
            self._surprised = max(self._surprised - dt, 0.0)
        kalman.correct((miss, yaw_miss), noise, lesson, -self.latency)

    def _watch(self, step: complex, due: complex, turned: float, turn: float, dt: float) -> None:
        kalman = self._filter
        if self._doubtful:
            self.driving.excuse()
        self.driving.update(step, due, dt, self.noise.variance)
        self.turning.update(turned, turn, dt, self.noise.yaw_variance)
        was_free = kalman.drives and kalman.turns
        kalman.drives, kalman.turns = not self.driving.held, not self.turning.held
        if was_free and not (kalman.drives and kalman.turns):
            kalman.restore(self._checkpoints[0])
            self._checkpoints[1] = self._checkpoints[0]
        elif was_free and kalman.time - self._checked > _CHECKPOINTS + 4 * self.driving.memory:
            self._checkpoints = [self._checkpoints[1], kalman.checkpoint()]
            self._checked = kalman.time

    def _forget_holds(self) -> None:
        self.driving = HoldDetector(_SLOWEST * self._top_speed)
        self.turning = HoldDetector(_SLOWEST_TURN)
        self._filter.drives = self._filter.turns = True


def _xy(place: complex) -> tuple[float, float]:
    return place.real, place.imag
