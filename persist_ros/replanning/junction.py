"""Where a robot can change from one course to another."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.model.motion import Pose
from persist_ros.model.path import wrap_angle
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Robot

_SAMPLES = 4000  # places on a course
_ASKEW = math.radians(45)  # the most by which a robot may point off a course that it merges into
_TIE = 0.05  # metres; between branches so alike in distance, a controller goes by its heading
_SURE = 0.5  # share of the limits within which the courses must meet, for tracking errors


class Junction:
    """The change of `robot` from the `old` course to the `new` one.

    It is `smooth` if the courses somewhere run side by side in one direction, so that the robot
    need not stop. It is also `possible` if they only come near, and the robot can turn round.
    """

    def __init__(self, old: RobotPlan, new: RobotPlan, robot: Robot) -> None:
        self.new, self._near = new, _nearness(new, robot)
        ours, theirs = (np.linspace(0, plan.path.length, _SAMPLES) for plan in (old, new))
        gaps, nearest = cKDTree(new.path.position_at(theirs)).query(old.path.position_at(ours))
        askew = wrap_angle(new.path.heading_at(theirs[nearest]) - old.path.heading_at(ours))
        near = gaps <= _SURE * self._near
        self.smooth = bool((near & (np.abs(askew) <= _SURE * _ASKEW)).any())
        self.possible = self.smooth or bool(near.any() and not new.limits.turning_radius)

    def is_reached(self, pose: Pose) -> bool:
        """Whether a robot at `pose` should change now."""
        path = self.new.path
        gaps = path.project(pose.x, pose.y)[1]
        askew = np.abs(wrap_angle(path.headings - pose.yaw))[gaps <= gaps.min() + _TIE].min()
        return bool(gaps.min() <= self._near and (askew <= _ASKEW or not self.smooth))


def _nearness(plan: RobotPlan, robot: Robot) -> float:
    """Well inside the distance at which a controller stops, and with no room for a wall between."""
    near = robot.tuning.farthest(float(plan.max_speeds.max()), plan.limits.turning_radius) / 2
    return near if plan.obstacles is None else min(near, 2 * plan.berth)
