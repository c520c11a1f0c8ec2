"""Points grouped into nested clusters, so that coverage can treat a cluster as one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats, Ints

FANOUT = 4
_DEPTH = 6  # a block of 4096 points keeps the work arrays in cache


@dataclass(frozen=True, eq=False)
class Level:
    """The bounding circles of clusters. Cluster i holds the next level's 4i to 4i + 3."""

    x: Floats
    y: Floats
    radius: Floats


class PointTree:
    """`levels` runs from whole blocks down to single points, in the order of a Hilbert curve.

    `order[i]` is the index of the point at leaf i. Leaves past `len(order)` repeat the last one.
    """

    def __init__(self, points: Floats) -> None:
        self.order = _hilbert_order(points)
        depth = min(_DEPTH, int(np.ceil(np.log(len(points)) / np.log(FANOUT))))
        padded = np.pad(self.order, (0, -len(points) % FANOUT**depth), mode="edge")
        x, y = points[padded, 0], points[padded, 1]
        self.levels = [Level(x, y, np.zeros(len(x)))]
        boxes = [x, -x, y, -y]
        for _ in range(depth):
            boxes = [np.minimum.reduce([b[i::FANOUT] for i in range(FANOUT)]) for b in boxes]
            west, east, south, north = boxes[0], -boxes[1], boxes[2], -boxes[3]
            radius = np.hypot(east - west, north - south) / 2
            self.levels.insert(0, Level((west + east) / 2, (south + north) / 2, radius))

    def near(self, x: float, y: float, radius: float) -> tuple[Ints, Floats, Floats]:
        """The index, x and y of each point within `radius` of (x, y), in the order of the curve."""
        found = np.arange(len(self.levels[0].x))
        for depth, level in enumerate(self.levels):
            if depth:
                found = (FANOUT * found[:, None] + np.arange(FANOUT)).ravel()
            apart = np.hypot(level.x[found] - x, level.y[found] - y)
            found = found[apart <= radius + level.radius[found]]
        found = found[found < len(self.order)]
        return self.order[found], self.levels[-1].x[found], self.levels[-1].y[found]


def _hilbert_order(points: Floats) -> Ints:
    bits = min(15, int(np.log2(len(points)) / 2) + 3)
    shifted = points - points.min(axis=0)
    scale = (2**bits - 1) / (shifted.max() or 1.0)
    x, y = np.ascontiguousarray((shifted * scale).T).astype(np.int32)
    key = np.zeros(len(points), dtype=np.int32)
    for bit in reversed(range(bits)):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        key = (key << 2) | ((3 * right) ^ up)
        lower = up - 1  # all ones in the lower quadrants, which are mirrored
        swap = (x ^ y) & lower
        flip = -right & lower
        x, y = x ^ swap ^ flip, y ^ swap ^ flip
    return np.argsort(key)
