"""One robot's controller: wired as the scenario says, and fed by a planner or a plan file."""

from typing import Any

from launch import LaunchDescription

from persist_ros.formats.plans.file import load_plan
from persist_ros.formats.scenario.loader import load_task
from persist_ros.model.errors import InputError
from persist_ros.nodes.bringup import graph
from persist_ros.nodes.bringup.launching import Arguments, launch_description, node_actions


def build(arguments: Arguments) -> list[Any]:
    """The actions, once the arguments are known."""
    scenario, plan_file = arguments.text("scenario"), arguments.text("plan")
    if not (scenario or plan_file):
        raise InputError("scenario:= and plan:=", "are both empty", "Give one, or both.")
    source = load_task(scenario) if scenario else load_plan(plan_file)
    robots = {robot.name: robot for robot in source.robots}
    name = arguments.text("robot") or (next(iter(robots)) if len(robots) == 1 else "")
    if name not in robots:
        raise InputError("robot:=", f"is {name!r}", f"Choose from {', '.join(robots)}.")
    extra = {"plan": graph.absolute(plan_file), "use_sim_time": arguments.flag("use_sim_time")}
    if scenario:
        return node_actions([graph.controller(robots[name], extra)])
    return node_actions([graph.NodeSpec("speed_controller", {"robot": name, **extra}, f"/{name}")])


def generate_launch_description() -> LaunchDescription:
    """The entry point of `ros2 launch`."""
    return launch_description(build, scenario="", robot="", plan="", use_sim_time="false")
