"""Each place's readings in the order of time, and how the logger that took them works."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persist_ros.learning.visits import PAUSE
from persist_ros.model.arrays import Bools, Floats, Ints

_STEADY, _JITTER = 0.6, 0.3  # so many intervals within this share of the usual one make a clock
_SIGMAS = 2.5  # of the noise, which a level must exceed to be more than zero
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
        if len(negative := self.levels[self.levels < 0]) > 0.01 * len(self.levels):
            return -_SIGMAS * 1.48 * float(np.median(negative))
        still_clear = (self.levels[:-1] == 0) & (self.steps <= PAUSE * self.interval)
        after = self.levels[1:][still_clear]  # noise that was cut off at zero shows in these
        return _SIGMAS * float(np.percentile(after, 84)) if len(after) else 0.0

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
            # Two visits taken for one lose a rise, but one taken for two gives a false one.
            brief, usual = np.percentile(steps[self.follows], (25, 50))
            rose = (after > self.floor) & (before <= np.maximum(0.05 * after, self.floor))
            long = (steps > 4 * brief) & (after > self.floor) & ~(steps <= 1.5 * shorter)
            paused = long & ((after > before) | (steps > PAUSE * longer)) | (steps > 10 * usual)
            new = rose | (paused & (after >= before / 3)) | ~self.follows
        return np.flatnonzero(np.append(True, new))

    def window(self, first: Ints, count: Ints, width: int, step: int) -> tuple[Floats, Floats]:
        """(k, width) the times and levels of `count` rows from each `first`, padded with NaN."""
        offsets = np.arange(min(width, count.max()))
        held = offsets < count[:, None]
        rows = first[:, None] + step * offsets * held
        return np.where(held, self.times[rows], np.nan), np.where(held, self.levels[rows], np.nan)
