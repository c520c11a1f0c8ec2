"""A robot's route made ready for planning: rounded, cut into cells and given speed limits."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.plan import Halt, RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.model.site import Site
from persist_ros.planning.course.acceleration import neighbours_limits, slow_to_fit
from persist_ros.planning.course.bases import basis_matrix
from persist_ros.planning.course.cells import cell_count, cut
from persist_ros.planning.course.checks import check_route
from persist_ros.planning.course.cornering import SHARP, turning_limits, turns_on_the_spot
from persist_ros.planning.course.curve import Curve, draw_curve
from persist_ros.planning.course.halts import Stand, find_stands, make_halts, stopping_speeds
from persist_ros.planning.course.speed_limits import curvature_limits, zone_limits

# The cells either side of a slow arc are slow too, so a turn on the spot can be quicker.
_CRAWL = 0.25  # share of top speed under which that is tried
_QUICKER = 0.98  # share of the lap's time that it must come under, since it breaks speed.min


@dataclass(frozen=True, eq=False)
class Course:
    """The choices that the planner has for one robot.

    `fastest` (n,) is the quickest profile that can be driven. `basis` restricts the cell times.
    `halts` are the stops and the turns on the spot, whose times are fixed.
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
        """The limit along the course, which may be infinite."""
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
            waits=self.robot.waits,
            inset=self.robot.inset,
        )


def lay_course(robot: Robot, site: Site) -> Course:
    """Prepare `robot`'s route, or refuse one that it cannot drive."""
    try:
        warnings = check_route(robot, site)
    except InputError as error:
        raise InputError(
            f"robot {robot.name}, {error.where}", error.problem, error.remedy
        ) from None
    obstacles = Obstacles.of(site)
    curve, crawl = draw_curve(robot, obstacles), _CRAWL * robot.speed.max
    course = _lay(robot, curve, obstacles)
    bend = np.abs(curve.path.curvatures[~curve.spun]).max(initial=0.0)
    crawls = bend * turning_limits(robot).tightest_radius(crawl) > 1
    if crawls and turns_on_the_spot(robot, obstacles):
        other = _lay(robot, draw_curve(robot, obstacles, crawl), obstacles)
        if other.plan(other.fastest).period < _QUICKER * course.plan(course.fastest).period:
            course = other
    return replace(course, warnings=(*warnings, *course.warnings))


def _lay(robot: Robot, curve: Curve, obstacles: Obstacles | None) -> Course:
    """Cut `curve` into cells, with their limits and halts."""
    slowing = float(curve.spun.sum())
    if robot.limits.tightest_radius(1.0) and turns_on_the_spot(robot, obstacles):
        slowing += np.abs(curve.path.turns[~curve.spun]).sum() / (math.pi / 2)
    count = cell_count(robot, slowing)
    curve, stands = _with_stands(robot, curve, count)
    path, arcs = curve.path, np.array([stand.arc for stand in stands])
    warnings = _instant_turn(robot, curve) + _missed_stops(robot, path)
    edges = cut(robot, path, curve.spun, count, arcs)
    halted = np.isin(edges[:-1], arcs)

    low, high = zone_limits(robot, path, edges, curve.strays)
    high = np.minimum(high, curvature_limits(turning_limits(robot), path, edges, curve.spun))
    conflict = (low > high) & ~halted & ~np.roll(halted, -1)
    if conflict.any():
        warnings.append(
            f"{robot.name}: the speed limits near {_place(path, edges[np.argmax(conflict)])} "
            "conflict within one cell, so the upper one holds there."
        )
    low, high, fastest = _drivable(robot, path, edges, halted, np.minimum(low, high), high)
    return Course(
        robot, path, edges, low, high, fastest,
        basis=basis_matrix(robot.basis, edges),
        deviation=curve.strays,
        warnings=tuple(warnings),
        halts=make_halts(stands, edges, high, robot.limits.acceleration),
        obstacles=obstacles,
    )  # fmt: skip


def _with_stands(robot: Robot, curve: Curve, count: int) -> tuple[Curve, list[Stand]]:
    """Find the halts. A lap that would start within a cell of one starts there instead.

    The sliver of a cell between the two would be slow, and would hold back its neighbours.
    """
    stands, length = find_stands(robot, curve), curve.path.length
    nearest = min((stand.arc for stand in stands), key=lambda s: min(s, length - s), default=0.0)
    if 0 < min(nearest, length - nearest) < length / count:
        curve = curve.starting_at(nearest)
        stands = find_stands(robot, curve)
    return curve, stands


def _instant_turn(robot: Robot, curve: Curve) -> list[str]:
    turns = np.where(curve.spun, 0.0, np.abs(curve.path.turns))
    if turns.max() <= SHARP:
        return []
    return [
        f"{robot.name}: the corner at {_place(curve.path, curve.path.arcs[np.argmax(turns)])} is "
        "planned as an instant turn. Set limits.yaw_rate for a real robot, or corner_tolerance: 0 "
        "for one that turns on the spot."
    ]


def _missed_stops(robot: Robot, path: Path) -> list[str]:
    return [
        f"{robot.name}: the corner at the stop ({stop.x:.7g}, {stop.y:.7g}) is rounded, "
        f"so the robot stands {distance:.3g} m from it."
        for stop in robot.stops
        if (distance := path.project(stop.x, stop.y)[1].min()) > robot.size / 2
    ]


def _drivable(
    robot: Robot, path: Path, edges: Floats, halted: Bools, low: Floats, high: Floats
) -> tuple[Floats, Floats, Floats]:
    """The least, greatest and fastest drivable speeds. The least give way beside a halt."""
    acceleration, lengths = robot.limits.acceleration, np.diff(edges)
    if math.isinf(acceleration):
        return low, high, high
    fastest = np.maximum(np.minimum(high, neighbours_limits(high, halted)), low)
    if halted.any():
        stopping = stopping_speeds(halted, lengths, acceleration)
        high = np.minimum(high, stopping)
        braking = np.where(stopping < math.inf, np.minimum(fastest, stopping), high.max())
        low = np.minimum(low, slow_to_fit(braking, lengths, acceleration, halted))
    fastest = slow_to_fit(np.minimum(fastest, high), lengths, acceleration, halted)
    if (fastest < low).any():
        place = _place(path, edges[np.argmax(fastest < low)])
        raise InputError(
            f"robot {robot.name}, limits.acceleration",
            f"is too low to reach the minimum speed at {place}",
            "Raise it, or lower the minimum speed there.",
        )
    return low, high, fastest


def _place(path: Path, arc: float) -> str:
    x, y = path.position_at(arc)
    return f"({x:.7g}, {y:.7g})"
