"""Designed routes in a replan: they stay as they are, unless the user lets them change."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order

_SAMPLES = 4000  # places on a course


def keeping(task: Task, plan: Plan, before: Task | None = None) -> Task:
    """`task`, with the courses of `plan` in place of each route that is to be designed.

    If `plan` was made for the task `before`, a route that was given there is still designed.
    """
    designed = {robot.name for robot in (before or task).robots if robot.path is None}
    robots = (
        replace(robot, path=planned.path)
        if robot.path is None and robot.name in designed
        else robot
        for robot, planned in zip(task.robots, in_task_order(task, plan.robots), strict=True)
    )
    return replace(task, robots=tuple(robots))


def may_change(task: Task) -> bool:
    """Whether a replan may design routes anew. A timetable cannot change its courses."""
    allowed = task.learning is not None and task.learning.reroute
    return allowed and task.coordination != "clock" and any(r.path is None for r in task.robots)


def is_same(old: RobotPlan, new: RobotPlan) -> bool:
    """Whether two plans have one course."""
    return np.array_equal(old.path.vertices, new.path.vertices)


def is_near(new: RobotPlan, robot: Robot, x: float, y: float) -> bool:
    """Whether a robot at (`x`, `y`) could take up the `new` plan without stopping."""
    return bool(new.path.project(x, y)[1].min() <= _nearness(new, robot))


def can_join(old: RobotPlan, new: RobotPlan, robot: Robot) -> bool:
    """Whether a robot on the `old` course ever comes near the `new` one."""
    ours, theirs = (
        plan.path.position_at(np.linspace(0, plan.path.length, _SAMPLES)) for plan in (old, new)
    )
    return bool(cKDTree(theirs).query(ours)[0].min() <= _nearness(new, robot) / 2)


def _nearness(plan: RobotPlan, robot: Robot) -> float:
    """Well inside the distance at which a controller stops, and with no room for a wall between."""
    near = robot.tuning.farthest(float(plan.max_speeds.max()), plan.limits.turning_radius) / 2
    return near if plan.obstacles is None else min(near, 2 * plan.berth)
