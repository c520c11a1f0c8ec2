"""The curve that a robot drives for its route, and the corners of it that it turns on the spot."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError
from persist_ros.model.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.robot import Robot
from persist_ros.planning.course import dubins
from persist_ros.planning.course.cornering import SPARE, Cornering, turns_on_the_spot
from persist_ros.planning.course.deviation import deviation
from persist_ros.planning.course.guard import Guard
from persist_ros.planning.course.rounding import NOISY, round_corners
from persist_ros.planning.course.speed_limits import zone_limits

_KINK = math.radians(31)  # what a robot with no limit on turning takes in its stride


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


def draw_curve(robot: Robot, obstacles: Obstacles | None) -> Curve:
    """Round the robot's route as its limits need, or refuse it."""
    route, spins = robot.route, turns_on_the_spot(robot, obstacles)
    if spins and robot.corner_tolerance == 0:
        return Curve(route, dubins.is_corner(route.turns), 0.0)
    if not robot.limits.tightest_radius(1.0):
        brakes = spins and math.isfinite(robot.limits.acceleration)
        return Curve(route, _kinks(route, robot.size) & brakes, 0.0)

    fine = np.linspace(0.0, route.length, 1001)
    slowest, fastest = zone_limits(robot, route, fine)
    guard = Guard(obstacles, robot.berth, _pins(robot) if spins else np.zeros((0, 2)))
    cornering = Cornering(robot, float(fastest.max()), guard, spins)
    tightest = SPARE * np.array([cornering.limits.tightest_radius(v) for v in slowest.tolist()])
    cell = np.searchsorted(fine, route.arcs[:-1], side="right") - 1
    path = round_corners(route, tightest[cell], cornering)
    strays, (x, y) = deviation(route, path)
    if strays > cornering.tolerance + 1e-9 * route.length:
        remedy = "Raise corner_tolerance, lower speed.min, or widen the corner."
        if robot.limits.turning_radius:
            remedy = "Raise corner_tolerance, or widen the corner to suit limits.turning_radius."
        else:
            remedy += " For a robot that turns on the spot, set corner_tolerance to 0."
        raise InputError(
            f"robot {robot.name}, path",
            f"the corner near ({x:.7g}, {y:.7g}) can only be driven {strays:.3g} m off the route, "
            f"and corner_tolerance is {cornering.tolerance:.3g} m",
            remedy,
        )
    return Curve(path, dubins.is_corner(path.turns) & spins, strays)


def _kinks(route: Path, size: float) -> Bools:
    """The sharp corners of a route, leaving out those that are the noise of a recording."""
    kinks = np.abs(route.turns) > _KINK
    jitter = kinks & (np.maximum(route.lengths, np.roll(route.lengths, 1)) < size / 2)
    return kinks & ~jitter if jitter.sum() > NOISY else kinks


def _pins(robot: Robot) -> Floats:
    """(k, 2) the place on the route that is nearest to each stop."""
    found = [robot.route.project(stop.x, stop.y) for stop in robot.stops]
    return robot.route.position_at([arcs[np.argmin(distances)] for arcs, distances in found])
