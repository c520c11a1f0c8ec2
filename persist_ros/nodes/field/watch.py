"""Holds a running field to its plan: has it settled, and does any point rise too high?"""

from __future__ import annotations

import math

import numpy as np

from persist_ros.model.arrays import Floats

_START_LAPS = 0.2  # while the robots get going, a level of zero shows nothing
_MAX_SETTLING_LAPS = 3  # a point that has not drained by then is taken to be in trouble
_SLACK = 0.5  # seconds of production by which any point may overshoot, for sampling and jitter


class FieldWatch:
    """Watches the levels under one plan.

    A point forgets its past when it touches zero, so the field has settled once every point has.
    A point exceeds its planned peak when it is above it by more than the share `tolerance`.
    """

    def __init__(
        self, production: Floats, planned_peaks: Floats, period: float, tolerance: float
    ) -> None:
        self._production = production
        self._limits = planned_peaks * (1 + tolerance) + production * _SLACK
        self._period = period
        self._time = 0.0
        self._undrained = np.arange(len(production))
        self._settled_at = math.inf
        self._exceeded_at = np.full(len(production), -math.inf)
        self._overall_peak = self._settled_peak = 0.0
        self.highest = 0.0
        self.exceeding = 0
        self.worst = 0  # the point that was furthest over its limit, when any last was

    @property
    def steady(self) -> bool:
        """Whether a whole lap has passed since the field settled."""
        return self._time >= self._settled_at + self._period

    @property
    def peak(self) -> float:
        """The highest level since the field settled or, until it is `steady`, of all."""
        return self._settled_peak if self.steady else self._overall_peak

    def update(self, level: Floats, dt: float, started: bool) -> None:
        """Look at `level` after a step of `dt`. Laps count once a robot has `started`."""
        self.highest = float(level.max())
        self._overall_peak = max(self._overall_peak, self.highest)
        if started or self._time:
            self._time += dt
        if self._time > self._settled_at:
            self._settled_peak = max(self._settled_peak, self.highest)
            self._check(level)
        elif self._time > _START_LAPS * self._period:
            self._settle(level, dt)

    def _settle(self, level: Floats, dt: float) -> None:
        left = self._undrained
        self._undrained = left[level[left] > self._production[left] * dt]
        laps = self._time / self._period
        if laps >= (_MAX_SETTLING_LAPS if len(self._undrained) else 1):
            self._settled_at = self._time

    def _check(self, level: Floats) -> None:
        over = level > self._limits
        if over.any():
            self._exceeded_at[over] = self._time
            self.worst = int(np.argmax(level - self._limits))
        elif not self.exceeding:
            return
        self.exceeding = int(np.count_nonzero(self._exceeded_at > self._time - self._period))


def carry_over(old_points: Floats, old_level: Floats, points: Floats) -> Floats:
    """(m,) the level at each of `points`: what it was at the same place, or else zero."""
    if np.array_equal(old_points, points):
        return old_level
    old, new = (p[:, 0] + 1j * p[:, 1] for p in (old_points, points))  # complex numbers sort
    order = np.argsort(old)
    nearest = order[np.minimum(np.searchsorted(old[order], new), len(old) - 1)]
    return np.where(old[nearest] == new, old_level[nearest], 0.0)
