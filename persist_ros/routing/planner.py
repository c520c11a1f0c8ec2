"""Planning as users call it: design any missing routes, then choose the speeds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from persist_ros.model.errors import explained_by
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning import planner


def plan(
    task: Task, objective: str | None = None, progress: Callable[[str], None] | None = None
) -> Plan:
    """Choose every robot's speeds for `objective`, which defaults to the task's.

    A robot with `path: auto` is given a route first. `progress` is called with a line of text now
    and then during long work. Raises `InfeasibleError` if there is no plan, and `InputError` for a
    route that cannot be driven.
    """
    designed = with_routes(task, progress)
    result = planner.plan(designed, objective, progress)
    return replace(result, warnings=(*designed.warnings[len(task.warnings) :], *result.warnings))


def with_routes(task: Task, progress: Callable[[str], None] | None = None) -> Task:
    """`task` with a route for every robot. The search's warnings are added to its own."""
    if all(robot.path for robot in task.robots):
        return task
    from persist_ros.routing.designer import design  # slow to load, and often not needed

    with explained_by(task.warnings):
        return design(task, progress)
