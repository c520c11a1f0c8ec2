"""First routes for the search to improve."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Floats
from persist_ros.model.robot import Robot
from persist_ros.routing.draft.lanes import lay_lanes
from persist_ros.routing.draft.ordering import connect, join_pieces
from persist_ros.routing.draft.stations import choose_stations
from persist_ros.routing.ground.places import Line, lap_length, spaced, to_points
from persist_ros.routing.ground.scout import Scout
from persist_ros.routing.ground.targets import Targets
from persist_ros.routing.ground.turns import Turns

_MANY = 25  # footprints that a field must hold, side by side, for lanes to suit it
_BUSY = (1 / 2, 1 / 4, 1 / 8)  # shares of the highest rate above which points may count as busy
_MIDDLING = 0.3  # annealing passes such points in about one trip of every three
_MOST_TRIPS = 8
_CUTS = 200  # places at which a route may be cut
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
            pieces = lay_lanes(scout, targets, width, turning, self._turns.least_radius)
        if not pieces:
            stations = choose_stations(targets, scout.roadmap.nodes, scout.half_width)
            pieces = [[station] for station in stations]
        pieces += [[pin] for pin in self._pins if pins]
        return join_pieces(pieces, scout.roadmap, self._kicks, self._rng, self._turns.least_radius)

    def busy(self, targets: Targets, lanes: bool, plain: Line, annealed: bool) -> Line | None:
        """A route that returns to the busy points between trips over the rest, if that should gain.

        If it will be `annealed` as a whole, the trips may leave the middling points to that.
        """
        rates, roadmap = targets.production, self._scout.roadmap
        best, lowest = None, _WORTH_IT * rates.max() * lap_length(plain)
        for share in _BUSY[: 1 if annealed else None]:
            busy = rates > share * rates.max()
            if busy.mean() > 0.5:
                break
            often = self.plain(targets.select(np.flatnonzero(busy)), lanes, pins=False)
            seldom = plain if annealed else self.plain(targets.select(np.flatnonzero(~busy)), lanes)
            rate = rates[~busy].max() * (_MIDDLING if annealed else 1.0)
            for trips, lengths in self._trips(seldom, often[0]):
                lengths += lap_length(often)
                if (peak := max(rates.max() * lengths.max(), rate * lengths.sum())) < 0.98 * lowest:
                    best, lowest = [p for trip in trips for p in (*often, often[0], *trip)], peak
        return connect(best, roadmap) if best else None

    def _trips(self, route: Line, hub: complex) -> Iterator[tuple[list[Line], Floats]]:
        """Ways to cut `route` into ever shorter trips from `hub`, each with the trips' lengths."""
        first = int(np.argmin(np.abs(np.array(route) - hub)))
        places = spaced(route[first:] + route[: first + 1], lap_length(route) / _CUTS + 1e-9)
        corner = np.isin(places, route)
        arcs = np.cumsum(np.abs(np.diff(places, prepend=places[0])))
        away = self._scout.roadmap.distances_from(hub, places)
        homeward = np.maximum.accumulate(arcs + away)
        for longest in (arcs[-1] + 2 * away[0]) * np.geomspace(0.8, 0.1, 30):
            cuts = [0]
            while cuts[-1] < len(places) - 1 and len(cuts) <= _MOST_TRIPS:
                ends = longest + arcs[cuts[-1]] - away[cuts[-1]]
                cuts.append(max(int(np.searchsorted(homeward, ends)) - 1, cuts[-1] + 1))
            if cuts[-1] < len(places) - 1:
                return
            trips = [
                [places.item(a), *places[a:b][corner[a:b]].tolist(), places.item(b)]
                for a, b in pairwise(cuts)
            ]
            yield trips, np.diff(arcs[cuts]) + away[cuts[:-1]] + away[cuts[1:]]
