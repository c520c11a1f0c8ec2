"""Keeps one robot to its slot, from its own clock and its own place.

The plan keeps robots apart while each is within its window wherever it shares a stretch. So the
robot varies its pace to stay on time, and waits outside a stretch whose window it cannot keep.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from persist_ros.model.plan import RobotPlan
from persist_ros.model.timetable import JITTER, Window

_SETTLING = 2.0  # seconds in which a small lateness decays; slow beside any base's lag
_SLOWEST_PACE = 0.5  # at which an early robot eases off
_EASED = 0.1  # share of a lap; a robot that is earlier than this stands instead
_CATCH_UP_LAPS = 5  # a robot that would need more waits for its slot to come round
_BRAKING = 0.6  # share of the acceleration limit with which a wait is approached
_REACTION = 0.15  # seconds, besides the base's lag, allowed for a command to take hold
_MEMORY = 0.15  # seconds over which the robot's speed is measured


class Advice(NamedTuple):
    """Drive at `pace` times the planned speed, and no faster than `ceiling` m/s.

    `lateness` is in seconds, and negative for an early robot. If the ceiling is zero the robot is
    to stand. `reason` says why it stands or brakes, and is otherwise empty.
    """

    pace: float
    ceiling: float
    lateness: float
    reason: str = ""


class Timekeeper:
    """Advises the controller of a robot whose `plan` has a slot, and whose base has `lag` seconds.

    It remembers nothing that matters for longer than the approach to one stretch, so a restarted
    controller carries on as before.
    """

    def __init__(self, plan: RobotPlan, lag: float = 0.0) -> None:
        assert plan.slot is not None
        self._plan, self._slot = plan, plan.slot
        self._length = plan.path.length
        self._reaction = lag + _REACTION
        self._edges: list[float] = plan.edges[:-1].tolist()
        self._floors: list[float] = np.clip(
            plan.min_speeds / plan.speeds, _SLOWEST_PACE, 1.0
        ).tolist()
        self._speeds: list[float] = plan.speeds.tolist()
        self._top_speed = max(self._speeds) * self._slot.top_pace
        windows, period = self._slot.windows, self._slot.period
        self._entries = [window.enter for window in windows]
        self._no_refuge = self._slot.has_no_refuge(self._length)
        # Speed limits may leave a robot little room to gain or lose time. It then stands instead.
        driving = np.diff(plan.edges) / plan.speeds
        gain = driving @ (1 - np.maximum(1 / self._slot.top_pace, plan.speeds / plan.max_speeds))
        loss = driving @ (1 / np.array(self._floors) - 1)
        self._earliest = -min(_EASED * period, float(loss) + self._slot.restart)
        self._latest = min(
            _CATCH_UP_LAPS * float(gain) + self._slot.restart + _SETTLING, period / 2
        )
        if self._no_refuge:  # any later, and the robot that follows has already come by
            self._latest = min(windows[0].early + windows[0].late, period / 2)
        self._admitted: Window | None = None
        self._refused: Window | None = None
        self._last: tuple[float, float] | None = None
        self._speed = 0.0

    def lateness(self, clock: float, moment: float) -> float:
        """The seconds by which a robot that is `moment` seconds into its lap is behind its slot.

        One that is too late to catch up is early for the next lap.
        """
        behind = self._slot.due(clock - moment)
        return behind if behind <= self._latest else behind - self._slot.period

    def advise(
        self, clock: float, arc: float, moment: float, speed: float, doubt: str = ""
    ) -> Advice:
        """What to do at the time `clock`; ask at every step.

        The robot is at `arc`, which the plan reaches `moment` seconds into the lap, and was last
        told to drive at `speed`. `doubt` says why the clock cannot be trusted, if it cannot.
        """
        self._measure(clock, arc, speed)
        lateness = self.lateness(clock, moment)
        if clock < self._slot.start:
            wait = self._slot.start - clock
            return Advice(1.0, 0.0, math.nan, f"the timetable takes effect in {wait:.0f} s")
        cell = bisect_right(self._edges, arc) - 1
        pace = max(self._floors[cell], min(1 + lateness / _SETTLING, self._slot.top_pace))
        advice = Advice(1.0 if doubt else pace, math.inf, lateness)
        current, coming, ahead = self._windows_at(arc)
        if current and not doubt:
            advice = self._inside(advice, current, arc, moment)
        elif lateness < self._earliest - JITTER and not doubt:
            advice = self._standing(lateness)
        if coming is None or self._admits(coming, ahead, lateness, doubt):
            return advice
        ceiling = self._approach_speed(ahead - self._slot.standoff)
        self._refused = coming if ceiling < self._top_speed else None
        if ceiling >= min(advice.ceiling, self._speeds[cell] * self._slot.top_pace):
            return advice._replace(ceiling=min(advice.ceiling, ceiling))
        why = doubt or "its window is closed"
        return advice._replace(ceiling=ceiling, reason=f"waiting outside a shared stretch: {why}")

    def _windows_at(self, arc: float) -> tuple[Window | None, Window | None, float]:
        """The window that the robot is in, the one that it comes to, and the metres to that."""
        windows, standoff = self._slot.windows, self._slot.standoff
        if not windows or self._no_refuge:
            return windows[0] if windows else None, None, math.inf
        index = bisect_right(self._entries, arc) - 1
        last, coming = windows[index], windows[(index + 1) % len(windows)]
        within = (arc - last.enter) % self._length
        if self._refused is last and within < standoff / 2:
            return None, last, -within  # it was told to wait, and has only just overrun the entry
        current = last if within <= last.leave - last.enter + standoff else None
        return current, coming, self._length - (arc - coming.enter) % self._length

    def _inside(self, advice: Advice, window: Window, arc: float, moment: float) -> Advice:
        """A robot outside its window stands or hurries, whichever ends the danger sooner."""
        wait = -advice.lateness - window.early
        if self._no_refuge:
            wait = max(wait, self._earliest - JITTER - advice.lateness)
            return self._standing(advice.lateness) if wait > 0 else advice
        if wait <= 0:
            return advice
        leaving = float(np.interp(window.leave % self._length, self._plan.edges, self._plan.times))
        in_standoff = (arc - window.leave) % self._length <= self._slot.standoff
        if wait < (leaving - moment) % self._slot.period and not in_standoff:
            return self._standing(advice.lateness)
        return advice._replace(pace=self._slot.top_pace)

    def _admits(self, window: Window, ahead: float, lateness: float, doubt: str) -> bool:
        """Whether the robot may go on into the stretch that begins so many metres `ahead`.

        It needs time in hand for two starts from rest: it may be at rest now, and be restarted
        inside. Once let in, it may spend the first of them.
        """
        slot = self._slot
        earliest = max(JITTER / 2 - window.early, self._earliest - JITTER)
        latest = min(window.late - 2 * slot.restart, self._latest) - JITTER
        if self._admitted is window:
            earliest, latest = earliest - JITTER / 2, latest + slot.restart + JITTER / 2
        if earliest <= lateness <= latest and not doubt:
            near = self._approach_speed(ahead - slot.standoff) < self._top_speed
            self._admitted, self._refused = window if near else None, None
            return True
        braking = self._speed**2 / (2 * self._plan.limits.acceleration)
        if self._refused is not window and braking > ahead + slot.standoff / 4:
            return True  # to brake now would leave it standing in the way
        self._admitted = None
        return False

    def _approach_speed(self, room: float) -> float:
        """The speed from which the robot comes to rest gently within `room` metres."""
        if room <= self._slot.standoff / 4:
            return 0.0
        braking, delay = _BRAKING * self._plan.limits.acceleration, 2 * self._reaction
        return 2 * room / (delay + math.sqrt(delay**2 + 2 * room / braking))

    def _measure(self, clock: float, arc: float, commanded: float) -> None:
        """Estimate the speed, since a robot that is held up does not move as commanded."""
        last, self._last = self._last, (clock, arc)
        if last is None or not 0 <= clock - last[0] < 1.0:
            self._speed = commanded
        elif clock > last[0]:
            elapsed = clock - last[0]
            measured = math.remainder(arc - last[1], self._length) / elapsed
            self._speed += min(elapsed / _MEMORY, 1.0) * (measured - self._speed)
            self._speed = max(0.0, min(self._speed, commanded))

    def _standing(self, lateness: float) -> Advice:
        return Advice(
            1.0, 0.0, lateness, f"waiting for its slot, which is due in {-lateness:.0f} s"
        )
