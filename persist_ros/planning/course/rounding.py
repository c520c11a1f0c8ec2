"""Rounds a route's corners until the robot can drive them.

A corner with room gets an arc, as wide as obstacles allow. Where there is no room, as in a hairpin
or at the end of a corridor, `detours` finds a Dubins path or leaves the corner to be turned on the
spot.
"""

from __future__ import annotations

import math

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.motion import Pose
from persist_ros.model.path import VERTEX_TURN, Path, is_corner
from persist_ros.planning.course import dubins
from persist_ros.planning.course.cornering import Cornering
from persist_ros.planning.course.detours import Detours, no_room
from persist_ros.planning.course.guard import Guard
from persist_ros.planning.course.smoothing import smoothed

NOISY = 50  # corners without room, past which a route is taken for a recording
_HAIRPIN = math.radians(120)  # past this an arc inside the corner strays more than a Dubins path
_MARGIN = 0.25  # berths more that an arc leaves for tracking error, if it is wide only for speed
_NARROWER = 0.8  # the ratio of each radius to the last that was tried


def round_corners(route: Path, tightest: Floats, cornering: Cornering) -> Path:
    """A course that turns no tighter than `tightest`, a radius (k,) for each vertex of `route`.

    Any corner that is left in it is one to turn on the spot.
    """
    path, bends = route, np.abs(route.turns) > dubins.STRAIGHT
    if bends.sum() > 1:
        path, tightest = Path(path.vertices[bends]), tightest[bends]
    jagged = _room(path, tightest * np.tan(np.abs(path.turns) / 2)) < 1
    if jagged.sum() > max(NOISY, len(jagged) / 20):
        path, tightest = smoothed(path, tightest, cornering)
    path, tightest, stuck = _fillet(path, tightest, cornering)
    if stuck.any():
        radius = float(tightest[stuck].max())
        if path.length >= 8 * radius:
            path = Detours(path, tightest, stuck, cornering).build()
        elif not cornering.spins:
            return _turning_circle(path, radius, cornering)
    spun = is_corner(path.turns) & cornering.spins
    if abs(path.curvatures[~spun]).max(initial=0.0) * tightest.max() > 1.01:
        return _inscribed(path, spun, cornering)
    return path


def _turning_circle(path: Path, radius: float, cornering: Cornering) -> Path:
    """The circle that stands in for a route hardly longer than it."""
    x, y = (path.vertices.min(axis=0) + path.vertices.max(axis=0)) / 2
    side = math.copysign(1.0, path.turns.sum())
    circle = Path(np.array(dubins.arc(Pose(x, y - side * radius, 0.0), radius, side * math.tau)[0]))
    new, old = (line.stretch(0.0, line.length) for line in (circle, path))
    if not cornering.guard.allows([new], [old])[0]:
        raise no_room(cornering, path.vertices[0], radius)
    return circle


def _inscribed(path: Path, spun: Bools, cornering: Cornering) -> Path:
    """Replace each vertex by the two ends of the arc that fits in it.

    Between unequal segments a vertex overstates the curvature; points on the curve itself do not.
    """
    unit = np.where(spun, 0.0, np.tan(np.abs(path.turns) / 2))
    before = (np.minimum(_room(path, unit), cornering.widest) * unit)[:, None]
    if cornering.guard.obstacles:
        inward, outward = before * np.roll(path.tangents, 1, axis=0), before * path.tangents
        old = np.stack([path.vertices - inward, path.vertices, path.vertices + outward], axis=1)
        guard = Guard(cornering.guard.obstacles, cornering.guard.berth)
        before[~guard.allows(list(old[:, ::2]), list(old))] = 0.0
    after = np.roll(before, -1)
    ends = np.stack([before, path.lengths[:, None] - after], axis=1)
    apart = ends[:, 1, 0] - ends[:, 0, 0] > 1e-3 * path.lengths
    vertices = path.vertices[:, None] + ends * path.tangents[:, None]
    whole = np.roll(before[:, 0] == 0, -1) & np.roll(unit > 0, -1) | np.roll(spun, -1)
    return Path(vertices[np.column_stack([np.ones_like(apart), apart & ~whole])])


def _room(path: Path, needed: Floats) -> Floats:
    """(k,) how many times over each vertex can have the length it needs on either side."""
    room = path.lengths / np.maximum(needed + np.roll(needed, -1), 1e-12 * path.length)
    return np.minimum(room, np.roll(room, 1))


def _fillet(path: Path, tightest: Floats, cornering: Cornering) -> tuple[Path, Floats, Bools]:
    """Put an arc in each corner that has room; also return `tightest` and the corners left."""
    half, comfort = np.abs(path.turns) / 2, cornering.comfort
    cut = np.maximum(1 / np.cos(half) - 1, 1e-12)  # how far an arc of unit radius strays
    barred = (2 * half > _HAIRPIN) & (tightest * cut > comfort)
    if cornering.spins:
        barred |= is_corner(path.turns) & (tightest * cut > cornering.tolerance)
    room = _room(path, np.where(barred, 0.0, tightest * np.tan(half)))
    stuck = barred | (room < 1)
    radii = np.minimum(np.minimum(room * tightest, comfort / cut), cornering.widest)

    pieces = list(path.vertices[:, None])
    left = np.flatnonzero(~stuck & (2 * half > VERTEX_TURN))
    while len(left):
        radii = np.maximum(radii, tightest)
        slow = np.array([cornering.crawls(radii[i], 2 * half[i]) for i in left.tolist()])
        stuck[left[slow]], left = True, left[~slow]
        arcs = [_arc(path, i, radii[i]) for i in left.tolist()]
        wide = radii[left] > tightest[left]
        clear = _allowed(path, left, arcs, wide, cornering.guard)
        for index in np.flatnonzero(clear):
            pieces[left[index]] = arcs[index][1:-1]
        stuck[left[~clear & ~wide]] = True
        left, radii = left[~clear & wide], _NARROWER * radii
    vertices = np.concatenate(pieces)
    source = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces])[
        Path.distinct(vertices)
    ]
    return Path(vertices), tightest[source], stuck[source]


def _arc(path: Path, vertex: int, radius: float) -> Floats:
    """The arc in the corner at `vertex`, from where it leaves the route to where it rejoins it."""
    turn, (x, y) = float(path.turns[vertex]), path.vertices[vertex].tolist()
    corner = Pose(x, y, float(path.headings[vertex - 1]))
    start = dubins.ahead(corner, -radius * math.tan(abs(turn) / 2))
    corners, end = dubins.arc(start, radius, turn)
    return np.array([start[:2], *corners, end[:2]])


def _allowed(path: Path, corners: Ints, arcs: list[Floats], wide: Bools, guard: Guard) -> Bools:
    """Which of the `arcs` may replace their `corners`."""
    allowed = np.zeros(len(arcs), dtype=bool)
    for group, margin in ((np.flatnonzero(wide), _MARGIN), (np.flatnonzero(~wide), 0.0)):
        new = [arcs[i] for i in group]
        old = [np.array([arcs[i][0], path.vertices[corners[i]], arcs[i][-1]]) for i in group]
        allowed[group] = guard.allows(new, old, margin)
    return allowed
