"""Measures the noise on a stream of poses, and tells a jump from it."""

from __future__ import annotations

from collections import deque

_WINDOW = 9  # samples; a jump, or a single wild pose, spoils too few to move their median
_MEDIAN, _YAW_MEDIAN = 8.9, 3.2  # that median, for white noise of variance 1
_MEMORY = 50  # samples over which the medians are averaged
_LEAST, _LEAST_YAW = 0.001**2, 0.002**2  # no pose is taken to be better, in m² and rad²
_GATE = 3.8  # standard deviations; noise that passes this is only dropped, since it jumps back
_SMALLEST_JUMP = 0.05  # metres
_USUAL = 0.35  # the weight of each miss in the mean from which a jump departs
_ROUNDING = 1e-9  # metres
_BRIEF = 4.0  # seconds; a jump that lasts longer is a correction, and is believed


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
        self.leap = 0j  # by which the last pose jumped
        self.count = 0  # of the jumps that ended by themselves
        self._since = 0.0
        self._samples = 0
        self._usual = 0j

    def clean(self, miss: complex, time: float, variance: float, due: complex) -> complex:
        """`miss`, the pose less the estimate, without any jump.

        The robot was `due` to move so far since the last pose. To fall short of that is no jump.
        """
        before = self.offset
        if before and abs(miss) < abs(miss - before):
            self.offset = 0j
            self.count += self._samples > 2
        fresh = miss - self.offset - self._usual
        if abs(due) > _ROUNDING:
            fresh -= due * max(-1.2, min((fresh / due).real, 0.3))
        if abs(fresh) > max(_GATE * variance**0.5, _SMALLEST_JUMP, abs(due) / 2):
            self._since = self._since if self.offset else time
            self.offset, self._samples, self._usual = miss, 0, 0j
        self.leap = self.offset - before
        self._samples += 1
        if self.offset and self._samples <= _WINDOW:
            self.offset += (miss - self.offset) / self._samples
            return 0j  # these poses serve to measure the jump
        miss -= self.offset
        self._usual += (miss - self._usual) * _USUAL
        return miss

    def has_lasted(self, time: float) -> bool:
        """Whether the offset is too old to be a brief jump."""
        return bool(self.offset) and time - self._since > _BRIEF

    def clear(self) -> None:
        """Believe the poses as they now are."""
        self.offset = self._usual = 0j
