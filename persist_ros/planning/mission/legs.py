"""Where a mission's waypoints go: few, far apart, and close to the plan in place and in time."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.errors import InputError
from persist_ros.model.mission import Legs
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.planning.course.speed_limits import zone_limits

SHORTEST_LEG = 2.5  # in radii: the two corners' cuts, and a little that is straight

_SAMPLES = 2000  # along the course, besides its vertices and the edges of its cells
_STRAY = 0.04  # of the footprint's reach, at the coarsest
_SLIP = 0.2  # of the time for which a footprint covers a point, at the coarsest

Errors = Callable[[int, int], Floats]  # for each sample between two; above 1 calls for a waypoint


class Layout(NamedTuple):
    """Legs, with the `low`est and `high`est speed on each (k,), and the plan's `mean` there."""

    legs: Legs
    low: Floats
    high: Floats
    mean: Floats


def lay_legs(
    robot: Robot, plan: RobotPlan, radius: float, braking: float, fineness: float, most: int
) -> Layout:
    """At most `most` waypoints on the plan's course; a smaller `fineness` gives more.

    Halts come first, then the shape, the speed zones, and last the plan's changes of speed.
    `braking` is the metres that the vehicle needs to slow down for a zone.
    """
    track = _Track(robot, plan, radius, braking)
    chosen = sorted({0, *track.halted.tolist(), len(track.arcs) - 1})
    if len(chosen) - 1 > most:
        raise InputError(
            f"robot {robot.name}",
            f"halts at {len(chosen) - 1} places, too many for the mission's items",
            "Raise --mission-items, if the autopilot holds more.",
        )
    reach = robot.footprint.reach
    stray = fineness * min(_STRAY * reach, plan.path.length / 100)
    stray = min(stray, plan.berth / 2) if plan.obstacles and plan.berth else stray
    slip = fineness * _SLIP * track.times[-1] * min(2 * reach / plan.path.length, 0.25)
    for errors in (
        lambda a, b: track.strays(a, b) / stray,
        lambda a, b: track.gains(a, b) / slip,
        lambda a, b: track.slips(a, b) / slip,
    ):
        chosen = _split(track.places, chosen, errors, SHORTEST_LEG * radius, most)
    if len(chosen) < 3:
        raise InputError(
            f"robot {robot.name}",
            f"has a route too small for an acceptance radius of {radius:g} m",
            "Lower --acceptance-radius.",
        )
    return track.layout(np.array(chosen))


def _split(places: Floats, chosen: list[int], errors: Errors, leg: float, most: int) -> list[int]:
    """Add the sample of the greatest error, again and again, where it leaves both legs long."""
    queue: list[tuple[float, int, int, int]] = []

    def consider(first: int, last: int) -> None:
        between = places[first : last + 1]
        room = np.minimum(*(np.hypot(*(between - places[end]).T) for end in (first, last))) >= leg
        found = np.where(room, errors(first, last), 0.0)
        if found.max() > 1:
            heapq.heappush(queue, (-found.max(), first, first + int(found.argmax()), last))

    for first, last in itertools.pairwise(chosen):
        consider(first, last)
    chosen = list(chosen)
    while queue and len(chosen) - 1 < most:
        _, first, middle, last = heapq.heappop(queue)
        chosen.append(middle)
        consider(first, middle)
        consider(middle, last)
    return sorted(chosen)


