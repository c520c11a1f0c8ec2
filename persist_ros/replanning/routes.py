"""Designed routes in a replan: they stay as they are, unless the user lets them change."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from persist_ros.model.errors import PersistError
from persist_ros.model.learning import Estimate
from persist_ros.model.path import Path
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order
from persist_ros.replanning.best_effort import plan_for
from persist_ros.replanning.junction import Junction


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


def joinable(task: Task, old: Plan, new: Plan, estimate: Estimate) -> Plan | None:
    """`new`, or a plan with some of its routes reversed, if every robot merges into it smoothly."""
    rough = _rough(task, old, new)
    if not rough:
        return new
    designed = {robot.name for robot in task.robots if robot.path is None}
    kept = keeping(task, new)
    robots = (
        replace(robot, path=Path(robot.path.vertices[::-1]))
        if robot.path and robot.name in rough & designed
        else robot
        for robot in kept.robots
    )
    try:
        turned = plan_for(replace(kept, robots=tuple(robots)), estimate)
    except PersistError:
        return None
    # A footprint that lies to one side covers other points on the way back.
    return None if turned.points < new.points or _rough(task, old, turned) else turned


def _rough(task: Task, old: Plan, new: Plan) -> set[str]:
    """The names of the robots that would have to stop to change their course."""
    before, after = (in_task_order(task, plan.robots) for plan in (old, new))
    changes = zip(before, after, task.robots, strict=True)
    return {change[2].name for change in changes if not Junction(*change).smooth}
