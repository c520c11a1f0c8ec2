"""The rate at each point, from noisy observations of it, of which some are wrong."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persist_ros.learning import changes, pooling
from persist_ros.learning.history import History, Sums
from persist_ros.learning.neighbours import Neighbours, ratio
from persist_ros.model.arrays import Floats, Ints, totals
from persist_ros.model.learning import Estimate

READINGS, EVENTS = 2, 1  # the power of the rate with which each kind's variance grows

_WILD = 5.0  # standard errors from its forecast, beyond which an observation is held back
_TAME_SHARE = 0.15  # of the forecast: a miss that is never wild, however quiet the sensor
_WILD_RUN, _WILD_RUN_TOGETHER = 3, 2  # in a row that mean a change: alone, and with neighbours
_OVERRULED = 1.5  # standard errors above the cautious rate
_LEAST_ERROR = 0.01  # as a share of the rate: no sensor's timing is trusted further
_VOUCHED = 0.3  # neighbours, in whole points, that speak fully for a point not seen
_FAINT = {READINGS: 1e-3, EVENTS: 0.2}  # of the mean rate: lower rates get the noise of this one
_ENOUGH_EVENTS = 8.0  # for a first figure, which is then good to about a third
# The share of its own rate at which a point's noise is judged, when asking if it stands alone. With
# that for events, the total of sparse events comes out right.
_TAIL = {READINGS: 1 / 3, EVENTS: 0.18}


class Observations(NamedTuple):
    """Each is the `rate` at one of the `points`, with a `weight` and the variance of `Sums`."""

    points: Ints
    rate: Floats
    weight: Floats
    scaled: Floats
    fixed: Floats


class Estimator:
    """Holds the evidence of one `kind`. `guess` (m,) stands where there is none."""

    def __init__(self, near: Neighbours, guess: Floats, kind: int, caution: float) -> None:
        self._near, self._guess, self._kind, self._caution = near, guess, kind, caution
        self.history = History(len(guess))
        self.held_back = 0
        self._runs = np.zeros(len(guess))  # wild observations in a row, signed
        self._held = np.zeros((len(Sums._fields), len(guess)))
        self._noise = np.ones(len(guess))
        self.estimate = Estimate(guess, guess + guess.mean(), guess, np.zeros(len(guess), bool))

    def add(self, found: Observations, wary: bool = True) -> None:
        """Take observations, which are in the order of time. If `wary`, wild ones must recur."""
        points, rate, weight, scaled, fixed = found
        evidence = np.array([weight, weight * rate, weight**2 * scaled, weight**2 * fixed])
        expected, error = self.estimate.rate[points], self.estimate.error[points]
        variance = self._noise[points] * (scaled * expected**self._kind + fixed)
        # Only the noise of a backlog excuses a negative rate, and no doubt about the forecast.
        error = error * ((rate >= 0) | (fixed > scaled * expected**self._kind))
        limit = _WILD * np.sqrt(variance + error**2) + _TAME_SHARE * expected
        if self._kind == EVENTS:  # a few events may come together even where they are rare
            limit += _WILD * scaled
        wild = (np.abs(rate - expected) > limit) & wary
        self.history.add(points[~wild], evidence[:, ~wild])
        self.held_back += int(wild.sum())

        last_tame = np.full(len(self._runs), -1)
        last_tame[points[~wild]] = np.flatnonzero(~wild)
        running = np.arange(len(points)) > last_tame[points]
        self._runs[last_tame >= 0] = 0
        self._runs += totals(points[running], np.sign(rate - expected)[running], len(self._runs))
        self._held[:, points[running]] = evidence[:, running]

    def overrule(self, found: Observations) -> None:
        """Start afresh from `found` wherever it shows that the estimate is too low, and review."""
        points, rate, weight, _, fixed = found
        error = np.sqrt(np.minimum(self._noise[points], 1.0) * fixed)
        low = rate - _OVERRULED * error > self.estimate.cautious[points]
        if low.any():
            evidence = np.array([weight, weight * rate, 0 * weight, weight**2 * fixed])
            self._restart(points[low], evidence[:, low])
            self.review()

    def review(self) -> Estimate:
        """Bring `estimate` up to date with all that was added, and return it."""
        self._confirm()
        if not self.history.whole.weight.any():
            return self.estimate
        level = self._level(self.history.whole)
        noise = changes.dispersion(self._near, self.history, level**self._kind)
        self._noise = np.maximum(noise, 1.0) if self._kind == EVENTS else noise
        changes.forget_changes(self._near, self.history, level, self._kind, self._noise)
        self.estimate = self._pool(self.history.whole)
        return self.estimate

    def _confirm(self) -> None:
        """Start afresh wherever wild observations have kept coming on one side."""
        repeated = np.abs(self._runs) >= _WILD_RUN_TOGETHER
        if not repeated.any():
            return
        agreeing = self._near.others(np.sign(self._runs) * repeated, 1.0) * np.sign(self._runs)
        changed = (np.abs(self._runs) >= _WILD_RUN) | (repeated & (agreeing > 1))
        self._restart(np.flatnonzero(changed), self._held[:, changed])

    def _restart(self, points: Ints, evidence: Floats) -> None:
        self.history.sums[:, :, points], self._runs[points] = 0.0, 0
        self.history.add(points, evidence)

    def _level(self, sums: Sums) -> Floats:
        """(m,) a first figure for the rate, by which to judge the noise."""
        own = np.maximum(sums.mean, 0.0)
        surely = own - 2 * np.sqrt(sums.variance(own**self._kind))  # for a lone busy point
        smooth = self._near.mean(sums.mean, sums.weight, self._width(sums))
        return np.maximum(np.maximum(smooth, surely), self._floor(sums))

    def _width(self, sums: Sums) -> float:
        """The spacings over which a mean rests on enough events; readings need only one."""
        if self._kind == READINGS:
            return 1.0
        events = ratio(sums.mean, sums.variance(np.ones(len(sums.weight)))).mean()  # at each point
        return float(np.clip(np.sqrt(_ENOUGH_EVENTS / (2 * np.pi * max(events, 1e-9))), 1, 10))

    def _floor(self, sums: Sums) -> float:
        """The least rate by which noise is judged, since seeing nothing proves little."""
        return _FAINT[self._kind] * max(float(sums.total.sum() / sums.weight.sum()), 1e-30)

    def _pool(self, sums: Sums) -> Estimate:
        seen, own, level = sums.weight > 0, sums.mean, self._level(sums)
        variance = self._noise * sums.variance(level**self._kind)
        prior = pooling.forecast(self._near, own, sums.weight, variance)
        # One event is far above the forecast wherever they are rare, but is no surprise.
        tail = self._noise * sums.variance(np.maximum(level, _TAIL[self._kind] * own) ** self._kind)
        share, spread = pooling.blend(prior, np.where(seen, own, prior.rate), variance, tail)
        share *= seen
        rate = np.maximum(share * own + (1 - share) * prior.rate, 0.0)
        level = np.maximum(rate, level if self._kind == EVENTS else self._floor(sums))
        variance = self._noise * sums.variance(level**self._kind)
        error = np.sqrt(
            share**2 * variance + (1 - share) ** 2 * spread + (_LEAST_ERROR * rate) ** 2
        )
        margin = self._caution * error
        # The error is larger if the truth is higher, so the upper bound lies further out.
        cautious = rate + margin * (1 + np.minimum(self._kind / 2 * ratio(margin, level), 1.0))
        return self._fill(Estimate(rate, error, cautious, seen))

    def _fill(self, found: Estimate) -> Estimate:
        """Away from all evidence, fall back on the guess and on how much the field varies."""
        seen = found.seen
        if seen.all():
            return found
        nearby = self._near.others(seen.astype(float), 1.0)
        trust = np.where(seen, 1.0, np.clip(nearby / _VOUCHED, 0.0, 1.0))
        spread = np.hypot(found.rate[seen].std(), found.error[seen].mean())
        fallback = np.minimum(
            found.rate[seen].mean() + self._caution * spread, found.cautious[seen].max()
        )
        rate = trust * found.rate + (1 - trust) * self._guess
        error = trust * found.error + (1 - trust) * (spread + self._guess)
        cautious = trust * found.cautious + (1 - trust) * np.maximum(fallback, self._guess)
        return Estimate(rate, error, cautious, seen)
