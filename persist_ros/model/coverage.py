"""Exactly which stretches of a course cover each point (F(q) in the paper).

Along one segment the footprint only translates. In the body frame a point then slides backward on
a line of constant y, and is covered while it is on one of the footprint's chords on that line.

To avoid trying every point against every segment, the search goes down a `PointTree`. At each
level it holds *runs*, with this invariant: every segment that covers any point of a cluster is in
one of that cluster's runs. A level drops the segments that miss a cluster, joins those that cover
all of it, which need no further test, and hands the runs to the cluster's children. Only where the
footprint's edge crosses a cluster does a segment meet single points.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints, ranges
from persist_ros.model.errors import InputError
from persist_ros.model.footprint import Disk, Footprint
from persist_ros.model.geometry.intervals import NONE, Intervals
from persist_ros.model.geometry.point_tree import FANOUT, Level, PointTree
from persist_ros.model.path import Path

MAX_VISITS = 30_000_000  # intervals of one robot; planning takes about 100 bytes for each

_TOUCHING = 1e-11  # a gap that is only rounding, as a share of the course's length
_BATCH = 60_000  # (cluster, segment) pairs tested at once; more would not stay in the cache
_GROUP = 50_000  # intervals in one group, for the same reason


class Group(NamedTuple):
    """Points with equally many intervals: `points` is (k,), `starts` and `ends` are (ℓ, k)."""

    points: Ints
    starts: Floats
    ends: Floats


@dataclass(frozen=True, eq=False)
class Coverage:
    """Point i is covered from `starts[j]` to `ends[j]`, for `counts[i]` j from `first[i]` on.

    A point's intervals are disjoint and rising, in metres along the lap. One that runs over the
    start of the lap is held as two.
    """

    first: Ints
    counts: Ints
    starts: Floats
    ends: Floats

    @staticmethod
    def of(intervals: Intervals, count: int) -> Coverage:
        """The coverage of `count` points that have these intervals."""
        heads = np.flatnonzero(np.diff(intervals.points, prepend=-1))
        first, counts = np.zeros((2, count), dtype=np.intp)
        points = intervals.points[heads]
        first[points], counts[points] = heads, np.diff(heads, append=len(intervals.points))
        return Coverage(first, counts, intervals.starts, intervals.ends)

    def intervals(self, point: int) -> Floats:
        """(ℓ, 2) the start and end of each of one point's intervals."""
        held = slice(self.first[point], self.first[point] + self.counts[point])
        return np.column_stack([self.starts[held], self.ends[held]])

    def select(self, points: Ints) -> Coverage:
        """The coverage of some of the points."""
        return Coverage(self.first[points], self.counts[points], self.starts, self.ends)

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


def find_intervals(path: Path, footprint: Footprint, tree: PointTree) -> Intervals:
    """The arc lengths of `path` from which `footprint` covers each point of `tree`."""
    search = _Search(path, footprint, tree)
    segments = np.arange(len(path.vertices))
    blocks = np.arange(len(tree.levels[0].x))
    for some in np.array_split(blocks, min(len(blocks), len(blocks) * len(segments) // _BATCH + 1)):
        tried = np.tile(segments, len(some))
        search.descend(0, _Runs(np.repeat(some, len(segments)), tried, tried, tried < 0))

    found = Intervals._make(np.concatenate(part) for part in zip(*search.found, strict=True))
    found = found.only(found.points < len(tree.order))  # the other leaves are padding
    return found._replace(points=tree.order[found.points])


class _Search:
    """The way down the tree. `found` gathers the intervals, with leaves for their points."""

    def __init__(self, path: Path, footprint: Footprint, tree: PointTree) -> None:
        self._path, self._footprint, self._levels = path, footprint, tree.levels
        self._x, self._y = np.ascontiguousarray(path.vertices.T)
        self._cos, self._sin = np.ascontiguousarray(path.tangents.T)
        self.found = [NONE]
        self._count = 0

    def descend(self, depth: int, runs: _Runs) -> None:
        """Refine `runs`, which belong to the clusters at `depth`, down to intervals of points."""
        if depth == len(self._levels) - 1:
            self.found.append(self._intervals(self._levels[depth], runs))
            self._count += len(self.found[-1].points)
            if self._count > MAX_VISITS:
                raise InputError(
                    "field",
                    f"has points that one robot passes more than {MAX_VISITS:,} times a lap in all",
                    "Use fewer points, or a route that passes each less often.",
                )
            return
        runs = self._sift(self._levels[depth], runs)
        if not len(runs.cluster):
            return
        # Each child inherits its parent's runs. They go down one by one if the runs are many.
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
        # Seen from mid-segment, the cluster's centre slides `half` either way, and its points are
        # within `radius` of it.
        nearest = np.maximum(np.abs(x) - half, 0.0)
        near = nearest * nearest + y * y <= (self._footprint.reach + radius) ** 2
        if isinstance(self._footprint, Disk):
            sure = self._footprint.clearance(np.abs(x) + half, y) < -radius  # the farther end
        else:  # no point moves more than radius + half from where the centre is tested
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

    def _intervals(self, leaves: Level, runs: _Runs) -> Intervals:
        """The intervals of single points, joined where one segment's leads into the next's."""
        x, y = self._in_body_frame(leaves, runs)
        begin, end = self._path.arcs[runs.first, None], self._path.arcs[runs.last + 1, None]
        rear, front = self._footprint.chords(y)
        abeam = begin + x[:, None]  # at arc length s, the point is abeam - s ahead of the robot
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
        return Intervals(leaf[heads], starts[heads], ends[tails])


def _chains(joined: Bools, count: int) -> tuple[Ints, Ints]:
    """The first and last item of each chain, given whether each item joins the next."""
    cuts = np.flatnonzero(np.concatenate([[True], ~joined, [True]]))[: count + 1]
    return cuts[:-1], cuts[1:] - 1
