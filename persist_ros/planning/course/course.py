"""A robot's route made ready for planning: rounded, cut into cells and given speed limits."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError
from persist_ros.model.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.plan import Halt, RobotPlan
from persist_ros.model.robot import Limits, Robot
from persist_ros.model.site import Site
from persist_ros.planning.course.acceleration import slow_to_fit
from persist_ros.planning.course.bases import basis_matrix
from persist_ros.planning.course.detours import Appetite
from persist_ros.planning.course.deviation import deviation
from persist_ros.planning.course.rounding import round_corners
from persist_ros.planning.course.speed_limits import curvature_limits, zone_limits

_STEERING = 0.85  # share of the turning limits that a plan uses; the rest is the controller's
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
    halts: tuple[Halt, ...] = ()
    obstacles: Obstacles | None = None

    @property
    def lengths(self) -> Floats:
        """(n,) the length of each cell."""
        return np.diff(self.edges)

    @property
    def halted(self) -> Bools:
        """(n,) the cells at whose start the robot stands."""
        return np.isin(np.arange(len(self.fastest)), [halt.cell for halt in self.halts])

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
            self.halts,
            self.obstacles,
            self.robot.berth,
        )


def lay_course(robot: Robot, site: Site) -> Course:
    """Prepare `robot`'s route, or refuse one that it cannot drive."""
    warnings = []
    path, strays = robot.route, 0.0
    count = robot.cells or int(np.clip(8 * path.length / robot.footprint.reach, 100, 1000))
    edges = np.linspace(0.0, path.length, count + 1)
    if robot.limits.tightest_radius(1.0):
        path, strays = _rounded(robot)
        edges = _fitted_edges(robot, path, count)
    elif np.abs(path.turns).max() > _SHARP:
        corner = _place(path, path.arcs[np.argmax(np.abs(path.turns))])
        warnings.append(
            f"{robot.name}: the corner at {corner} is planned as an instant turn. "
            "Set limits.yaw_rate for a real robot."
        )

    low, high = zone_limits(robot, path, edges)
    high = np.minimum(high, curvature_limits(_turning(robot), path, edges))
    if (low > high).any():
        warnings.append(
            f"{robot.name}: the speed limits near {_place(path, edges[np.argmax(low > high)])} "
            "conflict within one cell, so the upper one holds there."
        )
        low = np.minimum(low, high)
    fastest = _fastest(robot, path, edges, low, high)
    basis = basis_matrix(robot.basis, edges)
    return Course(
        robot,
        path,
        edges,
        low,
        high,
        fastest,
        basis,
        strays,
        tuple(warnings),
        (),
        Obstacles.of(site),
    )


def _turning(robot: Robot) -> Limits:
    limits = robot.limits
    return Limits(math.inf, _STEERING * limits.yaw_rate, _STEERING * limits.lateral_acceleration)


def _rounded(robot: Robot) -> tuple[Path, float]:
    route, limits, reach = robot.route, _turning(robot), robot.footprint.reach
    tolerance = reach if robot.corner_tolerance is None else robot.corner_tolerance
    fine = np.linspace(0.0, route.length, 1001)
    slowest, fastest = zone_limits(robot, route, fine)
    tightest = 1.02 * np.array([limits.tightest_radius(speed) for speed in slowest.tolist()])
    top = float(fastest.max())

    def delay(radius: float, angle: float) -> float:
        speed = min(limits.cornering_speed(radius), top)
        braking = (top - speed) ** 2 / (robot.limits.acceleration * top)
        return braking + radius * (angle + 1) * (1 / speed - 1 / top)  # cells outlast the turn

    appetite = Appetite(
        1.02 * limits.tightest_radius(top),
        min(_COMFORT * reach, tolerance / 2),
        tolerance,
        top,
        delay,
    )
    cell = np.searchsorted(fine, route.arcs[:-1], side="right") - 1
    path = round_corners(route, tightest[cell], appetite)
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
    fine = np.linspace(0.0, path.length, 16 * count + 1)
    speeds = np.minimum(curvature_limits(_turning(robot), path, fine), robot.speed.max)
    # Cells take about equal times, were the robot to brake for each turn over a few of them.
    braking = min(robot.limits.acceleration, robot.speed.max**2 * count / (8 * path.length))
    speeds = slow_to_fit(speeds, np.diff(fine), braking)
    times = np.concatenate([[0.0], np.cumsum(np.diff(fine) / speeds)])
    blend = 0.8 * times / times[-1] + 0.2 * fine / path.length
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
        place = _place(path, edges[np.argmax(fastest < low)])
        raise InputError(
            f"robot {robot.name}, limits.acceleration",
            f"is too low to reach the minimum speed at {place}",
            "Raise it, or lower the minimum speed there.",
        )
    return fastest


def _place(path: Path, arc: float) -> str:
    x, y = path.position_at(arc)
    return f"({x:.7g}, {y:.7g})"
