"""Decides whether a robot's clock can be trusted to keep a timetable."""

from __future__ import annotations

from collections import deque

_SAMPLES = 5  # of the base station's clock; the quickest to arrive is taken as undelayed
_LEAST_TOLERANCE = 0.05  # seconds; smaller errors cannot be told from delays in reading a clock


class ClockWatch:
    """Compares the clock with a steady one, and with the base station's when that is heard.

    A jump raises a doubt that lasts until the clock jumps back, the base station agrees with it,
    or `trust` is called. Silence from the base station changes nothing.
    """

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self._last: tuple[float, float | None] | None = None
        self._jumped = 0.0
        self._offsets: deque[float] = deque(maxlen=_SAMPLES)
        self._offset = 0.0
        self._has_agreed = False

    @property
    def doubt(self) -> str:
        """Why the clock cannot be trusted; empty if it can."""
        tolerance = max(self.tolerance, _LEAST_TOLERANCE)
        if abs(self._offset + self._jumped) <= tolerance:
            return ""
        if abs(self._offset) <= tolerance:
            return f"the clock jumped by {self._jumped:+.3g} s"
        error = self._offset + self._jumped
        way = "ahead of" if error > 0 else "behind"
        return f"the clock is {abs(error):.3g} s {way} the base station's"

    def tick(self, clock: float, steady: float | None) -> None:
        """Read the `clock` and a `steady` one together, at every step.

        Simulated time has no steady clock, and there only a jump back can be seen.
        """
        last, self._last = self._last, (clock, steady)
        if last is None:
            return
        jump = min(clock - last[0], 0.0)
        if steady is not None and last[1] is not None:
            jump = (clock - last[0]) - (steady - last[1])
        # Even small differences are summed, so that a delay between the two readings cancels.
        self._jumped += jump
        if abs(jump) > _LEAST_TOLERANCE:
            self._offsets.clear()

    def hear(self, stamp: float, clock: float) -> None:
        """A message that the base station stamped at `stamp` has arrived at the time `clock`.

        Delay makes the clock seem ahead, never behind. So once the two have agreed, that verdict
        alone waits for more messages.
        """
        self._offsets.append(clock - stamp)
        least = min(self._offsets)
        delayed = least > max(self.tolerance, _LEAST_TOLERANCE)
        if not (delayed and self._has_agreed) or len(self._offsets) == _SAMPLES:
            self._offset, self._jumped = least, 0.0
        self._has_agreed |= not self.doubt

    def trust(self) -> None:
        """Take the operator's word that the clock is right now."""
        self._offset = self._jumped = 0.0
        self._offsets.clear()
