"""Sharing strength between neighbours, as far as the field is smooth enough to allow it.

Each point's neighbours forecast its rate. A mean over a width w flattens a busy place, by an
amount that grows as w², so twice that mean less the mean over √2·w is nearly free of it. Each
point takes the width whose forecast errs least, and weighs that forecast against its own evidence.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from persist_ros.learning.neighbours import Neighbours, ratio
from persist_ros.model.arrays import Floats

_WIDTHS = [2 ** (k / 2) for k in range(8)]  # in spacings
_NOISE_GAIN = 1.83  # the variance of the forecast over that of the plain mean, for even weights
_BIAS_SHARE = 0.5  # of the correction for flattening, which may remain as bias
_JUDGED_OVER = 2.0  # the least width over which a forecast's misses are averaged
_ALONE = 3.0  # standard errors from its neighbours, beyond which a point goes its own way
_LEAST_SUPPORT = 0.05  # neighbours, in whole points, below which there is no forecast


class Forecast(NamedTuple):
    """(m,) what the neighbours say of each point; `variance` is infinite if there are none."""

    rate: Floats
    variance: Floats


def forecast(near: Neighbours, rate: Floats, weight: Floats, variance: Floats) -> Forecast:
    """The forecast from each point's own mean `rate`, which has that `weight` and `variance`."""
    seen = (weight > 0).astype(float)
    # A point with little evidence misses by far, and so must count little in judging a forecast.
    say = np.minimum(weight / np.median(weight[weight > 0]), 1.0) ** 2
    means = [ratio(near.others(weight * rate, w), near.others(weight, w)) for w in _WIDTHS]
    best = Forecast(np.zeros(len(rate)), np.full(len(rate), np.inf))
    bias = np.zeros(len(rate))
    for width, mean, wider in zip(_WIDTHS, means, means[1:], strict=False):
        known = near.others(seen, width) > _LEAST_SUPPORT
        squares = np.maximum(near.others(weight**2 * variance, width, 2), 0.0)
        noise = _NOISE_GAIN * ratio(squares, near.others(weight, width) ** 2)
        value = np.maximum(2 * mean - wider, 0.0)
        judged, over = say * known, max(width, _JUDGED_OVER)
        bend = near.mean((mean - wider) ** 2 - noise / 6, judged, width)  # less what noise explains
        bias = np.maximum(bias, _BIAS_SHARE**2 * bend)
        rough = _roughness(near, (rate - value) ** 2, variance + noise, judged, over)
        error = np.where(known, noise + np.maximum(bias, rough), np.inf)
        better = error < best.variance
        best.rate[better], best.variance[better] = value[better], error[better]
    return best


def _roughness(
    near: Neighbours, misses: Floats, noise: Floats, judged: Floats, width: float
) -> Floats:
    """(m,) the squared `misses` that `noise` does not explain, about each point or everywhere."""
    count = near.sum(judged, width)
    expected = ratio(near.sum(noise * judged, width), count)
    # Among few points, chance could as well hide roughness as show it.
    chance = np.sqrt(ratio(np.ones(len(count)), count))
    local = ratio(near.sum(misses * judged, width), count) - expected * np.where(
        count > 4, 1 + chance, chance - 0.5
    )
    shares = np.minimum(ratio(misses, noise), _ALONE**2)
    overall = np.average(shares, weights=judged) - 1 if judged.any() else 0.0
    unnoticed = math.sqrt(2 / max(judged.sum(), 1.0))  # even over the whole field
    return np.maximum(local, (max(overall, 0.0) + unnoticed) * expected)


def blend(prior: Forecast, rate: Floats, variance: Floats, tail: Floats) -> tuple[Floats, Floats]:
    """The share (m,) that each point's own evidence gets, and the forecast's variance at it.

    `tail` is the variance by which to judge whether a point's own `rate` is far from the forecast.
    """
    known = np.isfinite(prior.variance)
    spread = np.where(known, prior.variance, 0.0)
    spread += np.maximum((rate - prior.rate) ** 2 - _ALONE**2 * (spread + tail), 0.0)
    return np.where(known & (variance > 0), ratio(spread, spread + variance), 1.0), spread
