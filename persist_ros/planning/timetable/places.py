"""Where robots are on their timetable, and how close they come."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.geometry.separation import touching_distance
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Robot


class Approach(NamedTuple):
    """Two `robots` leave `gap` metres between their bodies at (`x`, `y`), at the clock `time`."""

    robots: tuple[str, str]
    gap: float
    x: float
    y: float
    time: float


def arcs_at(robot: RobotPlan, clock: Floats) -> Floats:
    """The arc lengths at which a robot that keeps its slot is at the times `clock`."""
    assert robot.slot is not None
    times = np.c_[robot.times[:-1], robot.times[:-1] + robot.rests].ravel()
    moments = (clock - robot.slot.phase) % robot.slot.period
    return np.interp(moments, np.r_[times, robot.period], np.repeat(robot.edges, 2)[:-1])


def gaps_between(
    robots: tuple[Robot, Robot], plans: tuple[RobotPlan, RobotPlan]
) -> tuple[Floats, Floats]:
    """Times in the cycle, and the metres between two bodies then, with the least among them.

    Between the moments at which either reaches a vertex or changes speed, both move steadily in
    straight lines, so the nearest approach is found exactly.
    """
    assert plans[0].slot is not None
    cycle = plans[0].slot.cycle
    times = np.unique(np.concatenate([[0.0, cycle], *(_kinks(plan) % cycle for plan in plans)]))

    def offsets(clock: Floats) -> Floats:
        one, other = (plan.path.position_at(arcs_at(plan, clock)) for plan in plans)
        return one - other

    apart = offsets(times)
    steps = np.diff(apart, axis=0)
    shares = -(apart[:-1] * steps).sum(axis=1) / ((steps**2).sum(axis=1) + 1e-300)
    times = np.union1d(times, times[:-1] + np.clip(shares, 0.0, 1.0) * np.diff(times))
    return times, np.hypot(*offsets(times).T) - touching_distance(*robots)


def level_pairs(robots: Sequence[Robot]) -> list[tuple[int, int]]:
    """The pairs of robots whose altitudes do not keep them apart."""
    pairs = itertools.combinations(range(len(robots)), 2)
    return [(i, j) for i, j in pairs if touching_distance(robots[i], robots[j])]


def closest_approach(robots: Sequence[Robot], plans: Sequence[RobotPlan]) -> Approach | None:
    """The least separation of robots that keep their slots; None if no two are on one level."""
    best = None
    for i, j in level_pairs(robots):
        times, gaps = gaps_between((robots[i], robots[j]), (plans[i], plans[j]))
        if gaps.min() < (best.gap if best else math.inf):
            time = times[np.argmin(gaps)]
            places = [plans[r].path.position_at(arcs_at(plans[r], time)) for r in (i, j)]
            x, y = np.mean(places, axis=0)
            names = robots[i].name, robots[j].name
            best = Approach(names, float(gaps.min()), float(x), float(y), float(time))
    return best


def _kinks(robot: RobotPlan) -> Floats:
    """The clock times in one cycle at which the robot's velocity changes."""
    assert robot.slot is not None
    cell = np.minimum(np.searchsorted(robot.edges, robot.path.arcs, "right"), len(robot.speeds)) - 1
    leaving = robot.times[:-1] + robot.rests
    vertices = leaving[cell] + (robot.path.arcs - robot.edges[cell]) / robot.speeds[cell]
    laps = robot.slot.phase + robot.slot.period * np.arange(robot.slot.laps)
    return (laps[:, None] + np.r_[robot.times, leaving, vertices]).ravel()
