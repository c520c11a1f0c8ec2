"""How far one polyline strays from another (the Hausdorff distance), and where they correspond."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Floats
from persist_ros.model.geometry.segments import to_segments
from persist_ros.model.path import Path

_SAMPLES = 5000


def deviation(route: Path, driven: Path) -> tuple[float, Floats]:
    """The farthest that either line gets from the other, in metres, and the place."""
    found = [_farthest(route, driven), _farthest(driven, route)]
    return max(found, key=lambda farthest: farthest[0])


def stray(one: Floats, other: Floats) -> float:
    """A quick estimate of the same for two short, open polylines, each (k, 2)."""
    worst = 0.0
    for line, target in ((one, other), (other, one)):
        line, target = (
            part[np.r_[: len(part) : len(part) // 64 + 1, -1]] for part in (line, target)
        )
        places = np.vstack([line, (line[1:] + line[:-1]) / 2])
        worst = max(worst, to_line(places, target).max())
    return worst


def to_line(places: Floats, line: Floats) -> Floats:
    """(k,) the distance from each place to an open polyline."""
    return to_segments(places[:, None], line[:-1], np.diff(line, axis=0)).min(axis=1)


def carry_over(arc: float, route: Path, path: Path, strays: float) -> float:
    """The arc length on `path`, which `strays` so far from `route`, that stands for `arc` on it.

    Of several passes it is the one that heads the same way, and then the one nearest in the lap.
    """
    if path is route:
        return arc
    arcs, distances = path.project(*route.position_at(arc))
    opposed = path.tangents @ route.tangents[route.segment_at(arc)] < -0.5
    apart = np.abs((arcs / path.length - arc / route.length + 0.5) % 1 - 0.5)
    doubt = 2 * strays + 1e-9 * route.length
    return float(arcs[np.argmin(distances + doubt * (opposed + apart))])


def _farthest(line: Path, target: Path) -> tuple[float, Floats]:
    places, marks = line.position_at(_sampled(line)), _sampled(target)
    _, nearest = cKDTree(target.position_at(marks)).query(places, k=6, eps=0.01)
    segments = target.segment_at(marks)[nearest]
    segments = np.hstack([segments, segments - 1])
    distances = to_segments(places[:, None], target.vertices[segments], target.steps[segments])
    worst = np.argmax(distances.min(axis=1))
    return float(distances[worst].min()), places[worst]


def _sampled(path: Path) -> Floats:
    return np.concatenate([path.arcs[:-1], np.linspace(0, path.length, _SAMPLES, endpoint=False)])
