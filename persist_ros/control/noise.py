"""Measures the noise on a stream of poses, and tells a jump from it."""

from __future__ import annotations

from collections import deque

_WINDOW = 9  # samples; a jump, or a single wild pose, spoils too few to move their median
_MEDIAN, _YAW_MEDIAN = 8.9, 3.2  # that median, for white noise of variance 1
_MEMORY = 50  # samples over which the medians are averaged
_LEAST, _LEAST_YAW = 0.001**2, 0.002**2  # no pose is taken to be better, in m² and rad²
_GATE = 4.5  # standard deviations; white noise passes this once in thousands of poses
_SMALLEST_JUMP = 0.05  # metres
BRIEF = 4.0  # seconds; a jump that lasts longer is a correction, and is believed


class NoiseGauge:
    """The `variance` of x or y, and the `yaw_variance`, from second differences.

    Those hold six times the variance of white noise, and next to nothing of a smooth error.
    """

    def __init__(self) -> None:
        self.variance, self.yaw_variance = _LEAST, _LEAST_YAW
        self._count = 0
        self._last: tuple[complex, float] | None = None
        self._places: deque[float] = deque(maxlen=_WINDOW)
        self._yaws: deque[float] = deque(maxlen=_WINDOW)

    @property
    def ready(self) -> bool:
        """Whether enough has been seen to trust the figures."""
        return self._count > _WINDOW // 2

    def add(self, step: complex, turn: float) -> None:
        """Take in how far a pose moved and turned from the last, beyond what was expected."""
        last, self._last = self._last, (step, turn)
        if last is None:
            return
        self._places.append(abs(step - last[0]) ** 2)
        self._yaws.append((turn - last[1]) ** 2)
        self._count += 1
        middle = len(self._places) // 2
        weight = 1 / min(max(self._count - _WINDOW // 2, 1), _MEMORY)
        place, yaw = sorted(self._places)[middle], sorted(self._yaws)[middle]
        self.variance += weight * (max(place / _MEDIAN, _LEAST) - self.variance)
        self.yaw_variance += weight * (max(yaw / _YAW_MEDIAN, _LEAST_YAW) - self.yaw_variance)


class JumpFilter:
    """Takes a sudden `offset` out of the poses, until they jump back or it has lasted."""

    def __init__(self) -> None:
        self.offset = 0j
        self.count = 0  # of the jumps that ended by themselves
        self._since = 0.0
        self._samples = 0
        self._usual = 0j

    def clean(self, miss: complex, time: float, variance: float, travel: float) -> complex:
        """`miss`, the pose less the estimate, without any jump.

        `travel` is how far the robot could have moved unexpectedly since the last pose.
        """
        gate = _GATE * (1.3 * variance) ** 0.5 + max(travel, _SMALLEST_JUMP - variance**0.5, 0.0)
        change = miss - self._usual
        if self.offset and abs(change) < abs(change - self.offset):
            self.offset = 0j
            self.count += 1
        if abs(change - self.offset) > gate:
            self._since = self._since if self.offset else time
            self.offset, self._samples = change, 1
        elif self.offset and self._samples < _WINDOW:
            self._samples += 1
            self.offset += (change - self.offset) / self._samples
        miss -= self.offset
        self._usual += (miss - self._usual) / 2
        return miss

    def has_lasted(self, time: float) -> bool:
        """Whether the offset is too old to be a brief jump."""
        return bool(self.offset) and time - self._since > BRIEF

    def clear(self) -> None:
        """Believe the poses as they now are."""
        self.offset = self._usual = 0j
