"""Starts turtlesim, and drives a turtle for each robot of the scenario."""

import json
from importlib.util import find_spec
from typing import Any

from launch import LaunchDescription
from launch.actions import ExecuteProcess, Shutdown
from launch_ros.actions import Node

from persist_ros.model.robot import Robot
from persist_ros.nodes.bringup.graph import start_pose
from persist_ros.nodes.bringup.launching import Arguments, launch_description
from persist_ros.nodes.bringup.presets import drive, load_with_routes


def spawn(robot: Robot) -> ExecuteProcess:
    """Asks turtlesim for another turtle, at the start of the robot's route."""
    package = "turtlesim_msgs" if find_spec("turtlesim_msgs") else "turtlesim"  # moved in Kilted
    x, y, yaw = (round(value, 3) for value in start_pose(robot.route))
    request = json.dumps({"name": robot.namespace[1:], "x": x, "y": y, "theta": yaw})
    return ExecuteProcess(
        cmd=["ros2", "service", "call", "/spawn", f"{package}/srv/Spawn", request]
    )


def build(arguments: Arguments) -> list[Any]:
    """The actions, once the arguments are known. Turtlesim begins with turtle1."""
    task = load_with_routes(arguments)
    return [
        Node(package="turtlesim", executable="turtlesim_node", on_exit=Shutdown()),
        *(spawn(robot) for robot in task.robots if robot.namespace != "/turtle1"),
        *drive(task, arguments, use_sim_time=False),
    ]


def generate_launch_description() -> LaunchDescription:
    """The entry point of `ros2 launch`."""
    return launch_description(build, scenario="turtlesim", plan="", rviz="false")
