"""Ways round corners that have no room for an arc."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path, wrap_angle
from persist_ros.planning.course import dubins
from persist_ros.planning.course.deviation import stray

_LEADS = np.array([0.5, 1.05, 1.8, 2.75, 4.0, 7.0])  # radii from a corner to a detour's ends


class Appetite(NamedTuple):
    """How much more than the least a corner may be rounded, to keep up speed.

    Radii go up to `widest` while the path strays under `comfort`; only noise may take it as far
    as `tolerance`. All are in metres. `delay` gives the seconds lost, against top speed, in
    turning at a radius through an angle.
    """

    widest: float
    comfort: float
    tolerance: float
    top_speed: float
    delay: Callable[[float, float], float]


class _Detour(NamedTuple):
    begin: float
    end: float
    corners: Floats
    turning: float  # metres of it
    delay: float
    strays: float


class Detours:
    """Goes once round the path, replacing each knot of stuck corners by a Dubins path."""

    def __init__(self, path: Path, tightest: Floats, stuck: Bools, appetite: Appetite) -> None:
        self._path, self._appetite = path, appetite
        self._reserved = np.where(stuck, 0.0, tightest * np.tan(np.abs(path.turns) / 2))
        self._radius = float(tightest[stuck].max())
        self._arcs = np.concatenate([path.arcs[:-1] + lap * path.length for lap in range(3)])
        self._stuck = self._arcs[np.tile(stuck, 3)]

    def build(self) -> Path:
        """The path with all its detours."""
        widest_gap = np.argmax(np.diff(self._stuck)[: len(self._stuck) // 3])
        cursor = self._snap(self._stuck[widest_gap : widest_gap + 2].mean())
        finish = cursor + self._path.length
        pieces = []
        while cursor < finish:
            corner = self._stuck[np.searchsorted(self._stuck, cursor, side="right")]
            if corner >= finish and not (self._is_rough(cursor) or self._is_rough(finish)):
                break
            detour = self._detour(cursor, min(corner, finish), finish)
            pieces += [self._vertices(cursor, detour.begin), detour.corners]
            cursor = detour.end
        return Path(np.concatenate([*pieces, self._vertices(cursor, finish)]))

    def _detour(self, cursor: float, corner: float, finish: float) -> _Detour:
        """The quickest way past `corner` that strays little, or else the one that strays least."""
        widest, comfort = self._appetite.widest, self._appetite.comfort
        wide = max(min(widest, 4 * comfort), self._radius)
        count = min(4, 1 + int(math.log2(wide / self._radius)))
        tried = [
            self._try(begin, end, radius)
            for radius in np.geomspace(self._radius, wide, count)
            for begin in self._begins(cursor, corner, radius)
            for end in self._ends(corner, finish, radius)
        ]
        close = [detour for detour in tried if detour.strays <= comfort]
        if close:
            return min(close, key=lambda detour: detour.delay)
        return min(tried, key=lambda detour: detour.strays + detour.turning / 20)

    def _begins(self, cursor: float, corner: float, radius: float) -> list[float]:
        if self._is_rough(cursor):  # the last detour left us off the polyline's heading
            return [cursor]
        begins = {max(cursor, self._snap(arc)) for arc in corner - radius * _LEADS}
        return sorted(arc for arc in begins if not self._is_rough(arc)) or [cursor]

    def _ends(self, corner: float, finish: float, radius: float) -> list[float]:
        knot = self._stuck[np.searchsorted(self._stuck, corner) :][:1000]
        apart = np.diff(knot, append=np.inf) > 3 * radius
        last = min(knot[np.argmax(apart)], corner + 6 * radius)
        farthest = corner + self._path.length / 3
        ends = {self._snap(min(arc, farthest)) for arc in last + radius * _LEADS}
        return sorted({finish if arc > finish - self._radius else arc for arc in ends})

    def _try(self, begin: float, end: float, radius: float) -> _Detour:
        start, goal = self._pose(begin), self._pose(end)
        corners = np.reshape(dubins.connect(start, goal, radius), (-1, 2))
        detour = np.vstack([start[:2], corners, goal[:2]])
        strays = stray(detour, np.vstack([start[:2], self._vertices(begin, end), goal[:2]]))
        steps = np.diff(detour, axis=0)
        angle = np.abs(wrap_angle(np.diff(np.arctan2(steps[:, 1], steps[:, 0])))).sum()
        longer = np.hypot(*steps.T).sum() - (end - begin)
        delay = self._appetite.delay(radius, angle) + longer / self._appetite.top_speed
        return _Detour(begin, end, corners, radius * angle, delay, strays)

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
