"""First routes for the search to improve."""

from __future__ import annotations

import random

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.model.robot import Robot
from persist_ros.routing.lanes import lay_lanes
from persist_ros.routing.legs import Targets
from persist_ros.routing.ordering import connect, join_pieces
from persist_ros.routing.places import Line, lap_length, to_points
from persist_ros.routing.scout import Scout
from persist_ros.routing.stations import choose_stations
from persist_ros.routing.turns import Turns

_MANY = 25  # footprints that a field must hold, side by side, for lanes to suit it
_BUSY = (1 / 2, 1 / 4, 1 / 8)  # shares of the highest rate above which points may count as busy
_MOST_PASSES = 8
_WORTH_IT = 0.85  # of the plain tour's peak, which passing the busy points more often must beat


class Drafter:
    """Covers points with stations or lanes, and joins those in a short tour through `pins`."""

    def __init__(
        self, scout: Scout, robot: Robot, turns: Turns, pins: Line, kicks: float, rng: random.Random
    ) -> None:
        self._scout, self._robot, self._turns = scout, robot, turns
        self._pins, self._kicks, self._rng = pins, kicks, rng

    def suits_lanes(self, targets: Targets) -> bool:
        """Whether the points are dense, the footprint small beside them, and walls no matter."""
        half = self._scout.half_width
        narrow = half <= 2 * self._robot.berth
        if half <= 0 or len(targets.places) < _MANY or (targets.views and not narrow):
            return False
        points = to_points(targets.places)
        footprints = len(np.unique(np.floor(points / (2 * half)), axis=0))
        third_nearest = np.median(cKDTree(points).query(points[:: len(points) // 500 + 1], [4])[0])
        return bool(footprints >= _MANY and third_nearest < 2 * half)

    def plain(self, targets: Targets, lanes: bool, pins: bool = True) -> Line:
        """A route that passes every target once."""
        scout, robot = self._scout, self._robot
        pieces: list[Line] = []
        if lanes:
            width = 2 * scout.half_width * robot.planned_footprint.reach / scout.footprint.reach
            turning = width + 2 * robot.speed.max * self._turns.quarter_turn(width)
            pieces = lay_lanes(scout, targets, width, turning)
        if not pieces:
            stations = choose_stations(targets, scout.roadmap.nodes, scout.half_width)
            pieces = [[station] for station in stations]
        pieces += [[pin] for pin in self._pins if pins]
        return join_pieces(pieces, scout.roadmap, self._kicks, self._rng)

    def busy(self, targets: Targets, lanes: bool, plain: Line) -> Line | None:
        """A route that sweeps the busy points between stretches of the rest, if that should gain.

        The idea is that of Alamdari, Fata and Smith (2014), with two classes of points.
        """
        top, whole = float(targets.production.max()), lap_length(plain)
        best, lowest = None, _WORTH_IT * top * whole
        for share in _BUSY:
            busy = targets.production > share * top
            if busy.all() or busy.mean() > 0.5:
                break
            often = self.plain(targets.select(np.flatnonzero(busy)), lanes, pins=False)
            seldom = self.plain(targets.select(np.flatnonzero(~busy)), lanes)
            rate, near, far = targets.production[~busy].max(), lap_length(often), lap_length(seldom)
            away = 2 * float(np.abs(np.array(seldom) - often[0]).mean())
            for passes in range(2, min(_MOST_PASSES, len(seldom)) + 1):
                between = near + away + far / passes
                if (peak := max(top, rate * passes) * between) < lowest:
                    best, lowest = (often, seldom, passes), peak
        return self._interleave(*best) if best else None

    def _interleave(self, often: Line, seldom: Line, passes: int) -> Line:
        roadmap = self._scout.roadmap
        seldom = [*seldom, seldom[0]]
        arcs = np.cumsum(np.abs(np.diff(seldom, prepend=seldom[0])))
        cuts = np.searchsorted(arcs, np.linspace(0, arcs[-1], passes + 1)[:-1]).tolist()
        route: Line = []
        for first, last in zip(cuts, [*cuts[1:], len(seldom)], strict=True):
            route += [*often, often[0], *seldom[first : last + 1]]
        return connect(route, roadmap)
