"""Sets of intervals, one set for each of many points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints, totals


class Intervals(NamedTuple):
    """Interval j belongs to `points[j]`, and runs from `starts[j]` to `ends[j]`.

    A point's intervals stand together, and are disjoint and rising.
    """

    points: Ints
    starts: Floats
    ends: Floats

    @staticmethod
    def union(*parts: tuple[Ints, Floats, Floats]) -> Intervals:
        """All that any of `parts` holds. Their intervals may be in any order, and may overlap."""
        return _sweep(parts, [1] * len(parts))

    def without(self, *parts: tuple[Ints, Floats, Floats]) -> Intervals:
        """What remains once `parts`, in any order, are taken away."""
        return _sweep((self, *parts), [1] + [-1] * len(parts)) if parts else self

    def only(self, keep: Bools) -> Intervals:
        """The intervals for which `keep` is true."""
        return self if keep.all() else Intervals._make(part[keep] for part in self)

    def lengths(self, count: int) -> Floats:
        """(count,) the total length of each point's intervals."""
        return totals(self.points, self.ends - self.starts, count)


NONE = Intervals(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0))


def _sweep(parts: tuple[tuple[Ints, Floats, Floats], ...], weights: list[int]) -> Intervals:
    """Where the `weights` of the intervals that are open add up to more than zero."""
    points, starts, ends = (np.concatenate(part) for part in zip(NONE, *parts, strict=True))
    steps = np.repeat(np.array(weights, dtype=np.int8), [len(part[0]) for part in parts])
    points, places, steps = np.tile(points, 2), np.r_[starts, ends], np.r_[steps, -steps]
    order = np.lexsort((places, points))
    points, places, depth = points[order], places[order], np.cumsum(steps[order])
    # Of several steps at one place only the last counts, so that intervals that touch are joined.
    last = (np.diff(points, append=-1) != 0) | (np.diff(places, append=np.inf) != 0)
    changes = np.flatnonzero(np.diff(depth[last] > 0, prepend=False))
    points, places = points[last][changes], places[last][changes]
    return Intervals(points[::2], places[::2], places[1::2])
