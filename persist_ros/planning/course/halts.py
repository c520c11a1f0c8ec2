"""Where on its course a robot stands, and for how long: its stops and its turns on the spot."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.plan import Halt
from persist_ros.model.robot import Robot
from persist_ros.planning.course.cornering import spin_seconds
from persist_ros.planning.course.curve import Curve
from persist_ros.planning.course.deviation import carry_over

_SAME_PLACE = 0.05  # share of the body's size within which two halts are made as one


class Stand(NamedTuple):
    """A halt at an arc length, before there are cells. Its `seconds` leave out the braking."""

    arc: float
    seconds: float
    turn: float = 0.0
    working: bool = True


def find_stands(robot: Robot, curve: Curve) -> list[Stand]:
    """The robot's stops, and its turns on the spot, in the order of the lap.

    A stop comes before a turn at the same place.
    """
    (path, spun, strays), same = curve, _SAME_PLACE * robot.size
    turns = [
        Stand(arc, spin_seconds(robot, turn), turn)
        for arc, turn in zip(path.arcs[:-1][spun].tolist(), path.turns[spun].tolist(), strict=True)
    ]
    places, stops = np.array([turn.arc for turn in turns]), []
    for stop, on_route in zip(robot.stops, _stop_arcs(robot).tolist(), strict=True):
        arc = carry_over(on_route, robot.route, path, min(strays, same)) % path.length
        known = np.append(places, 0.0)
        apart = np.abs((known - arc + path.length / 2) % path.length - path.length / 2)
        near = np.flatnonzero(apart <= same)
        arc = float(known[near[0]]) if len(near) else arc
        places = np.append(places, arc)
        stops.append(Stand(arc, stop.seconds, 0.0, stop.working))
    return sorted(stops + turns, key=lambda stand: stand.arc)


def stopping_speeds(halted: Bools, lengths: Floats, acceleration: float) -> Floats:
    """(n,) the greatest speed in each cell from which the robot stops, or sets off, in half of it.

    That is u² ≤ a·d beside a halt, and no limit elsewhere.
    """
    return np.where(halted | np.roll(halted, -1), np.sqrt(acceleration * lengths), math.inf)


def make_halts(
    stands: list[Stand], edges: Floats, max_speeds: Floats, acceleration: float
) -> tuple[Halt, ...]:
    """The halts at the edges where the `stands` are, with the time lost in ramps either side.

    A ramp between rest and u takes u/a, which is u/2a longer than its distance takes at u.
    """
    ramps, halts = (max_speeds / (2 * acceleration)).tolist(), []
    for arc, group in groupby(stands, key=lambda stand: stand.arc):
        cell = int(np.searchsorted(edges, arc))
        here = [Halt(cell, stand.seconds, stand.turn, stand.working) for stand in group]
        here[0] = replace(here[0], seconds=here[0].seconds + ramps[cell - 1])
        here[-1] = replace(here[-1], seconds=here[-1].seconds + ramps[cell])
        halts += here
    return tuple(halts)


def _stop_arcs(robot: Robot) -> Floats:
    """(k,) the arc length on the route of each of the robot's stops.

    Where the route passes a place more than once, the stop is made on the first pass, and a
    second stop written for the same place on the second.
    """
    route, near, arcs = robot.route, _SAME_PLACE * robot.size, []
    made: Counter[tuple[float, float]] = Counter()
    for stop in robot.stops:
        along, distances = route.project(stop.x, stop.y)
        segments = np.flatnonzero(distances <= distances.min() + near)
        passes = np.split(segments, np.flatnonzero(np.diff(along[segments]) > robot.size) + 1)
        if len(passes) > 1 and along[segments[0]] + route.length - along[segments[-1]] < robot.size:
            passes[0] = np.append(passes[0], passes.pop())
        chosen = passes[min(made[stop.x, stop.y], len(passes) - 1)]
        made[stop.x, stop.y] += 1
        arcs.append(along[chosen[np.argmin(distances[chosen])]] % route.length)
    return np.array(arcs)
