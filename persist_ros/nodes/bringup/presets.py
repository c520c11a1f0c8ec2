"""What the presets' launch files share: our nodes, around robots that are not ours."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from persist_ros.formats.plans.file import load_plan
from persist_ros.formats.scenario.loader import load_task
from persist_ros.model.task import Task
from persist_ros.nodes.bringup import graph
from persist_ros.nodes.bringup.launching import Arguments, make_plan, node_actions, rviz_action
from persist_ros.nodes.support import wiring


def load(arguments: Arguments) -> Task:
    """The task that `scenario:=` names, if robots can be driven by it."""
    task = load_task(arguments.text("scenario"))
    wiring.check_origin(task.origin, arguments.text("scenario"))
    return task


def load_with_routes(arguments: Arguments) -> Task:
    """As `load`, for a simulator that puts robots down: an auto route is taken from the plan."""
    task = load(arguments)
    if all(robot.path is not None for robot in task.robots):
        return task
    if not arguments.text("plan"):
        arguments.fill("plan", make_plan(task)[1])
    planned = {robot.name: robot.path for robot in load_plan(arguments.text("plan")).robots}
    robots = (
        replace(robot, path=planned.get(robot.name)) if robot.path is None else robot
        for robot in task.robots
    )
    return replace(task, robots=tuple(robots))


def drive(task: Task, arguments: Arguments, use_sim_time: bool) -> list[Any]:
    """The planner, the field simulator, a controller for each robot and, if asked, RViz."""
    specs = graph.describe(
        task,
        arguments.text("scenario"),
        plan_file=arguments.text("plan"),
        simulated=False,
        use_sim_time=use_sim_time,
    )
    rviz = [rviz_action(task, use_sim_time)] if arguments.flag("rviz") else []
    return [*node_actions(specs), *rviz]


def drive_running_robots(arguments: Arguments) -> list[Any]:
    """All that is launched for robots whose own drivers the user starts."""
    return drive(load(arguments), arguments, arguments.flag("use_sim_time"))
