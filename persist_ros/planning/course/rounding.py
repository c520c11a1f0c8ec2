"""Rounds a route's corners until the robot can drive them.

A corner with room gets an arc. Where there is none, as in a hairpin or at the end of a corridor,
the stretch is replaced by a Dubins path.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.planning.course import dubins
from persist_ros.planning.course.detours import Appetite, Detours

_STRAIGHT = 1e-7  # radians
_NOISY = 50  # corners without room, past which a route is taken for a recording
_HAIRPIN = math.radians(120)  # past this an arc inside the corner strays more than a loop


def round_corners(path: Path, tightest: Floats, appetite: Appetite) -> Path:
    """A path like `path` that turns no tighter than `tightest`, a radius (k,) for each vertex."""
    widest, comfort = appetite.widest, appetite.comfort
    bends = np.abs(path.turns) > _STRAIGHT
    if bends.sum() > 1:
        path, tightest = Path(path.vertices[bends]), tightest[bends]
    jagged = _room(path, tightest * np.tan(np.abs(path.turns) / 2)) < 1
    if jagged.sum() > max(_NOISY, len(jagged) / 20):
        path, tightest = _smoothed(path, tightest, appetite)
    path, tightest, stuck = _fillet(path, tightest, widest, comfort)
    if stuck.any():
        radius = float(tightest[stuck].max())
        if path.length < 8 * radius:
            return _turning_circle(path, radius)
        path = Detours(path, tightest, stuck, appetite).build()
    return _inscribed(path, widest) if abs(path.curvatures).max() * tightest.max() > 1.01 else path


def _smoothed(path: Path, tightest: Floats, appetite: Appetite) -> tuple[Path, Floats]:
    """A noisy recording, blurred as widely as moves it little more than its noise."""
    arcs, step = np.linspace(0, path.length, 2 * len(tightest), endpoint=False, retstep=True)
    places = path.position_at(arcs)
    width = min(max(appetite.widest / step, 16), len(arcs) / 20)

    def blur(samples: float) -> tuple[Floats, float]:
        blurred = gaussian_filter1d(places, samples, axis=0, mode="wrap")
        return blurred, cKDTree(blurred).query(places, eps=0.01)[0].max()

    allowed = min(max(appetite.comfort, 1.5 * blur(10)[1]), 0.8 * appetite.tolerance)
    while width >= 1:
        blurred, strays = blur(width)
        if strays <= allowed:
            kept = np.flatnonzero(Path.distinct(blurred))[:: max(1, int(width / 2))]
            return Path(blurred[kept]), tightest[path.segment_at(arcs[kept])]
        width /= 1.5
    return path, tightest


def _turning_circle(path: Path, radius: float) -> Path:
    """The circle that stands in for a loop hardly longer than it."""
    x, y = (path.vertices.min(axis=0) + path.vertices.max(axis=0)) / 2
    side = math.copysign(1.0, path.turns.sum())
    return Path(np.array(dubins.arc(Pose(x, y - side * radius, 0.0), radius, side * math.tau)[0]))


def _inscribed(path: Path, widest: float) -> Path:
    """Replace each vertex by the two ends of the arc that fits in it.

    Between unequal segments a vertex overstates the curvature; points on the curve itself do not.
    """
    unit = np.tan(np.abs(path.turns) / 2)
    before = (np.minimum(_room(path, unit), widest) * unit)[:, None]
    after = np.roll(before, -1)
    ends = np.stack([before, path.lengths[:, None] - after], axis=1)
    apart = ends[:, 1, 0] - ends[:, 0, 0] > 1e-3 * path.lengths
    vertices = path.vertices[:, None] + ends * path.tangents[:, None]
    return Path(vertices[np.column_stack([np.ones_like(apart), apart])])


def _room(path: Path, needed: Floats) -> Floats:
    """(k,) how many times over each vertex can have the length it needs on either side."""
    room = path.lengths / np.maximum(needed + np.roll(needed, -1), 1e-12 * path.length)
    return np.minimum(room, np.roll(room, 1))


def _fillet(
    path: Path, tightest: Floats, widest: float, comfort: float
) -> tuple[Path, Floats, Bools]:
    """Put an arc in each corner that has room; also return `tightest` and the corners left."""
    half = np.abs(path.turns) / 2
    cut = np.maximum(1 / np.cos(half) - 1, 1e-12)  # how far an arc of unit radius strays
    hairpin = (2 * half > _HAIRPIN) & (tightest * cut > comfort)
    room = _room(path, np.where(hairpin, 0.0, tightest * np.tan(half)))
    stuck = hairpin | (room < 1)
    radii = np.maximum(tightest, np.minimum(np.minimum(room * tightest, comfort / cut), widest))

    pieces = []
    for i, (x, y) in enumerate(path.vertices):
        start = dubins.ahead(Pose(x, y, path.headings[i - 1]), -radii[i] * math.tan(half[i]))
        corners = [] if stuck[i] else dubins.arc(start, radii[i], path.turns[i])[0]
        pieces.append(corners if len(corners) > 1 else [(x, y)])
    vertices = np.concatenate(pieces)
    source = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces])[
        Path.distinct(vertices)
    ]
    return Path(vertices), tightest[source], stuck[source]
