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
_OUTAGE = 2.0  # times the silence that comes in every lap, while no point is under the footprint
_LEAST_OUTAGE = 0.02  # laps
_SILENCE_LAPS, _SILENCES = 1.1, 5  # the longest silence is kept for so many stretches this long
_LONGEST_INTERVAL = 0.25  # laps
_REPEATING = 0.2  # of the readings are of a point that was just read, if the sensor is on a clock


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
        self._silences: deque[float] = deque(maxlen=_SILENCES)
        self._silences_since = -math.inf
        self._repeating = 0.0
        self._steps = np.full(count, np.nan)  # between the last two readings of each point
        self._blind_until = -math.inf

    @property
    def stuck(self) -> bool:
        """Whether the sensor keeps giving one answer where the level cannot be the same."""
        return self._doubts >= _STUCK_AFTER

    def is_silent(self, time: float, lap: float) -> bool:
        """Whether the sensor, having once reported, has been quiet for much longer than usual."""
        usual = min(list(self._silences)[:-1] or self._silences, default=0.0)
        return max(_OUTAGE * usual, _LEAST_OUTAGE * lap) < time - self.time < math.inf

    def may_have_missed(self, points: Ints, since: Floats, time: float, lap: float) -> Bools:
        """Which `points` this robot may have cleared, unreported, between `since` and `time`."""
        blind = self.stuck or self.is_silent(time, lap)
        return np.asarray(self._territory[points] & (blind | (since < self._blind_until)))

    def note_message(self, time: float, points: Ints, since: Floats, lap: float) -> None:
        """Sound readings have come of `points`, which were last read so many seconds ago."""
        self._territory[points] = True
        if self.stuck or self.is_silent(time, lap):
            self._blind_until = time
        if time - self._silences_since > _SILENCE_LAPS * lap:
            self._silences.append(0.0)
            self._silences_since = time
        if time - self.time < lap:
            self._silences[-1] = max(self._silences[-1], time - self.time)
        self._note_interval(points, since, time - self.time, lap)
        self.time = time

    def _note_interval(self, points: Ints, since: Floats, silence: float, lap: float) -> None:
        """A clock shows in points that the last message had too, or that come at even steps."""
        since = np.where(since < _LONGEST_INTERVAL * lap, since, np.nan)
        again = (since <= silence) | (np.abs(since / self._steps[points] - 1) < _JITTER)
        self._steps[points] = since
        self._repeating += (again.mean() - self._repeating) / _REMEMBERED
        if again.any():
            self._repeats.append(float(since[again].min()))
            usual = statistics.median_low(self._repeats)
            steady = sum(abs(other / usual - 1) < _JITTER for other in self._repeats)
            ticking = 2 * steady > len(self._repeats) and self._repeating > _REPEATING
            self.interval = usual if ticking else 0.0

    def note_levels(self, levels: Floats, expects_some: bool) -> None:
        """Judge a message. Zero is doubted only if it `expects_some` level at a new point."""
        content, value = levels.tobytes(), float(levels[0])
        flat = bool((levels == value).all())
        if (flat and value == self._value) or content == self._previous:
            self._doubts += bool(levels.any() or expects_some)
        else:
            self._doubts = 0
        self._previous, self._value = content, value if flat else math.nan
