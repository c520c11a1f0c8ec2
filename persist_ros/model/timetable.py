"""A robot's part in a timetable: when it is due where, and how far it may stray from that."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from persist_ros.model.errors import InputError
from persist_ros.model.settings.options import check_options, option

JITTER = 0.2  # seconds by which a controller that is keeping time may still be off it


@dataclass(frozen=True)
class Timing:
    """What a timetable allows for: the scenario's `timetable` section."""

    clock_tolerance: float = option(
        0.25, "Seconds by which any robot's clock may be wrong.", between=(0.0, 3600.0)
    )
    speed_in_hand: float = option(
        0.1, "The share of the top speed that is kept for catching up.", between=(0.0, 0.5)
    )

    def __post_init__(self) -> None:
        check_options(self, "timetable")


class Window(NamedTuple):
    """A stretch that is shared with other robots, from arc length `enter` to `leave`.

    The robot may be on it while no more than `early` seconds ahead of its time, or `late` seconds
    behind. `leave` exceeds the course's length if the stretch runs over the first vertex. A course
    with no place to wait is one stretch, a whole lap long.
    """

    enter: float
    leave: float
    early: float
    late: float


@dataclass(frozen=True)
class Slot:
    """The robot is at its first vertex when the clock, less `phase`, is a multiple of `period`.

    It drives so many `laps` in the cycle that the whole team shares, from the clock time `start`
    on. Its clock may be wrong by `tolerance` seconds. It may drive at up to `top_pace` times the
    planned speeds. A start from rest costs it `restart` seconds. It waits `standoff` metres short
    of a window's stretch. `windows` are in the order of the lap.
    """

    period: float
    phase: float
    laps: int = 1
    tolerance: float = 0.0
    top_pace: float = 1.0
    restart: float = 0.0
    standoff: float = 0.0
    windows: tuple[Window, ...] = ()
    start: float = 0.0

    def __post_init__(self) -> None:
        remedy = "Make the plan again."
        least = {"period": 1e-9, "laps": 1, "top_pace": 1}
        for name in (*least, "phase", "tolerance", "restart", "standoff", "start"):
            if not least.get(name, 0) <= getattr(self, name) < math.inf:
                raise InputError(name, f"is {getattr(self, name)}", remedy)
        reached = 0.0
        for enter, leave, early, late in self.windows:
            if not (reached <= enter < leave < math.inf and early >= 0 and late >= 0):
                raise InputError("windows", "are not stretches in the order of the lap", remedy)
            reached = leave

    @property
    def cycle(self) -> float:
        """The seconds after which the whole timetable repeats."""
        return self.period * self.laps

    def due(self, clock: float) -> float:
        """How many seconds into its lap the robot should be at the time `clock`."""
        return (clock - self.phase) % self.period

    def has_no_refuge(self, length: float) -> bool:
        """Whether all of a course of `length` metres is shared, leaving nowhere to wait."""
        return any(window.leave - window.enter >= length * (1 - 1e-9) for window in self.windows)

    def check_fits(self, period: float, length: float) -> None:
        """Refuse a slot that was not made for a lap of `period` seconds and `length` metres."""
        remedy = "Make the plan again."
        if abs(self.period - period) > 1e-6 * period:
            raise InputError("slot", f"is for a lap of {self.period:g} s, not {period:g} s", remedy)
        if self.windows:
            first, last = self.windows[0], self.windows[-1]
            if last.enter > length or last.leave - first.enter > length * (1 + 1e-6):
                raise InputError("slot", "has windows that lie beyond the course", remedy)

    def delayed(self, seconds: float, start: float) -> Slot:
        """The same slot so many `seconds` later, taking effect at the clock time `start`."""
        return replace(self, phase=(self.phase + seconds) % self.period, start=start)
