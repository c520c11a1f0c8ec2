"""Which pieces of two courses are close enough for bodies on them to touch."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Floats, Ints, ranges
from persist_ros.model.geometry.segments import between_segments
from persist_ros.model.geometry.separation import clear_distance
from persist_ros.model.path import Path
from persist_ros.model.robot import Robot

_TRACKING = 1.05  # bodies are kept this much further apart than they need, for tracking errors
_PIECES = 2000  # the most that a course is cut into, besides at its vertices
_PIECES_A_GAP = 4


class Boxes(NamedTuple):
    """While one robot is between the arc lengths `ones` and the other between `others`.

    Both are (k, 2). Boxes that adjoin have the same number in `regions`, by which they are sorted.
    """

    ones: Floats
    others: Floats
    regions: Ints


def safe_distance(one: Robot, other: Robot) -> float:
    """The distance that a timetable keeps between two centres; 0 if altitude keeps it for them."""
    needed = clear_distance(one, other)
    return needed and _TRACKING * needed + one.inset + other.inset


def find_boxes(one: Path, other: Path, distance: float) -> Boxes | None:
    """Boxes that hold every pair of places within `distance`; None if there is none.

    The courses are cut into straight pieces, and the distance between two pieces is exact. So a
    box errs only along the courses, and only by being too long.
    """
    low = np.maximum(one.vertices.min(axis=0), other.vertices.min(axis=0))
    high = np.minimum(one.vertices.max(axis=0), other.vertices.max(axis=0))
    if distance <= 0 or (low - high > distance).any():
        return None
    arcs = [_cut(path, distance) for path in (one, other)]
    ends = [path.position_at(own) for path, own in zip((one, other), arcs, strict=True)]
    trees = [cKDTree((own[:-1] + own[1:]) / 2) for own in ends]
    reach = distance + sum(np.diff(own).max() for own in arcs) / 2
    near = trees[0].sparse_distance_matrix(trees[1], reach, output_type="ndarray")
    i, j = near["i"], near["j"]
    a, b = ends
    close = between_segments(a[i] - b[j], a[i + 1] - a[i], b[j + 1] - b[j]) < distance
    if not close.any():
        return None

    # Number the pairs row by row, with a spare column so that no run goes on into the next row.
    width = len(arcs[1]) + 1
    pairs = np.sort(i[close].astype(np.int64) * width + j[close])
    breaks = np.flatnonzero(np.diff(pairs) > 1)
    firsts, lasts = pairs[np.r_[0, breaks + 1]], pairs[np.r_[breaks, -1]]
    regions = _regions(firsts, lasts, width)
    order = np.argsort(regions, kind="stable")
    row, first, last = firsts[order] // width, firsts[order] % width, lasts[order] % width
    return Boxes(
        np.c_[arcs[0][row], arcs[0][row + 1]],
        np.c_[arcs[1][first], arcs[1][last + 1]],
        regions[order],
    )


def _cut(path: Path, distance: float) -> Floats:
    """The arc lengths at which `path` is cut into short, straight pieces."""
    count = min(_PIECES, math.ceil(_PIECES_A_GAP * path.length / distance))
    return np.union1d(path.arcs, np.linspace(0.0, path.length, count + 1))


def _regions(firsts: Ints, lasts: Ints, width: int) -> Ints:
    """Label the runs of pairs, joining each to those in the next row that it touches."""
    begin = np.searchsorted(lasts, firsts + width - 1)
    count = np.maximum(np.searchsorted(firsts, lasts + width + 1, side="right") - begin, 0)
    runs = np.repeat(np.arange(len(firsts)), count)
    links = sparse.coo_matrix(
        (np.ones(len(runs)), (runs, ranges(begin, count))), (len(firsts),) * 2
    )
    labels: Ints = connected_components(links, directed=False)[1]
    return labels
