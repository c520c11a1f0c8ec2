"""Rounds a route's corners until the robot can drive them.

A corner with room gets an arc. Where there is none, as in a hairpin, at the end of a corridor or
on a noisy recording, the stretch is replaced by the Dubins path that strays least from it.
"""

from __future__ import annotations

import itertools
import math

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.planning import dubins
from persist_ros.planning.deviation import stray

_STRAIGHT = 1e-7  # radians
_HAIRPIN = math.radians(120)  # past this an arc inside the corner strays more than a loop
_BEFORE = np.array([0.5, 1.05, 1.8, 2.75, 4.0])  # where a detour may leave, in radii
_AFTER = np.array([0.5, 1.05, 1.8, 2.75, 4.0, 8.0])  # and where it may rejoin


def round_corners(path: Path, tightest: Floats, widest: float, comfort: float) -> Path:
    """A path like `path` that turns no tighter than `tightest`, a radius (k,) for each vertex.

    Corners are widened further, up to the radius `widest`, while that strays under `comfort`.
    """
    bends = np.abs(path.turns) > _STRAIGHT
    if bends.sum() > 1:
        path, tightest = Path(path.vertices[bends]), tightest[bends]
    path, tightest, stuck = _fillet(path, tightest, widest, comfort)
    return _Detours(path, tightest, stuck, widest, comfort).build() if stuck.any() else path


def _fillet(
    path: Path, tightest: Floats, widest: float, comfort: float
) -> tuple[Path, Floats, Bools]:
    """Put an arc in each corner that has room; also return `tightest` and the corners left."""
    half = np.abs(path.turns) / 2
    cut = np.maximum(1 / np.cos(half) - 1, 1e-12)  # how far an arc of unit radius strays
    hairpin = (2 * half > _HAIRPIN) & (tightest * cut > comfort)
    needed = np.where(hairpin, 0.0, tightest * np.tan(half))
    room = path.lengths / np.maximum(needed + np.roll(needed, -1), 1e-12 * path.length)
    room = np.minimum(room, np.roll(room, 1))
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


class _Detours:
    """Goes once round the path, replacing each knot of stuck corners by a Dubins path."""

    def __init__(
        self, path: Path, tightest: Floats, stuck: Bools, widest: float, comfort: float
    ) -> None:
        self._path, self._widest, self._comfort = path, widest, comfort
        self._reserved = np.where(stuck, 0.0, tightest * np.tan(np.abs(path.turns) / 2))
        self._radius = float(tightest[stuck].max())
        self._arcs = np.concatenate([path.arcs[:-1] + lap * path.length for lap in range(3)])
        self._stuck = self._arcs[np.tile(stuck, 3)]

    def build(self) -> Path:
        widest_gap = np.argmax(np.diff(self._stuck)[: len(self._stuck) // 3])
        cursor = self._snap(self._stuck[widest_gap : widest_gap + 2].mean())
        finish = cursor + self._path.length
        pieces = []
        while cursor < finish:
            corner = self._stuck[np.searchsorted(self._stuck, cursor, side="right")]
            if corner >= finish and not (self._is_rough(cursor) or self._is_rough(finish)):
                break
            begin, end, corners = self._detour(cursor, min(corner, finish), finish)
            pieces += [self._vertices(cursor, begin), corners]
            cursor = end
        return Path(np.concatenate([*pieces, self._vertices(cursor, finish)]))

    def _detour(self, cursor: float, corner: float, finish: float) -> tuple[float, float, Floats]:
        """Where to leave and rejoin the path to get past `corner`, and the vertices between."""
        wide = max(min(self._widest, 4 * self._comfort), self._radius)
        count = min(4, 1 + int(math.log2(wide / self._radius)))
        for radius in np.geomspace(self._radius, wide, count)[::-1]:
            knot = self._stuck[np.searchsorted(self._stuck, corner) :][:1000]
            apart = np.diff(knot, append=np.inf) > 3 * radius
            last = min(knot[np.argmax(apart)], corner + 6 * radius)
            begins = {self._snap(arc) for arc in corner - radius * _BEFORE}
            begins = {arc for arc in begins if cursor < arc and not self._is_rough(arc)}
            if self._is_rough(cursor):  # the last detour left us off the polyline's heading
                begins = {cursor}
            elif len(begins) < len(_BEFORE):
                begins.add(max(cursor, self._snap(corner - 2 * _BEFORE[-1] * radius)))
            farthest = corner + self._path.length / 3
            ends = {self._snap(min(arc, farthest)) for arc in last + radius * _AFTER}
            ends = {finish if arc > finish - radius else arc for arc in ends}
            _, strays, begin, end, corners = min(
                (self._try(*span, radius) for span in itertools.product(sorted(begins), sorted(ends))),
                key=lambda tried: tried[0],
            )
            if strays <= self._comfort:
                break
        return begin, end, corners

    def _try(
        self, begin: float, end: float, radius: float
    ) -> tuple[float, float, float, float, Floats]:
        start, goal = self._pose(begin), self._pose(end)
        corners = np.reshape(dubins.connect(start, goal, radius), (-1, 2))
        detour = np.vstack([start[:2], corners, goal[:2]])
        strays = stray(detour, np.vstack([start[:2], self._vertices(begin, end), goal[:2]]))
        turned = len(corners) * radius / 200  # breaks ties against needless loops
        return strays + turned, strays, begin, end, corners

    def _vertices(self, begin: float, end: float) -> Floats:
        first, last = np.searchsorted(self._arcs, [begin, end], side="right")
        return self._path.vertices.take(range(first, last), axis=0, mode="wrap")

    def _is_rough(self, arc: float) -> bool:
        """Whether stuck corners are so near that the heading at `arc` means nothing."""
        first, last = np.searchsorted(self._stuck, [arc - self._radius / 4, arc + self._radius / 4])
        return bool(last > first)

    def _snap(self, arc: float) -> float:
        """The nearest arc length that leaves the neighbouring vertices the room that they need."""
        path, i = self._path, int(self._path.segment_at(arc))
        along = arc % path.length - path.arcs[i]
        spare = 1e-3 * min(path.lengths[i], self._radius)
        low = self._reserved[i] + spare
        high = path.lengths[i] - self._reserved[(i + 1) % len(path.lengths)] - spare
        return float(arc - along + max(min(max(along, low), high), spare))

    def _pose(self, arc: float) -> Pose:
        x, y = self._path.position_at(arc)
        if not self._is_rough(arc):
            return Pose(x, y, float(self._path.heading_at(arc)))
        behind, ahead = self._path.position_at([arc - 2 * self._radius, arc + 2 * self._radius])
        return Pose(x, y, math.atan2(ahead[1] - behind[1], ahead[0] - behind[0]))
