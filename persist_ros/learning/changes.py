"""What the epochs say when compared: how noisy the evidence is, and where a rate has changed."""

from __future__ import annotations

import numpy as np

from persist_ros.learning.history import EPOCHS, History, Sums
from persist_ros.learning.neighbours import Neighbours, ratio
from persist_ros.model.arrays import Floats

_SURE = 5.5  # standard errors; every point is tested many times a lap, and few alarms may be false
_SLIGHT = 0.03  # a change of this share is left to slow forgetting
_WIDTHS = (0.3, 1.5, 4.5)  # of a changed area, in spacings; the first is a single point
_FLANKS = 2.0  # times that width: the flanks of a change are too slight to find by themselves
_NOISE_WIDTH = 2.5
_ASSUMED = 3.0  # the comparisons that an assumed figure for the noise is worth
_CLIP = 12.0  # times its expected value, beyond which a squared difference counts no more


def dispersion(near: Neighbours, history: History, power: Floats) -> Floats:
    """(m,) the variance seen from one epoch to the next, over that which the sums assume."""
    epochs = [Sums(*sums) for sums in history.sums]
    means = np.array([epoch.mean for epoch in epochs])
    variances = np.array([epoch.variance(power) for epoch in epochs])
    paired = (variances[1:] > 0) & (variances[:-1] > 0)
    squares = ratio(np.diff(means, axis=0) ** 2, (variances[1:] + variances[:-1]) * paired)
    overall, found = 1.0, squares[paired]
    for _ in range(4):
        overall = (np.minimum(found, _CLIP * overall).sum() + _ASSUMED) / (len(found) + _ASSUMED)
    count = near.sum(paired.sum(axis=0).astype(float), _NOISE_WIDTH) + _ASSUMED
    local = np.full(len(power), max(overall, 1.0))
    for _ in range(2):
        clipped = np.minimum(squares, _CLIP * local).sum(axis=0)
        local = (near.sum(clipped, _NOISE_WIDTH) + _ASSUMED * overall) / count
    return local


def forget_changes(
    near: Neighbours, history: History, rate: Floats, exponent: int, noise: Floats
) -> None:
    """Where the newest epochs disagree with the older ones, forget the older.

    `rate` (m,) is the last estimate, and `noise` (m,) the dispersion.
    """
    for width in _WIDTHS:
        whole, recent = history.sums.sum(axis=0), np.zeros(history.sums.shape[1:])
        best, scores = 0, np.zeros(len(rate))
        for epochs in range(1, EPOCHS):
            recent = recent + history.sums[epochs - 1]
            if not history.sums[epochs:, 0].any():
                break
            past = whole - recent
            past[:, past[0] < 1e-9 * whole[0]] = 0.0  # what is left is a rounding error
            found = _scores(near, Sums(*recent), Sums(*past), rate, exponent, noise, width)
            if found.max() > scores.max():
                best, scores = epochs, found
        changed = scores > _SURE
        if changed.any():
            history.forget(near.sum(changed.astype(float), _FLANKS * width) > 0.3, best)


def _scores(
    near: Neighbours,
    recent: Sums,
    past: Sums,
    rate: Floats,
    exponent: int,
    noise: Floats,
    width: float,
) -> Floats:
    """(m,) the mean change about each point, in standard errors."""
    weight = ratio(recent.weight * past.weight, recent.weight + past.weight)
    support = near.sum(weight, width)
    change = ratio(near.sum(weight * (recent.mean - past.mean), width), support)
    level = rate + np.abs(change) / 2  # noise grows with the rate, which one side has too low
    variance = noise * (recent.variance(level**exponent) + past.variance(level**exponent))
    variance = ratio(near.sum(weight**2 * variance, width, 2), support**2)
    return ratio(np.abs(change) - _SLIGHT * level, np.sqrt(variance) * (weight > 0))
