"""The curve that a robot drives for its route, and the corners of it that it turns on the spot."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.path import Path, is_corner
from persist_ros.model.robot import Robot
from persist_ros.planning.course.cornering import (
    SPARE,
    Cornering,
    turning_limits,
    turns_on_the_spot,
)
from persist_ros.planning.course.deviation import deviation
from persist_ros.planning.course.guard import Guard
from persist_ros.planning.course.rounding import NOISY, round_corners
from persist_ros.planning.course.speed_limits import zone_limits

_KINK = math.radians(31)  # what a robot with no limit on turning takes in its stride
_SHARES = 1.0, 0.5, 0.25  # of the tolerance to aim for, since smoothing and rounding add up


class Curve(NamedTuple):
    """`path`, with the (k,) vertices that are `spun`, and the metres it `strays` from the route."""

    path: Path
    spun: Bools
    strays: float

    def starting_at(self, arc: float) -> Curve:
        """The same curve with its first vertex at `arc`."""
        first = int(self.path.segment_at(arc))
        vertices = np.roll(self.path.vertices, -first - 1, axis=0)
        vertices = np.vstack([self.path.position_at(arc), vertices])
        spun = np.roll(self.spun, -first - 1)
        spun = np.append(spun[-1] and arc == self.path.arcs[first], spun)
        return Curve(Path(vertices), spun[Path.distinct(vertices)], self.strays)


def draw_curve(robot: Robot, obstacles: Obstacles | None, crawl: float = 0.0) -> Curve:
    """Round the robot's route as its limits need, or refuse it.

    A robot that can turns on the spot where it would round a sharp corner at under `crawl` m/s.
    """
    route, spins = robot.route, turns_on_the_spot(robot, obstacles)
    unrounded = Curve(route, is_corner(route.turns), 0.0)
    if spins and robot.corner_tolerance == 0:
        return unrounded
    if not robot.limits.tightest_radius(1.0):
        brakes = spins and math.isfinite(robot.limits.acceleration)
        return Curve(route, _kinks(route, robot.size) & brakes, 0.0)

    tolerance = robot.footprint.reach if robot.corner_tolerance is None else robot.corner_tolerance
    guard = Guard(obstacles, robot.berth, _pins(robot) if spins else np.zeros((0, 2)))
    tightest, top_speed = _radii_and_top_speed(robot)
    for share in _SHARES if spins else (1.0,):
        cornering = Cornering(robot, share * tolerance, top_speed, guard, spins, crawl)
        path = round_corners(route, tightest, cornering)
        strays, place = deviation(route, path)
        if strays <= tolerance + 1e-9 * route.length:
            return Curve(path, is_corner(path.turns) & spins, strays)
    if spins:
        return unrounded
    raise _past_tolerance(robot, place, strays, tolerance)


def _radii_and_top_speed(robot: Robot) -> tuple[Floats, float]:
    """(k,) the tightest radius at each vertex of the route, and the greatest speed on it."""
    route, limits = robot.route, turning_limits(robot)
    fine = np.linspace(0.0, route.length, 1001)
    slowest, fastest = zone_limits(robot, route, fine)
    tightest = SPARE * np.array([limits.tightest_radius(speed) for speed in slowest.tolist()])
    return tightest[np.searchsorted(fine, route.arcs[:-1], side="right") - 1], float(fastest.max())


def _past_tolerance(robot: Robot, place: Floats, strays: float, tolerance: float) -> InputError:
    remedy = "Raise corner_tolerance, or widen the corner to suit limits.turning_radius."
    if not robot.limits.turning_radius:
        remedy = (
            "Raise corner_tolerance, lower speed.min, or widen the corner. "
            "For a robot that turns on the spot, set corner_tolerance to 0."
        )
    return InputError(
        f"robot {robot.name}, path",
        f"the corner near ({place[0]:.7g}, {place[1]:.7g}) can only be driven {strays:.3g} m off "
        f"the route, and corner_tolerance is {tolerance:.3g} m",
        remedy,
    )


def _kinks(route: Path, size: float) -> Bools:
    """The sharp corners of a route, leaving out those that are the noise of a recording."""
    kinks = np.abs(route.turns) > _KINK
    jitter = kinks & (np.maximum(route.lengths, np.roll(route.lengths, 1)) < size / 2)
    return kinks & ~jitter if jitter.sum() > NOISY else kinks


def _pins(robot: Robot) -> Floats:
    """(k, 2) the place on the route that is nearest to each stop."""
    found = [robot.route.project(stop.x, stop.y) for stop in robot.stops]
    return robot.route.position_at([arcs[np.argmin(distances)] for arcs, distances in found])
