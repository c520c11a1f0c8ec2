"""Exactly which stretches of a loop cover each point (F(q) in the paper).

Along one segment the footprint only translates, so a point's stretches are where a line cuts the
footprint. To avoid trying every point against every segment, clusters of points are tried first:
a segment that misses a cluster is dropped, and one that covers all of it needs no further test.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints, ranges
from persist_ros.model.footprint import Disk, Footprint
from persist_ros.model.path import Path
from persist_ros.model.point_tree import FANOUT, Level, PointTree

_TOUCHING = 1e-11  # as a share of the loop's length
_BATCH = 60_000  # (cluster, segment) pairs tested at once
_GROUP = 50_000  # intervals in one group


class Group(NamedTuple):
    """Points with equally many intervals: `points` is (k,), `starts` and `ends` are (ℓ, k)."""

    points: Ints
    starts: Floats
    ends: Floats


@dataclass(frozen=True, eq=False)
class Coverage:
    """Point i is covered from `starts[j]` to `ends[j]`, for `counts[i]` j from `first[i]` on.

    A point's intervals are disjoint and rising, in metres of arc length. One that runs over the
    start of the loop is held as two.
    """

    first: Ints
    counts: Ints
    starts: Floats
    ends: Floats

    def intervals(self, point: int) -> Floats:
        """(ℓ, 2) the start and end of each of one point's intervals."""
        held = slice(self.first[point], self.first[point] + self.counts[point])
        return np.column_stack([self.starts[held], self.ends[held]])

    def select(self, points: Ints) -> Coverage:
        """The coverage of some of the points."""
        return Coverage(self.first[points], self.counts[points], self.starts, self.ends)

    def only(self, keep: Bools) -> Coverage:
        """The coverage with no intervals where `keep` is false."""
        return Coverage(self.first, np.where(keep, self.counts, 0), self.starts, self.ends)

    def flatten(self) -> tuple[Ints, Floats, Floats]:
        """The point, start and end of every interval."""
        held = ranges(self.first, self.counts)
        owners = np.repeat(np.arange(len(self.counts)), self.counts)
        return owners, self.starts[held], self.ends[held]

    @cached_property
    def groups(self) -> list[Group]:
        """The covered points, as rectangular arrays for vectorised work."""
        covered = np.flatnonzero(self.counts)
        covered = covered[np.argsort(self.counts[covered], kind="stable")]
        groups = []
        for alike in np.split(covered, np.flatnonzero(np.diff(self.counts[covered])) + 1):
            if len(alike):
                count = self.counts[alike[0]]
                for points in np.array_split(
                    alike, min(len(alike), len(alike) * count // _GROUP + 1)
                ):
                    held = self.first[points] + np.arange(count)[:, None]
                    groups.append(Group(points, self.starts[held], self.ends[held]))
        return groups


class _Runs(NamedTuple):
    """Segments `first` to `last` that matter to `cluster`; rising within each cluster.

    A run that is `sure` covers the whole cluster. Any other is a single segment.
    """

    cluster: Ints
    first: Ints
    last: Ints
    sure: Bools


def find_coverage(path: Path, footprint: Footprint, tree: PointTree) -> Coverage:
    """The intervals of `path` from which `footprint` covers each point of `tree`."""
    search = _Search(path, footprint, tree)
    segments = np.arange(len(path.vertices))
    blocks = np.arange(len(tree.levels[0].x))
    for some in np.array_split(blocks, min(len(blocks), len(blocks) * len(segments) // _BATCH + 1)):
        tried = np.tile(segments, len(some))
        search.descend(0, _Runs(np.repeat(some, len(segments)), tried, tried, tried < 0))

    leaves, starts, ends = (np.concatenate(part) for part in zip(*search.found, strict=True))
    heads = np.flatnonzero(np.diff(leaves, prepend=-1))
    sizes = np.diff(heads, append=len(leaves))
    real = leaves[heads] < len(tree.order)
    points = tree.order[leaves[heads[real]]]
    first, counts = np.zeros((2, len(tree.order)), dtype=np.intp)
    first[points], counts[points] = heads[real], sizes[real]
    return Coverage(first, counts, starts, ends)


class _Search:
    def __init__(self, path: Path, footprint: Footprint, tree: PointTree) -> None:
        self._path, self._footprint, self._levels = path, footprint, tree.levels
        self._x, self._y = np.ascontiguousarray(path.vertices.T)
        self._cos, self._sin = np.ascontiguousarray(path.tangents.T)
        self.found = [(np.zeros(0, dtype=np.intp), np.zeros(0), np.zeros(0))]

    def descend(self, depth: int, runs: _Runs) -> None:
        """Refine `runs`, which belong to the clusters at `depth`, down to intervals of points."""
        if depth == len(self._levels) - 1:
            self.found.append(self._intervals(self._levels[depth], runs))
            return
        runs = self._sift(self._levels[depth], runs)
        if not len(runs.cluster):
            return
        together = FANOUT if FANOUT * len(runs.cluster) <= _BATCH else 1
        for children in np.arange(FANOUT).reshape(-1, together):
            clusters = (FANOUT * runs.cluster + children[:, None]).ravel()
            first, last = np.tile(runs.first, together), np.tile(runs.last, together)
            self.descend(depth + 1, _Runs(clusters, first, last, np.tile(runs.sure, together)))

    def _in_body_frame(self, level: Level, runs: _Runs) -> tuple[Floats, Floats]:
        """Each cluster's centre as seen from the start of its run."""
        dx = level.x[runs.cluster] - self._x[runs.first]
        dy = level.y[runs.cluster] - self._y[runs.first]
        cos, sin = self._cos[runs.first], self._sin[runs.first]
        return dx * cos + dy * sin, dy * cos - dx * sin

    def _sift(self, level: Level, runs: _Runs) -> _Runs:
        """Drop the segments that miss their cluster, and join those that cover it."""
        x, y = self._in_body_frame(level, runs)
        half, radius = self._path.lengths[runs.first] / 2, level.radius[runs.cluster]
        x -= half
        nearest = np.maximum(np.abs(x) - half, 0.0)
        near = nearest * nearest + y * y <= (self._footprint.reach + radius) ** 2
        if isinstance(self._footprint, Disk):
            sure = self._footprint.clearance(np.abs(x) + half, y) < -radius
        else:
            clearance = self._footprint.clearance(x, y)
            sure = clearance < -(radius + half)
            near &= clearance <= radius + half
        sure |= runs.sure
        kept = np.flatnonzero(near | sure)
        cluster, first, last, sure = (
            runs.cluster[kept],
            runs.first[kept],
            runs.last[kept],
            sure[kept],
        )
        heads, tails = _chains(
            sure[1:] & sure[:-1] & (cluster[1:] == cluster[:-1]) & (first[1:] == last[:-1] + 1),
            len(kept),
        )
        return _Runs(cluster[heads], first[heads], last[tails], sure[heads])

    def _intervals(self, leaves: Level, runs: _Runs) -> tuple[Ints, Floats, Floats]:
        x, y = self._in_body_frame(leaves, runs)
        begin, end = self._path.arcs[runs.first, None], self._path.arcs[runs.last + 1, None]
        rear, front = self._footprint.chords(y)
        abeam = begin + x[:, None]
        starts = np.maximum(abeam - front[:, ::-1], begin)  # the foremost piece arrives first
        ends = np.minimum(abeam - rear[:, ::-1], end)
        sure = np.flatnonzero(runs.sure)
        starts[sure], ends[sure] = begin[sure], begin[sure]
        ends[sure, 0] = end[sure, 0]

        touching = _TOUCHING * self._path.length
        kept = np.flatnonzero(ends > starts + touching)
        leaf, starts, ends = runs.cluster[kept // ends.shape[1]], starts.take(kept), ends.take(kept)
        heads, tails = _chains(
            (leaf[1:] == leaf[:-1]) & (starts[1:] <= ends[:-1] + 2 * touching), len(kept)
        )
        return leaf[heads], starts[heads], ends[tails]


def _chains(joined: Bools, count: int) -> tuple[Ints, Ints]:
    """The first and last item of each chain, given whether each item joins the next."""
    cuts = np.flatnonzero(np.concatenate([[True], ~joined, [True]]))[: count + 1]
    return cuts[:-1], cuts[1:] - 1
