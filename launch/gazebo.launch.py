"""Starts Gazebo with our model for each robot of the scenario, bridges them and drives them."""

import shlex
import tempfile
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from persist_ros.nodes.bringup import gazebo
from persist_ros.nodes.bringup.launching import Arguments, launch_description
from persist_ros.nodes.bringup.presets import drive, load_with_routes


def build(arguments: Arguments) -> list[Any]:
    """The actions, once the arguments are known."""
    task = load_with_routes(arguments)
    folder = tempfile.TemporaryDirectory(prefix="persist_ros_")
    world, topics = Path(folder.name, "world.sdf"), Path(folder.name, "bridge.yaml")
    world.write_text(gazebo.world(task))
    topics.write_text(gazebo.bridge(task))

    options = ["-r", str(world)] if arguments.flag("gui") else ["-r", "-s", str(world)]
    upstream = Path(get_package_share_directory("ros_gz_sim"), "launch", "gz_sim.launch.py")
    simulator = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(upstream)),
        launch_arguments=[("gz_args", shlex.join(options)), ("on_exit_shutdown", "true")],
    )
    bridge = Node(
        package="ros_gz_bridge",
        executable="parameter_bridge",
        parameters=[{"config_file": str(topics)}],
        on_exit=lambda *_: folder.cleanup(),
    )
    return [simulator, bridge, *drive(task, arguments, use_sim_time=True)]


def generate_launch_description() -> LaunchDescription:
    """The entry point of `ros2 launch`."""
    return launch_description(build, scenario="gazebo", plan="", rviz="false", gui="true")