class _Track:
    """The plan at close samples, once round from a halt or else an outermost vertex."""

    def __init__(self, robot: Robot, plan: RobotPlan, radius: float, braking: float) -> None:
        path, length = plan.path, plan.path.length
        self._robot, self._plan, self._radius = robot, plan, radius
        even = np.linspace(0, length, _SAMPLES, endpoint=False)
        arcs = np.unique(np.concatenate([even, path.arcs[:-1], plan.edges[:-1]]))
        arcs = arcs[np.diff(arcs, append=length) > 1e-9 * length]
        edges = np.append(arcs, length)
        low, high = zone_limits(robot, path, edges, plan.deviation)
        cells = np.searchsorted(plan.edges[:-1], (edges[:-1] + edges[1:]) / 2) - 1
        halted = np.searchsorted(arcs, plan.edges[:-1][plan.rests > 0] - 2e-9 * length)
        outermost = np.hypot(*(path.position_at(arcs) - path.vertices.mean(axis=0)).T).argmax()
        start = int(halted[0] if len(halted) else outermost)

        self._first = float(arcs[start])
        self.halted: Ints = (halted - start) % len(arcs)
        lengths = np.roll(np.diff(edges), -start)
        self.arcs: Floats = np.concatenate([[0.0], np.cumsum(lengths)])
        self.places = path.position_at(self._first + self.arcs)
        times = np.cumsum(lengths / np.roll(plan.speeds[cells], -start))
        self.times: Floats = np.concatenate([[0.0], times])
        self._low = np.roll(low, -start)
        self._high = self._widened(np.roll(high, -start), radius, max(braking - radius, 0.0))

    def _widened(self, high: Floats, behind: float, ahead: float) -> Floats:
        """A leg's speed holds from a radius early, and must leave room to brake for the next's."""
        length, result = self.arcs[-1], high.copy()
        for cell in np.flatnonzero(high != np.roll(high, 1)).tolist():
            past = (self.arcs[:-1] - self.arcs[cell]) % length
            if high[cell] > high[cell - 1]:
                near, limit = past < behind, high[cell - 1]
            else:
                near, limit = length - past < ahead, high[cell]
            result[near] = np.minimum(result[near], limit)
        return result

    def _shares(self, first: int, last: int) -> Floats:
        arcs = self.arcs[first : last + 1]
        return (arcs - arcs[0]) / (arcs[-1] - arcs[0])

    def strays(self, first: int, last: int) -> Floats:
        """The metres from each sample to where a straight leg would be at that share of the way."""
        places = self.places[first : last + 1]
        straight = places[0] + self._shares(first, last)[:, None] * (places[-1] - places[0])
        return np.hypot(*(places - straight).T)

    def slips(self, first: int, last: int) -> Floats:
        """The seconds by which one speed would be early or late at each sample."""
        times = self.times[first : last + 1] - self.times[first]
        return np.abs(times - self._shares(first, last) * times[-1])

    def gains(self, first: int, last: int) -> Floats:
        """The seconds saved by a waypoint at each sample, which frees a leg of a slow zone."""
        paces, arcs = 1 / self._high[first:last], self.arcs[first : last + 1] - self.arcs[first]
        before = np.concatenate([[0.0], np.maximum.accumulate(paces)])
        after = np.concatenate([np.maximum.accumulate(paces[::-1])[::-1], [0.0]])
        return arcs[-1] * paces.max() - arcs * before - (arcs[-1] - arcs) * after

    def layout(self, chosen: Ints) -> Layout:
        """The legs between the `chosen` samples, starting near where the plan does."""
        firsts, length = chosen[:-1], self.arcs[-1]
        holds, working = self._holds(firsts)
        high = np.minimum.reduceat(self._high, firsts)
        low = np.minimum(np.maximum.reduceat(self._low, firsts), high)
        mean = np.diff(self.arcs[chosen]) / np.diff(self.times[chosen])
        start = np.abs(
            (self._first + self.arcs[firsts] + length / 2) % length - length / 2
        ).argmin()
        order = np.roll(np.arange(len(firsts)), -start)
        legs = Legs(self.places[firsts][order], self._radius, holds[order], working[order])
        return Layout(legs, low[order], high[order], mean[order])

    def _holds(self, firsts: Ints) -> tuple[Floats, Bools]:
        """A stop's own seconds, since the autopilot adds the braking; else those of the turn."""
        plan, stops = self._plan, list(self._robot.stops)
        holds, working = np.zeros(len(firsts)), np.ones(len(firsts), dtype=bool)
        waypoints = dict(
            zip(np.flatnonzero(plan.rests), firsts.searchsorted(self.halted), strict=True)
        )
        for halt in plan.halts:
            if halt.cell not in waypoints:
                continue
            waypoint, seconds = waypoints[halt.cell], halt.seconds
            if not halt.turn and stops:
                place = self.places[firsts[waypoint]]
                stop = min(stops, key=lambda s: (math.dist((s.x, s.y), place), -s.seconds))
                stops.remove(stop)
                seconds = stop.seconds
            holds[waypoint] += seconds
            working[waypoint] &= halt.working
        return np.ceil(holds - 1e-9), working  # ArduPilot stores whole seconds
