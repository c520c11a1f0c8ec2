"""Takes the noise out of a recorded route."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.path import Path
from persist_ros.planning.course.cornering import Cornering
from persist_ros.planning.course.guard import Guard

_NARROWER = 1.5  # the ratio of each width of blur to the next that is tried
_MENDINGS = 24  # enough to come down from any width, with some places mended twice


def smoothed(route: Path, tightest: Floats, cornering: Cornering) -> tuple[Path, Floats]:
    """A recording, blurred as widely as moves it little more than its noise; and `tightest` on it.

    Where that would take it too near an obstacle, the blur is narrower.
    """
    arcs, step = np.linspace(0, route.length, 2 * len(tightest), endpoint=False, retstep=True)
    places = route.position_at(arcs)
    width = min(max(cornering.widest / step, 16), len(arcs) / 20)

    def strays(samples: float) -> float:
        return float(cKDTree(_blur(places, samples)).query(places, eps=0.01)[0].max())

    allowed = min(max(cornering.comfort, 1.5 * strays(10)), 0.8 * cornering.tolerance)
    while width >= 1 and strays(width) > allowed:
        width /= _NARROWER
    if width < 1:
        return route, tightest

    guard = Guard(cornering.guard.obstacles, cornering.guard.berth)
    curve, strides = _blur(places, width), np.full(len(arcs), width / 2)
    for _ in range(_MENDINGS):
        kept = _thinned(curve, strides)
        close = _too_close(curve, kept, route, arcs, guard)
        if not close.any():
            return Path(curve[kept]), tightest[route.segment_at(arcs[kept])]
        near = maximum_filter1d(close, 2 * int(3 * width + 2) + 1, mode="wrap")
        width /= _NARROWER
        curve += _blur(near.astype(float), width)[:, None] * (_blur(places, width) - curve)
        strides[near] = width / 2
    return route, tightest


def _blur(values: Floats, samples: float) -> Floats:
    return gaussian_filter1d(values, samples, axis=0, mode="wrap")


def _thinned(curve: Floats, strides: Floats) -> Ints:
    """The samples to keep, each its stride from the last."""
    distinct, kept, index = np.flatnonzero(Path.distinct(curve)), [], 0
    while index < len(distinct):
        kept.append(distinct[index])
        index += max(1, int(strides[distinct[index]]))
    return np.array(kept)


def _too_close(curve: Floats, kept: Ints, route: Path, arcs: Floats, guard: Guard) -> Bools:
    """Which samples of `curve` are on a segment that is nearer an obstacle than is allowed."""
    close = np.zeros(len(curve), dtype=bool)
    if guard.obstacles:
        new = np.stack([curve[kept], curve[np.roll(kept, -1)]], axis=1)
        ends = np.append(arcs[kept], route.length + arcs[kept[0]])
        old = [route.stretch(begin, end) for begin, end in pairwise(ends.tolist())]
        close[kept] = ~guard.allows(list(new), old)
    return close
