"""A robot's route made ready for planning: rounded, cut into cells and given speed limits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.path import Path
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.planning.acceleration import slow_to_fit
from persist_ros.planning.bases import basis_matrix
from persist_ros.planning.deviation import deviation
from persist_ros.planning.rounding import round_corners
from persist_ros.planning.speed_limits import curvature_limits, zone_limits

_HEADROOM = 1.05  # on the tightest radius, so that the controller has some steering left
_COMFORT = 0.1  # share of the footprint's reach by which a corner may be cut to keep up speed
_SHARP = math.radians(45)


@dataclass(frozen=True, eq=False)
class Course:
    """The choices that the planner has for one robot.

    `fastest` (n,) is the quickest profile that can be driven. `basis` restricts the cell times.
    """

    robot: Robot
    path: Path
    edges: Floats
    min_speeds: Floats
    max_speeds: Floats
    fastest: Floats
    basis: Floats | None
    deviation: float
    warnings: tuple[str, ...]

    @property
    def lengths(self) -> Floats:
        """(n,) the length of each cell."""
        return np.diff(self.edges)

    @property
    def acceleration(self) -> float:
        """The limit along the path, which may be infinite."""
        return self.robot.limits.acceleration

    def plan(self, speeds: Floats) -> RobotPlan:
        """The plan that drives this course at `speeds`."""
        return RobotPlan(
            self.robot.name,
            self.path,
            self.edges,
            speeds,
            self.min_speeds,
            self.max_speeds,
            self.robot.limits,
            self.deviation,
        )


def lay_course(robot: Robot) -> Course:
    """Prepare `robot`'s route, or refuse one that it cannot drive."""
    warnings = []
    path, strays = robot.path, 0.0
    count = robot.cells or int(np.clip(8 * path.length / robot.footprint.reach, 100, 1000))
    edges = np.linspace(0.0, path.length, count + 1)
    if robot.limits.turning_radius(1.0):
        path, strays = _rounded(robot)
        edges = _fitted_edges(robot, path, count)
    elif np.abs(path.turns).max() > _SHARP:
        corner = _place(path, path.arcs[np.argmax(np.abs(path.turns))])
        warnings.append(
            f"{robot.name}: the corner at {corner} is planned as an instant turn. "
            "Set limits.yaw_rate for a real robot."
        )

    low, high = zone_limits(robot, path, edges)
    high = np.minimum(high, curvature_limits(robot.limits, path, edges))
    if (low > high).any():
        warnings.append(
            f"{robot.name}: the speed limits near {_place(path, edges[np.argmax(low > high)])} "
            "conflict within one cell, so the upper one holds there."
        )
        low = np.minimum(low, high)
    fastest = _fastest(robot, path, edges, low, high)
    basis = basis_matrix(robot.basis, edges)
    return Course(robot, path, edges, low, high, fastest, basis, strays, tuple(warnings))


def _rounded(robot: Robot) -> tuple[Path, float]:
    route, limits, reach = robot.path, robot.limits, robot.footprint.reach
    tolerance = reach if robot.corner_tolerance is None else robot.corner_tolerance
    fine = np.linspace(0.0, route.length, 1001)
    slowest, fastest = zone_limits(robot, route, fine)
    tightest = _HEADROOM * np.array([limits.turning_radius(speed) for speed in slowest.tolist()])
    path = round_corners(
        route,
        tightest[np.searchsorted(fine, route.arcs[:-1], side="right") - 1],
        widest=_HEADROOM * limits.turning_radius(fastest.max()),
        comfort=min(_COMFORT * reach, tolerance / 2),
    )
    strays, (x, y) = deviation(route, path)
    if strays > tolerance + 1e-9 * route.length:
        raise InputError(
            f"robot {robot.name}, path",
            f"the corner near ({x:.7g}, {y:.7g}) can only be driven {strays:.3g} m off the route, "
            f"and corner_tolerance is {tolerance:.3g} m",
            "Raise corner_tolerance, lower speed.min, or widen the corner.",
        )
    return path, strays


def _fitted_edges(robot: Robot, path: Path, count: int) -> Floats:
    """Edges that make cells shorter in tight turns, so that little else is slowed with them."""
    fine = np.union1d(np.linspace(0.0, path.length, 8 * count + 1), path.arcs)
    fine = fine[np.concatenate([[True], np.diff(fine) > 1e-6 * path.length / count])]
    fine[-1] = path.length
    speeds = np.minimum(curvature_limits(robot.limits, path, fine), robot.speed.max)
    # Two thirds of the cells are shared out by time, with the speed tapered to either side.
    reach = np.concatenate([fine[:-1] + lap * path.length for lap in (-1, 0, 1)])
    slope = robot.speed.max * count / (3 * path.length)
    tiled = np.tile(speeds, 3)
    onward = np.minimum.accumulate(tiled - slope * reach) + slope * reach
    back = np.minimum.accumulate((tiled + slope * reach)[::-1])[::-1] - slope * reach
    speeds = np.minimum(onward, back)[len(speeds) : 2 * len(speeds)]
    times = np.concatenate([[0.0], np.cumsum(np.diff(fine) / speeds)])
    blend = (2 * times / times[-1] + fine / path.length) / 3
    edges = np.interp(np.linspace(0.0, 1.0, count + 1), blend, fine)
    edges[-1] = path.length
    return edges


def _fastest(robot: Robot, path: Path, edges: Floats, low: Floats, high: Floats) -> Floats:
    acceleration = robot.limits.acceleration
    if math.isinf(acceleration):
        return high
    # A ramp reaches into the cells either side of its edge, so each keeps its neighbours' limits.
    high = np.maximum(np.minimum.reduce([np.roll(high, 1), high, np.roll(high, -1)]), low)
    fastest = slow_to_fit(high, np.diff(edges), acceleration)
    if (fastest < low).any():
        raise InputError(
            f"robot {robot.name}, limits.acceleration",
            f"is too low to reach the minimum speed at {_place(path, edges[np.argmax(fastest < low)])}",
            "Raise it, or lower the minimum speed there.",
        )
    return fastest


def _place(path: Path, arc: float) -> str:
    x, y = path.position_at(arc)
    return f"({x:.7g}, {y:.7g})"
