"""Straight edges in the plane, and exact distances to the nearest of them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints, ranges
from persist_ros.model.geometry.point_tree import FANOUT, PointTree
from persist_ros.model.geometry.segments import between_segments, to_segment

_FEW_PAIRS = 20_000  # up to here, trying every edge is quicker than building a tree
_BATCH = 100_000  # pairs at a time, which keeps the work arrays in cache
_MOST_PIECES = 32  # into which a long line is cut, so that each has few edges near it


class Edges:
    """The edges from `starts` to `ends`, both (n, 2). There must be at least one."""

    def __init__(self, starts: Floats, ends: Floats) -> None:
        self._x, self._y = np.ascontiguousarray(starts.T)
        self._dx, self._dy = np.ascontiguousarray((ends - starts).T)
        self._starts, self._ends = starts, ends
        self._count = len(starts)
        self._spacing = float(np.ptp(starts, axis=0).max()) / math.sqrt(self._count) or 1.0

    @cached_property
    def _boxes(self) -> Floats:
        """(4, n) each edge's least x and y, and its greatest."""
        return np.sort([self._starts.T, self._ends.T], axis=0).reshape(4, -1)

    def around(self, points: Floats, reach: float) -> Edges | None:
        """The edges that may be within `reach` of the box round `points`, if any."""
        (x0, y0), (x1, y1) = points.min(axis=0) - reach, points.max(axis=0) + reach
        west, south, east, north = self._boxes
        near = (west <= x1) & (south <= y1) & (east >= x0) & (north >= y0)
        if near.all():
            return self
        return Edges(self._starts[near], self._ends[near]) if near.any() else None

    def distance(self, points: Floats) -> Floats:
        """(k,) from each point to the nearest edge."""
        result = np.empty(len(points))
        for point, _, distances in self._near(points, 0.0):
            firsts = _firsts(point)
            result[point[firsts]] = np.minimum.reduceat(distances, firsts)
        return result

    def gaps(self, starts: Floats, ends: Floats) -> Floats:
        """(k,) the least distance between each straight line and any edge."""
        steps = ends - starts
        lengths = np.hypot(*steps.T)
        counts = np.clip(np.ceil(lengths / self._spacing), 1, _MOST_PIECES).astype(np.intp)
        line = np.repeat(np.arange(len(starts)), counts)
        pieces = (steps / counts[:, None])[line]
        begins = starts[line] + ranges(np.zeros_like(counts), counts)[:, None] * pieces
        result = np.empty(len(line))
        for piece, edge, _ in self._near(begins + pieces / 2, (lengths / counts / 2)[line]):
            firsts = _firsts(piece)
            between = self._between(begins[piece], pieces[piece], edge)
            result[piece[firsts]] = np.minimum.reduceat(between, firsts)
        return np.minimum.reduceat(result, np.cumsum(counts) - counts) if len(line) else result

    def enclose(self, points: Floats) -> Bools:
        """(k,) which points have an odd number of edges to their east: those inside rings."""
        order = np.argsort(points[:, 1])
        x, y = points[order].T
        low, high = np.searchsorted(y, np.sort([self._y, self._ends[:, 1]], axis=0))
        crossings = np.zeros(len(points), dtype=np.intp)
        batches = np.cumsum(high - low) // max(_BATCH, len(points))
        for edges in np.split(np.arange(self._count), _firsts(batches)[1:]):
            counts = (high - low)[edges]
            point, edge = ranges(low[edges], counts), np.repeat(edges, counts)
            met = self._x[edge] + (y[point] - self._y[edge]) / self._dy[edge] * self._dx[edge]
            crossings += np.bincount(order[point[met > x[point]]], minlength=len(points))
        return crossings % 2 == 1

    def _near(self, points: Floats, slack: Floats | float) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Pairs of a point and an edge, with their distance, and each point's pairs together.

        Among them is every edge that is within the point's `slack` of being its nearest. An
        edge is dropped for a whole cluster of points once it is too far from the cluster's centre.
        """
        if len(points) * self._count <= _FEW_PAIRS or len(points) == 1:
            if len(points):
                point, edge = self._all_pairs(0, len(points))
                yield point, edge, self._to(points[point, 0], points[point, 1], edge)
            return
        tree = PointTree(points)
        leaves = np.pad(tree.order, (0, len(tree.levels[-1].x) - len(points)), mode="edge")
        slacks = np.broadcast_to(slack, len(points))[leaves]
        margins = [
            2 * level.radius + slacks.reshape(len(level.x), -1).max(axis=1) for level in tree.levels
        ]
        blocks, step = len(tree.levels[0].x), max(1, _BATCH // self._count)
        for block in range(0, blocks, step):
            stack = [(0, *self._all_pairs(block, min(block + step, blocks)))]
            while stack:
                depth, cluster, edge = stack.pop()
                level = tree.levels[depth]
                distances = self._to(level.x[cluster], level.y[cluster], edge)
                if depth == len(tree.levels) - 1:
                    real = cluster < len(points)
                    if real.any():
                        yield leaves[cluster[real]], edge[real], distances[real]
                    continue
                firsts = _firsts(cluster)
                limit = np.minimum.reduceat(distances, firsts) + margins[depth][cluster[firsts]]
                kept = distances <= np.repeat(limit, np.diff(firsts, append=len(cluster)))
                cluster, edge = FANOUT * cluster[kept], edge[kept]
                children = [cluster + child for child in range(FANOUT)]
                if FANOUT * len(edge) > _BATCH:
                    stack += [(depth + 1, child, edge) for child in children]
                else:
                    stack.append((depth + 1, np.concatenate(children), np.tile(edge, FANOUT)))

    def _all_pairs(self, first: int, last: int) -> tuple[Ints, Ints]:
        edges = np.arange(self._count)
        return np.repeat(np.arange(first, last), self._count), np.tile(edges, last - first)

    def _to(self, x: Floats, y: Floats, edge: Ints) -> Floats:
        return to_segment(x - self._x[edge], y - self._y[edge], self._dx[edge], self._dy[edge])

    def _between(self, starts: Floats, steps: Floats, edge: Ints) -> Floats:
        own = self._starts[edge]
        return between_segments(starts - own, steps, self._ends[edge] - own)


def _firsts(values: Ints) -> Ints:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))
