"""Notices a robot that does not move as it is told to."""

from __future__ import annotations

import math

_MEMORY = 0.2, 5.0  # the least and most seconds over which motion is averaged
_PATIENCE = 0.6  # seconds of stillness, beyond the delay and lag that are expected
_FORGIVEN = 2.0  # seconds after which a robot that is asked for nothing is no longer held
_STILL, _FREE, _FALTERING = 0.25, 0.4, 0.7  # shares of the expected motion
_CLEAR = 8.0  # standard deviations by which expected motion must stand out from the noise


class HoldDetector:
    """`held` while the robot stays still though it is told to drive, or to turn.

    The measured and the expected motion pass through the same two-stage average, which is
    the longer the noisier the poses are. A speed under `slowest` is not judged. Only the size of
    the motion counts, so a robot that is blown backwards is not held.
    """

    def __init__(self, slowest: float) -> None:
        self.held = False
        self.answers = False  # whether it was just seen to move as told
        self.falters = False  # whether it was just seen to move far less
        self.memory = _MEMORY[0]
        self._slowest = slowest
        self._measured = self._expected = (0j, 0j)
        self._pace = self._waited = self._idle = 0.0

    def update(self, measured: complex, expected: complex, dt: float, variance: float) -> None:
        """Compare the two motions over `dt` seconds, between poses whose noise has `variance`."""
        self._pace += (abs(expected) / dt - self._pace) * min(dt / _MEMORY[0], 1.0)
        # The average of a speed v holds v·T, and its noise has a variance of σ²·dt / 4T.
        needed = (_CLEAR**2 * variance * dt / 3 / max(self._pace, self._slowest) ** 2) ** (1 / 3)
        needed = min(max(needed, _MEMORY[0]), _MEMORY[1])
        self.memory += (needed - self.memory) * min(dt / self.memory, 1.0)
        weight = 1 - math.exp(-dt / self.memory)
        self._measured = _averaged(self._measured, measured, weight)
        self._expected = _averaged(self._expected, expected, weight)
        seen, due = abs(self._measured[1]), abs(self._expected[1])
        noise = math.sqrt(variance * weight / 4)

        asked = self._pace > self._slowest and due > self._slowest * self.memory / 2
        still = asked and due > _CLEAR * noise and seen < _STILL * due
        self.answers = asked and seen > max(_FREE * due, _CLEAR / 2 * noise)
        self.falters = asked and seen < _FALTERING * due - 2 * noise
        self._waited = self._waited + dt if still else 0.0
        self._idle = 0.0 if asked else self._idle + dt
        if self._waited > _PATIENCE:
            self.held = True
        elif self.answers or self._idle > _FORGIVEN:
            self.held = False

    def excuse(self) -> None:
        """Do not count the stillness so far."""
        self._waited = 0.0


def _averaged(
    gaps: tuple[complex, complex], step: complex, weight: float
) -> tuple[complex, complex]:
    """The gaps from a place to its average, and from that to its own, after a `step`."""
    first = gaps[0] + step
    return first * (1 - weight), (gaps[1] + first * weight) * (1 - weight)
