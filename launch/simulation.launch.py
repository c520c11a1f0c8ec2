"""The whole simulation: planner, field, controllers, simulated robots and, if asked, RViz."""

from typing import Any

from launch import LaunchDescription
from launch.logging import get_logger

import persist_ros
from persist_ros.nodes.bringup import discovery, graph
from persist_ros.nodes.bringup.launching import (
    Arguments,
    launch_description,
    make_plan,
    node_actions,
    rviz_action,
)
from persist_ros.nodes.support import wiring


def build(arguments: Arguments) -> list[Any]:
    """The actions, once the arguments are known."""
    scenario, plan_file = arguments.text("scenario"), arguments.text("plan")
    pace = {name: arguments.number(name) for name in ("speedup", "duration")}
    field = {name: arguments.number(name) for name in ("noise", "error")}
    task = persist_ros.load_task(scenario)
    wiring.check_wiring(task, simulated=True)
    wiring.check_origin(task.origin, scenario)
    rviz = [rviz_action(task, use_sim_time=True)] if arguments.flag("rviz") else []
    if plan_file:
        plan = persist_ros.load_plan(plan_file)
    else:
        plan, plan_file = make_plan(task)
    specs = graph.describe(task, scenario, plan_file=plan_file, plan=plan, field=field, **pace)
    for warning in discovery.exposure():
        get_logger("persist_ros").warning(warning)
    return [*node_actions(specs, discovery.LOCAL), *rviz]


def generate_launch_description() -> LaunchDescription:
    """The entry point of `ros2 launch`."""
    return launch_description(
        build,
        scenario="demo",
        plan="",
        rviz="false",
        speedup="1",
        duration="0",
        noise="0",
        error="0",
    )
