"""Ways round corners that have no room for an arc: Dubins paths, or else turns on the spot."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.planning.course import dubins
from persist_ros.planning.course.cornering import Cornering
from persist_ros.planning.course.deviation import stray

_LEADS = np.array([0.5, 1.05, 1.8, 2.75, 4.0, 7.0])  # radii from a corner to a detour's ends
_SWINGS = (0.0, 0.15, 0.4)  # radii by which a detour may pass outside a corner
_SURE = 0.9  # share of the tolerance up to which `stray`, an estimate, is trusted


class _Way(NamedTuple):
    """Dubins paths end to end, in place of the stretch from arc length `begin` to `end`."""

    begin: float
    end: float
    legs: tuple[dubins.Leg, ...]
    radius: float
    angle: float
    delay: float
    shortcut: float  # the seconds of it that are gained by being shorter than the stretch


class _Detour(NamedTuple):
    way: _Way
    line: Floats
    replaced: Floats
    strays: float


def no_room(cornering: Cornering, place: Floats, radius: float) -> InputError:
    """The refusal of a corner that a robot which cannot turn on the spot cannot clear."""
    return InputError(
        f"robot {cornering.robot.name}, path",
        f"the corner near ({place[0]:.7g}, {place[1]:.7g}) has no room for a turn of radius "
        f"{radius:.3g} m that keeps the body clear of obstacles",
        "Give the corner more room, or lower speed.min or limits.turning_radius.",
    )


class Detours:
    """Goes once round `path`, replacing each knot of stuck corners by a Dubins path.

    A robot that can turn on the spot keeps the corners, unless a detour is clear and quicker.
    """

    def __init__(self, path: Path, tightest: Floats, stuck: Bools, cornering: Cornering) -> None:
        self._path, self._cornering = path, cornering
        self._reserved = np.where(stuck, 0.0, tightest * np.tan(np.abs(path.turns) / 2))
        self._radius = float(tightest[stuck].max())
        self._arcs = np.concatenate([path.arcs[:-1] + lap * path.length for lap in range(3)])
        self._stuck = self._arcs[np.tile(stuck, 3)]
        self._turns = np.tile(path.turns[stuck], 3)
        self._on_route = math.nan  # where the robot is known to have the polyline's own heading
        self._barred = False  # whether the guard has refused a way past the present corner
        self._spin_delays: dict[tuple[int, int], float] = {}

    def build(self) -> Path:
        """The course with all its detours."""
        widest_gap = np.argmax(np.diff(self._stuck)[: len(self._stuck) // 3])
        cursor = self._snap(self._stuck[widest_gap : widest_gap + 2].mean())
        finish = cursor + self._path.length
        pieces, kept = [], False
        while cursor < finish:
            corner = self._stuck[np.searchsorted(self._stuck, cursor, side="right")]
            if corner >= finish and not (self._is_rough(cursor) or self._is_rough(finish)):
                break
            if detour := self._detour(cursor, min(corner, finish), finish):
                pieces += [self._vertices(cursor, detour.way.begin), detour.line[1:-1]]
                cursor = detour.way.end
            else:
                end = min(self._snap(corner + 1e-9 * self._path.length), finish)
                pieces.append(self._path.stretch(cursor, end))
                cursor, self._on_route, kept = end, end, True
        path = Path(np.concatenate([*pieces, self._vertices(cursor, finish)]))
        return Path(path.vertices[np.abs(path.turns) > dubins.STRAIGHT]) if kept else path

    def _detour(self, cursor: float, corner: float, finish: float) -> _Detour | None:
        """The best way past `corner`, or None to turn on the spot there."""
        cornering, self._barred = self._cornering, False
        if cornering.spins or not cornering.guard.obstacles:
            found = self._best(self._shortest(cursor, corner, finish))
            if not found and self._barred:
                found = self._best(self._swinging(cursor, corner, finish))
            return found
        # A robot that has to find a way round the next corner too leaves room for that, if it can.
        last = self._knot_end(corner, self._radius)
        following = self._stuck[np.searchsorted(self._stuck, last + self._radius)]
        for limit in sorted({min(self._snap((last + following) / 2), finish), finish}):
            ends = cursor, corner, limit
            if found := self._best(chain(self._shortest(*ends), self._swinging(*ends))):
                return found
        raise no_room(cornering, self._path.position_at(corner), self._radius)

    def _best(self, ways: Iterator[_Way]) -> _Detour | None:
        """The quickest clear way that strays little, or else the one that strays least."""
        cornering, far = self._cornering, []
        for way in sorted(filter(self._beats_spinning, ways), key=lambda way: way.delay):
            detour = self._draw(way)
            if detour.strays <= cornering.comfort:
                if self._is_allowed(detour):
                    return detour
            elif not cornering.spins or (
                detour.strays <= min(_SURE * cornering.tolerance, 2 * self._radius)
                and self._beats_spinning(way._replace(delay=way.delay + way.shortcut))
            ):
                far.append(detour)
        far.sort(key=lambda detour: detour.strays + detour.way.radius * detour.way.angle / 20)
        return next(filter(self._is_allowed, far), None)

    def _is_allowed(self, detour: _Detour) -> bool:
        allowed = bool(self._cornering.guard.allows([detour.line], [detour.replaced])[0])
        self._barred |= not allowed
        return allowed

    def _beats_spinning(self, way: _Way) -> bool:
        """Whether `way` loses less time than turning on the spot at each corner that it avoids."""
        if not self._cornering.spins:
            return True
        first, last = bisect_right(self._stuck, way.begin), bisect_right(self._stuck, way.end)
        if (first, last) not in self._spin_delays:
            turns, legs = self._turns[first:last], np.diff(self._stuck[first:last])
            self._spin_delays[first, last] = self._cornering.spin_delay(turns, legs)
        slow = self._cornering.crawls(way.radius, way.angle)
        return not slow and way.delay < self._spin_delays[first, last]

    def _shortest(self, cursor: float, corner: float, finish: float) -> Iterator[_Way]:
        """The shortest Dubins path between each pair of ends, at a few radii."""
        wide = max(min(self._cornering.widest, 4 * self._cornering.comfort), self._radius)
        count = min(4, 1 + int(math.log2(wide / self._radius)))
        for radius in np.geomspace(self._radius, wide, count).tolist():
            ends = self._ends(corner, finish, radius)
            for begin, start in self._begins(cursor, corner, radius):
                for end, goal in ends:
                    if self._beats_spinning(
                        self._way(begin, end, dubins.bound(start, goal, radius))
                    ):
                        yield self._way(begin, end, dubins.legs(start, goal, radius)[0])

    def _swinging(self, cursor: float, corner: float, finish: float) -> Iterator[_Way]:
        """Longer ways, for where obstacles bar those: turning the other way, or swinging wide."""
        radius, last = self._radius, min(self._knot_end(corner, self._radius), finish)
        turn = self._turns[(self._stuck >= corner) & (self._stuck <= last)].sum()
        x, y = self._path.position_at((corner + last) / 2).tolist()
        yaw = float(self._path.heading_before(corner) + turn / 2)
        outward = Pose(x, y, yaw - math.copysign(math.pi / 2, turn))
        apexes = [dubins.ahead(outward, swing * radius)._replace(yaw=yaw) for swing in _SWINGS]
        ends = [
            (end, goal, [dubins.legs(apex, goal, radius)[0] for apex in apexes])
            for end, goal in self._ends(corner, finish, radius)
        ]
        for begin, start in self._begins(cursor, corner, radius):
            entries = [dubins.legs(start, apex, radius)[0] for apex in apexes]
            for end, goal, exits in ends:
                others = [(leg,) for leg in dubins.legs(start, goal, radius)[1:3]]
                for legs in (*others, *zip(entries, exits, strict=True)):
                    yield self._way(begin, end, *legs)

    def _begins(self, cursor: float, corner: float, radius: float) -> list[tuple[float, Pose]]:
        begins = []
        if not self._is_rough(cursor):  # else the last detour left us off the polyline's heading
            arcs = {max(cursor, self._snap(arc)) for arc in corner - radius * _LEADS}
            begins = sorted(arc for arc in arcs if not self._is_rough(arc))
        return [(arc, self._pose(arc)) for arc in begins or [cursor]]

    def _ends(self, corner: float, finish: float, radius: float) -> list[tuple[float, Pose]]:
        last, farthest = self._knot_end(corner, radius), corner + self._path.length / 3
        arcs = {self._snap(min(arc, farthest)) for arc in last + radius * _LEADS}
        ends = sorted({finish if arc > finish - self._radius else arc for arc in arcs})
        return [(arc, self._pose(arc)) for arc in ends]

    def _knot_end(self, corner: float, radius: float) -> float:
        knot = self._stuck[np.searchsorted(self._stuck, corner) :][:1000]
        apart = np.diff(knot, append=np.inf) > 3 * radius
        return float(min(knot[np.argmax(apart)], corner + 6 * radius))

    def _way(self, begin: float, end: float, *legs: dubins.Leg) -> _Way:
        radius, angle = legs[0].radius, sum(leg.angle for leg in legs)
        longer = (sum(leg.length for leg in legs) - (end - begin)) / self._cornering.top_speed
        delay = self._cornering.arc_delay(radius, angle) + longer
        return _Way(begin, end, legs, radius, angle, delay, max(-longer, 0.0))

    def _draw(self, way: _Way) -> _Detour:
        replaced = self._path.stretch(way.begin, way.end)
        corners = [corner for leg in way.legs for corner in leg.corners()]
        line = np.array([replaced[0], *corners, replaced[-1]])
        return _Detour(way, line, replaced, stray(line, replaced))

    def _vertices(self, begin: float, end: float) -> Floats:
        first, last = np.searchsorted(self._arcs, [begin, end], side="right")
        return self._path.vertices.take(range(first, last), axis=0, mode="wrap")

    def _is_rough(self, arc: float) -> bool:
        """Whether stuck corners are so near that the heading at `arc` means nothing."""
        first, last = np.searchsorted(self._stuck, [arc - self._radius / 4, arc + self._radius / 4])
        return bool(last > first) and arc != self._on_route

    def _snap(self, arc: float) -> float:
        """The nearest arc length that leaves the neighbouring vertices the room that they need."""
        path, i = self._path, int(self._path.segment_at(arc))
        along = arc % path.length - path.arcs[i]
        spare = 1e-3 * min(path.lengths[i], self._radius)
        low = self._reserved[i] + spare
        high = path.lengths[i] - self._reserved[(i + 1) % len(path.lengths)] - spare
        return float(arc - along + max(min(max(along, low), high), spare))

    def _pose(self, arc: float) -> Pose:
        x, y = self._path.position_at(arc).tolist()
        if not self._is_rough(arc):
            return Pose(x, y, float(self._path.heading_at(arc)))
        behind, ahead = self._path.position_at([arc - 2 * self._radius, arc + 2 * self._radius])
        return Pose(x, y, math.atan2(ahead[1] - behind[1], ahead[0] - behind[0]))
