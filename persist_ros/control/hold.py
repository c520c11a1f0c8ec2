"""Notices a robot that does not move as it is told to."""

from __future__ import annotations

_MEMORY = 0.5  # seconds over which speeds are averaged
_PATIENCE = 0.75  # seconds; longer than any base takes to respond


class HoldDetector:
    """`held` while something else, such as a collision monitor, keeps the robot still."""

    def __init__(self) -> None:
        self.held = False
        self._commanded = 0.0
        self._measured = 0.0
        self._waited = 0.0

    def update(self, commanded: float, measured: float, dt: float) -> None:
        """Compare the speed commanded with the speed measured over the last `dt` seconds."""
        weight = min(dt / _MEMORY, 1.0)
        self._commanded += weight * (commanded - self._commanded)
        self._measured += weight * (measured - self._measured)
        still = commanded > 0 and self._measured < 0.2 * self._commanded
        self._waited = self._waited + dt if still else 0.0
        if self._waited > _PATIENCE:
            self.held = True
        elif self._measured > 0.25 * self._commanded:
            self.held = False
