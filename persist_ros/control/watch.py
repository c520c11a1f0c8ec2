"""Counts laps, and notices when the plan's promise is being broken."""

from __future__ import annotations

import math
from collections import deque

from persist_ros.control.estimation.traits import HIGHEST, Traits
from persist_ros.model.plan import RobotPlan

_MARKS = 50  # records kept over the last lap
_LATE = 0.05  # share of a lap; the reserve that a plan keeps by default
_SLIGHT = 2.0  # seconds that any lap may be late without remark
_START_UP = 4.0  # seconds after the start that are not judged, besides those of speeding up
_FILTERED = 0.1  # share of the pose's noise that is left in that distance
_OFFSET_MEMORY = 10.0  # seconds over which a distance from the course is standing
_OFFSET = 0.05  # in metres, or seconds at the top speed if that is more


class Watch:
    """The robot's `laps`, its last `lap_time`, and its `delay` in seconds over the last lap."""

    def __init__(self) -> None:
        self.laps = 0
        self.lap_time = math.nan
        self.offset = 0.0
        self._share = self._lap_elapsed = 0.0  # of the lap in hand
        self._period = self._offset_limit = self._breeze = math.inf
        self._start_up = self._age = self._allowed = 0.0
        self._delay = 0.0  # since the start
        self._lost: dict[str, float] = {}  # seconds since the start, by the state they passed in
        self._marks: deque[tuple[float, dict[str, float]]] = deque([(0.0, {})], maxlen=_MARKS)
        self._unmarked = 0.0
        self._skip = ("", 0.0)  # the words, and the count of laps at which they lapse
        self._started = False

    @property
    def delay(self) -> float:
        """The seconds by which the last lap's worth of driving took longer than planned."""
        return self._delay - self._marks[0][0]

    def set_plan(self, plan: RobotPlan) -> None:
        """Judge by `plan` from now on."""
        self._period = plan.period
        top = float(plan.speeds.max())
        self._allowed = plan.waits + max(_LATE * plan.period, _SLIGHT)
        self._offset_limit = max(_OFFSET * max(1.0, top), plan.inset)
        self._breeze = _LATE * top
        self._start_up = _START_UP + top / plan.limits.acceleration

    def wait(self, elapsed: float, cause: str = "") -> None:
        """Count `elapsed` seconds, and put them down to `cause` if they were not spent driving."""
        if self._started:
            self._lap_elapsed += elapsed
            self._delay += elapsed
            if cause:
                self._lost[cause] = self._lost.get(cause, 0.0) + elapsed

    def drive(self, share: float, planned: float, offset: float, dt: float) -> None:
        """Count a `share` of a lap, for which the plan allows `planned` seconds.

        `offset` is the distance to the course, which is positive if that lies to the left.
        """
        self._started = True
        self._share += share
        if self._share >= 1:
            self.laps += 1
            self._share -= 1
            overrun = dt * self._share / share
            self.lap_time, self._lap_elapsed = self._lap_elapsed - overrun, overrun
        self._delay -= planned
        self._unmarked += planned
        self._age += dt
        if self._age < self._start_up:
            self._delay = 0.0
        if self._unmarked > self._period / _MARKS:
            self._unmarked -= self._period / _MARKS
            self._marks.append((self._delay, dict(self._lost)))
        most = 2 * self._offset_limit  # so that joining the course is not taken for an offset
        self.offset += (max(-most, min(offset, most)) - self.offset) * min(dt / _OFFSET_MEMORY, 1.0)

    def skip(self, metres: float) -> None:
        """Note that the robot was found so many `metres` further along; negative for back."""
        if self._age < self._start_up:  # the first poses are taken as they come, noise and all
            return
        way = "on, and skipped that stretch" if metres > 0 else "back, and drives that again"
        words = f"the robot was moved {abs(metres):.3g} m {way}"
        self._skip = words, self.laps + self._share + 1

    def concern(self, traits: Traits, noise: float, timed: bool) -> str:
        """How the promise is being broken, and why. Laps that are `timed` have their own judge."""
        concerns = [self._skip[0]] if self.laps + self._share < self._skip[1] else []
        if not timed and self.delay > self._allowed:
            late = f"{self.delay:.0f} s ({self.delay / self._period:.0%})"
            concerns.append(f"the lap is {late} late: {self._cause_of_delay(traits)}")
        if abs(self.offset) > self._offset_limit + _FILTERED * noise:
            limit = f"{self._offset_limit:.2g} m"
            concerns.append(f"it keeps over {limit} off its course: {self._cause(traits, noise)}")
        return "; ".join(concerns)

    def _cause_of_delay(self, traits: Traits) -> str:
        before = self._marks[0][1]
        lost = {cause: seconds - before.get(cause, 0.0) for cause, seconds in self._lost.items()}
        cause = max(lost, key=lost.__getitem__, default="")
        if cause and lost[cause] > self.delay / 3:
            return f"the {'state' if '_' in cause else 'robot'} was {cause} for {lost[cause]:.0f} s"
        if traits.speed_gain < 1 - _LATE / 2:
            return f"the base drives at {traits.speed_gain:.0%} of the speed commanded"
        wind = math.hypot(traits.wind_x, traits.wind_y)
        if wind > self._breeze:
            return f"a drift of {wind:.2g} m/s takes up its speed"
        return "it loses time in turning, or in getting back to its course"

    def _cause(self, traits: Traits, noise: float) -> str:
        if abs(traits.heading_bias) > 0.98 * HIGHEST.heading_bias:
            return f"its heading reads over {math.degrees(HIGHEST.heading_bias):.0f}° off"
        if noise > self._offset_limit:
            return f"its poses have {noise:.2g} m of noise"
        return "check its heading, its limits and any drift, and that `adapt` is on"
