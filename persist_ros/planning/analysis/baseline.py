"""The baselines that a plan is measured against."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order
from persist_ros.planning.course.acceleration import neighbours_limits, slow_to_fit


def top_speed(task: Task, robots: Sequence[RobotPlan]) -> tuple[RobotPlan, ...]:
    """Each robot at top speed, slowing only where its limits force it, and on no timetable.

    That is what the same robots would do on the same courses with no planner.
    """
    return tuple(
        replace(robot, speeds=_fastest(robot), slot=None) for robot in in_task_order(task, robots)
    )


def constant_speed(task: Task, robots: Sequence[RobotPlan]) -> tuple[RobotPlan, ...]:
    """Each robot at the highest speed that its whole course allows.

    That is the best constant speed: stability does not depend on it, and the peak falls with it.
    """
    return tuple(
        replace(robot, speeds=np.full(len(robot.speeds), robot.max_speeds.min()), slot=None)
        for robot in in_task_order(task, robots)
    )


def _fastest(robot: RobotPlan) -> Floats:
    """The quickest profile, by the rules that the planner keeps."""
    high, acceleration = robot.max_speeds, robot.limits.acceleration
    if np.isinf(acceleration):
        return high
    # A cell keeps its neighbours' limits, but not those that only let them stop for a halt.
    halted = robot.rests > 0
    shared = np.where(halted | np.roll(halted, -1), np.inf, high)
    speeds = np.maximum(np.minimum(high, neighbours_limits(shared, halted)), robot.min_speeds)
    return slow_to_fit(speeds, np.diff(robot.edges), acceleration, halted)
