"""Each place's readings in the order of time, and how the logger that took them works."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persist_ros.learning.visits import PAUSE
from persist_ros.model.arrays import Bools, Floats, Ints

_STEADY, _JITTER = 0.6, 0.3  # so many intervals within this share of the usual one make a clock
_FALLING = 0.35  # of the high readings are followed by another of the same visit, if any are


@dataclass(frozen=True, eq=False)
class Series:
    """Rows sorted by place, then time. `consumption` is that at each row's place."""

    places: Ints
    times: Floats
    levels: Floats
    consumption: Floats

    @cached_property
    def follows(self) -> Bools:
        """Whether each row but the first is of the same place as the row before."""
        return np.asarray(self.places[1:] == self.places[:-1])

    @cached_property
    def steps(self) -> Floats:
        """The seconds since the row before, or infinity at a new place."""
        return np.where(self.follows, np.diff(self.times), np.inf)

    @cached_property
    def interval(self) -> float:
        """The seconds between readings if the logger reads on a clock, or else 0."""
        steps = self.steps[self.follows]
        usual = float(np.median(steps))
        return usual if np.mean(np.abs(steps / usual - 1) < _JITTER) >= _STEADY else 0.0

    @cached_property
    def floor(self) -> float:
        """The level under which a reading may be noise about zero."""
        last = self.levels[np.append(self.steps > PAUSE * self.interval, True) & self._repeated]
        high = np.percentile(self.levels, 95)
        quiet = np.abs(last[np.abs(last) < 0.05 * high])
        return 3 * float(np.percentile(quiet, 84)) if len(quiet) else 0.0

    @cached_property
    def _repeated(self) -> Bools:
        return np.append(False, self.steps <= PAUSE * self.interval)

    @cached_property
    def follows_the_fall(self) -> bool:
        """Whether places are read again during a visit, and not on arrival only."""
        before, after = self.levels[:-1], self.levels[1:]
        high = self.follows & (before > 0.25 * np.percentile(self.levels, 95))
        if not high.any():
            return True
        too_soon = self.steps[high] * self.consumption[1:][high] < before[high]
        return bool(np.mean(too_soon | (after[high] < 0.05 * before[high])) >= _FALLING)

    @cached_property
    def is_unbroken(self) -> bool:
        """Whether places are read between visits too, as by fixed sensors."""
        steps = self.steps[self.follows]
        read = steps[steps <= PAUSE * self.interval].sum() > 0.5 * steps.sum()
        clear = self.levels <= self.floor
        return bool(read and self.follows_the_fall and clear.mean() < 0.5)

    def visit_starts(self) -> Ints:
        """The first row of each visit, for a logger that follows the fall."""
        steps, before, after = self.steps, self.levels[:-1], self.levels[1:]
        if self.interval:
            new = steps > PAUSE * self.interval
        else:
            padded = np.pad(np.where(self.follows, steps, np.nan), 1, constant_values=np.nan)
            shorter, longer = (pick(padded[:-2], padded[2:]) for pick in (np.fmin, np.fmax))
            rose = (after > before) & ((before <= 0.05 * after) | ~(steps <= 1.5 * shorter))
            paused = (steps > PAUSE * np.nan_to_num(longer, nan=np.inf)) & (after >= before / 3)
            new = rose | paused | ~self.follows
        return np.flatnonzero(np.append(True, new))

    def window(self, first: Ints, count: Ints, width: int, step: int) -> tuple[Floats, Floats]:
        """(k, width) the times and levels of `count` rows from each `first`, padded with NaN."""
        offsets = np.arange(min(width, count.max()))
        held = offsets < count[:, None]
        rows = first[:, None] + step * offsets * held
        return np.where(held, self.times[rows], np.nan), np.where(held, self.levels[rows], np.nan)
