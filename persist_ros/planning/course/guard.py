"""Decides whether a rounded stretch may take the place of a stretch of the route."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.geometry.obstacles import ROUNDING, Obstacles
from persist_ros.planning.course.deviation import to_line

_AT_PIN = 0.04  # share of the berth within which a line passes through a pin


@dataclass(frozen=True, eq=False)
class Guard:
    """A new stretch keeps `berth` metres from `obstacles`, or as many as the old one did.

    It also passes through each of the (k, 2) `pins` that the old one passed through.
    """

    obstacles: Obstacles | None = None
    berth: float = 0.0
    pins: Floats = field(default_factory=lambda: np.zeros((0, 2)))

    def allows(self, new: list[Floats], old: list[Floats], margin: float = 0.0) -> Bools:
        """Which open polylines of `new` may replace those of `old`, with `margin` more berths."""
        allowed = np.ones(len(new), dtype=bool)
        if self.obstacles and len(new):
            wanted = (1 + margin) * self.berth
            gaps = _gaps(self.obstacles, new, wanted)
            close = np.flatnonzero(gaps < wanted - ROUNDING)
            if len(close):
                before = _gaps(self.obstacles, [old[i] for i in close], wanted)
                allowed[close] = gaps[close] >= before - ROUNDING / 1000
        if len(self.pins):
            for i in np.flatnonzero(allowed):
                passed = self.pins[to_line(self.pins, old[i]) <= _AT_PIN * self.berth]
                allowed[i] = (to_line(passed, new[i]) <= _AT_PIN * self.berth).all()
        return allowed


def _gaps(obstacles: Obstacles, lines: list[Floats], enough: float) -> Floats:
    """The least distance from each open polyline to an obstacle, up to `enough`."""
    starts = np.concatenate([line[:-1] for line in lines])
    ends = np.concatenate([line[1:] for line in lines])
    counts = np.array([len(line) - 1 for line in lines])
    return np.minimum.reduceat(obstacles.gaps(starts, ends, enough), np.cumsum(counts) - counts)
