"""What a robot's messages show of its sensor: how it reads, and whether it is stuck or silent."""

from __future__ import annotations

import math
import statistics
from collections import deque

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints

_REMEMBERED = 15  # messages
_JITTER = 0.3  # share of its interval by which a sensor that reads on a clock may be off
_STUCK_AFTER = 3  # messages that should have held another value, and did not
_OUTAGE = 3.0  # times the longest silence of the last laps
_LEAST_OUTAGE = 0.02  # laps
_SILENCE_LAPS = 1.5  # for which the longest silence is remembered, at least


class SensorWatch:
    """One robot's sensor, over `count` points. `time` is that of its last message.

    `interval` is the seconds between readings of a point, or 0 if it does not read on a clock.
    """

    def __init__(self, count: int) -> None:
        self.time = -math.inf
        self.interval = 0.0
        self._territory = np.zeros(count, dtype=bool)
        self._repeats: deque[float] = deque(maxlen=_REMEMBERED)
        self._previous = b""
        self._value = math.nan
        self._doubts = 0
        self._silences, self._silences_since = [0.0, 0.0], -math.inf
        self._blind_until = -math.inf

    @property
    def stuck(self) -> bool:
        """Whether the sensor keeps giving one answer where the level cannot be the same."""
        return self._doubts >= _STUCK_AFTER

    def is_silent(self, time: float, lap: float) -> bool:
        """Whether the sensor, having once reported, has been quiet for much longer than usual."""
        usual = max(_OUTAGE * max(self._silences), _LEAST_OUTAGE * lap)
        return usual < time - self.time < math.inf

    def may_have_missed(self, points: Ints, since: Floats, time: float, lap: float) -> Bools:
        """Which `points` this robot may have cleared, unreported, between `since` and `time`."""
        blind = self.stuck or self.is_silent(time, lap)
        return np.asarray(self._territory[points] & (blind | (since < self._blind_until)))

    def note_message(self, time: float, points: Ints, lap: float) -> None:
        """A message with sound readings of `points` has come."""
        self._territory[points] = True
        if self.stuck or self.is_silent(time, lap):
            self._blind_until = time
        if time - self._silences_since > _SILENCE_LAPS * lap:
            self._silences, self._silences_since = [0.0, self._silences[0]], time
        if time - self.time < lap:
            self._silences[0] = max(self._silences[0], time - self.time)
        self.time = time

    def note_repeat(self, seconds: float) -> None:
        """A point was read again after so many seconds, which is too soon for another visit."""
        self._repeats.append(seconds)
        usual = statistics.median_low(self._repeats)
        steady = sum(abs(other / usual - 1) < _JITTER for other in self._repeats)
        self.interval = usual if 2 * steady > len(self._repeats) else 0.0

    def note_levels(self, levels: Floats, expects_some: bool) -> None:
        """Judge a message. Zero is doubted only if it `expects_some` level at a new point."""
        content, value = levels.tobytes(), float(levels[0])
        flat = bool((levels == value).all())
        if (flat and value == self._value) or content == self._previous:
            self._doubts += bool(levels.any() or expects_some)
        else:
            self._doubts = 0
        self._previous, self._value = content, value if flat else math.nan
