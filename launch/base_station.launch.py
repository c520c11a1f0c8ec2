"""The base station: the planner, the field simulator, any learner and, if asked, RViz."""

from typing import Any

from launch import LaunchDescription

from persist_ros.formats.scenario.loader import load_task
from persist_ros.nodes.bringup import graph
from persist_ros.nodes.bringup.launching import (
    Arguments,
    launch_description,
    node_actions,
    rviz_action,
)
from persist_ros.nodes.support import wiring


def build(arguments: Arguments) -> list[Any]:
    """The actions, once the arguments are known."""
    scenario, use_sim_time = arguments.text("scenario"), arguments.flag("use_sim_time")
    task = load_task(scenario)
    wiring.check_wiring(task, simulated=False)
    common = {"use_sim_time": use_sim_time}
    specs = graph.base_station(task, scenario, arguments.text("plan"), common, {})
    rviz = [rviz_action(task, use_sim_time)] if arguments.flag("rviz") else []
    return [*node_actions(specs), *rviz]


def generate_launch_description() -> LaunchDescription:
    """The entry point of `ros2 launch`."""
    return launch_description(build, scenario=None, plan="", rviz="false", use_sim_time="false")
