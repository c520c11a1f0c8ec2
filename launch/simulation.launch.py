"""The whole simulation: planner, field, controllers, simulated robots and, if asked, RViz."""

from typing import Any

from launch import LaunchDescription
from launch.logging import get_logger

from persist_ros.formats.plans.file import load_plan
from persist_ros.formats.scenario.loader import load_task
from persist_ros.nodes.bringup import discovery, graph
from persist_ros.nodes.bringup.launching import (
    Arguments,
    launch_description,
    node_actions,
    rviz_action,
)
from persist_ros.nodes.support import wiring


def build(arguments: Arguments) -> list[Any]:
    """The actions, once the arguments are known."""
    scenario, plan_file = arguments.text("scenario"), arguments.text("plan")
    task = load_task(scenario)
    wiring.check_origin(task.origin, scenario)
    specs = graph.describe(
        task,
        scenario,
        plan_file=plan_file,
        plan=load_plan(plan_file) if plan_file else None,
        speedup=arguments.number("speedup"),
        duration=arguments.number("duration"),
        field={name: arguments.number(name) for name in ("noise", "error")},
    )
    rviz = [rviz_action(task, use_sim_time=True)] if arguments.flag("rviz") else []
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
