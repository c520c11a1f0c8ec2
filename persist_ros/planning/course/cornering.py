"""How a robot may take a corner, and the time that each way costs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.plan import SPOT_YAW_RATE
from persist_ros.model.robot import Limits, Robot
from persist_ros.planning.course.guard import Guard

SHARP = math.radians(45)  # a corner past which a real robot has to slow
SPARE = 1.02  # radii are this much wider than their speed needs, since arcs are polylines
_STEERING = 0.85  # share of the turning limits that a plan uses; the rest is the controller's
_COMFORT = 0.1  # share of the footprint's reach by which a corner may be cut to keep up speed
_SETTLING = 2.0  # lags of the base that a turn on the spot takes to begin and to die away


def turning_limits(robot: Robot) -> Limits:
    """The limits on turning that a plan keeps."""
    limits = robot.limits
    yaw_rate, lateral = _STEERING * limits.yaw_rate, _STEERING * limits.lateral_acceleration
    return Limits(math.inf, yaw_rate, lateral, limits.turning_radius)


def turns_on_the_spot(robot: Robot, obstacles: Obstacles | None) -> bool:
    """Whether the robot may come to rest at a corner and turn there.

    An aircraft must not be stopped just because it has no `turning_radius`. So the scenario has
    to ask for it, or show a robot that can: one that makes stops, that works among obstacles, or
    whose footprint is a brush or blade that reaches less far than the body is wide.
    """
    if robot.limits.turning_radius:
        return False
    asked = robot.corner_tolerance == 0
    return bool(asked or robot.stops or obstacles or robot.footprint.reach < robot.size)


def spin_seconds(robot: Robot, turn: float) -> float:
    """The seconds that a robot at rest takes to turn through `turn` radians."""
    yaw_rate = robot.limits.yaw_rate if robot.limits.yaw_rate < math.inf else SPOT_YAW_RATE
    return abs(turn) / (_STEERING * yaw_rate) + _SETTLING * robot.lag


@dataclass(frozen=True, eq=False)
class Cornering:
    """The choices at the corners of one robot's route.

    Radii go up to `widest` while the course strays under `comfort`; only need may take it as far
    as `tolerance`. All are in metres. `spins` is whether the robot may turn on the spot; if so,
    it does that rather than take a sharp corner at under `crawl` m/s.
    """

    robot: Robot
    tolerance: float
    top_speed: float
    guard: Guard
    spins: bool
    crawl: float = 0.0

    @property
    def comfort(self) -> float:
        """How far a corner may be cut merely to keep up speed."""
        return min(_COMFORT * self.robot.footprint.reach, self.tolerance / 2)

    @cached_property
    def limits(self) -> Limits:
        """The limits on turning that the plan keeps."""
        return turning_limits(self.robot)

    @property
    def widest(self) -> float:
        """The radius that needs no slowing."""
        return SPARE * self.limits.tightest_radius(self.top_speed)

    def crawls(self, radius: float, angle: float) -> bool:
        """Whether a turn at `radius` through `angle` is one to make on the spot instead."""
        return angle > SHARP and self.limits.cornering_speed(radius) < self.crawl

    def arc_delay(self, radius: float, angle: float) -> float:
        """The seconds lost, against top speed, in turning at `radius` through `angle`."""
        top = self.top_speed
        speed = min(self.limits.cornering_speed(radius), top)
        braking = (top - speed) ** 2 / (self.robot.limits.acceleration * top)
        return braking + radius * (angle + 1) * (1 / speed - 1 / top)  # cells outlast the turn

    def spin_delay(self, turns: Floats, legs: Floats) -> float:
        """The same for turns on the spot, with `legs` metres between each and the next."""
        top, acceleration = self.top_speed, self.robot.limits.acceleration
        reached = np.minimum(np.sqrt(acceleration * legs), top)
        between = reached / acceleration + legs * (1 / reached - 1 / top)
        turning = sum(spin_seconds(self.robot, turn) for turn in turns.tolist())
        return float(top / acceleration + between.sum() + turning)
