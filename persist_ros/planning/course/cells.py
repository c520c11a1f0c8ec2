"""Cuts a course into cells, each of which is driven at one speed."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.path import Path
from persist_ros.model.robot import Robot
from persist_ros.planning.course.acceleration import slow_to_fit
from persist_ros.planning.course.cornering import turning_limits
from persist_ros.planning.course.speed_limits import curvature_limits

_CELLS_A_REACH = 8
_CELLS = 100, 1000  # the fewest and the most that length alone calls for
_CELLS_A_CORNER = 12  # with fewer, the cells that are slowed for a corner outlast it by far
_MOST_CELLS = 6000


def cell_count(robot: Robot, slowing: float) -> int:
    """How many cells a course gets if it has to slow for so many corners."""
    by_length = int(np.clip(_CELLS_A_REACH * robot.route.length / robot.footprint.reach, *_CELLS))
    return robot.cells or max(by_length, min(round(_CELLS_A_CORNER * slowing), _MOST_CELLS))


def cut(robot: Robot, path: Path, spun: Bools, count: int, halts: Floats) -> Floats:
    """The edges of about `count` cells, among which are the arc lengths of the `halts`.

    Cells are shorter in tight turns, so that little else is slowed with them.
    """
    fine, shares = np.array([0.0, path.length]), np.array([0.0, 1.0])
    if robot.limits.tightest_radius(1.0):
        fine = np.linspace(0.0, path.length, 16 * count + 1)
        shares = _time_shares(robot, path, spun, fine, count)
    marks = np.union1d(halts, [0.0, path.length])
    at_marks = np.interp(marks, fine, shares)
    counts = np.maximum(np.round(np.diff(at_marks) * count), 1)
    firsts = np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)
    edges = np.interp(np.interp(np.arange(firsts[-1] + 1), firsts, at_marks), shares, fine)
    edges[firsts] = marks
    return edges


def _time_shares(robot: Robot, path: Path, spun: Bools, fine: Floats, count: int) -> Floats:
    """Roughly the share of a lap that has passed at each of the `fine` arc lengths."""
    speeds = np.minimum(curvature_limits(turning_limits(robot), path, fine, spun), robot.speed.max)
    # Cells take about equal times, were the robot to brake for each turn over a few of them.
    braking = min(robot.limits.acceleration, robot.speed.max**2 * count / (8 * path.length))
    speeds = slow_to_fit(speeds, np.diff(fine), braking)
    times = np.concatenate([[0.0], np.cumsum(np.diff(fine) / speeds)])
    return 0.8 * times / times[-1] + 0.2 * fine / path.length
