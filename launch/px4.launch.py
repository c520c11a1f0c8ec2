"""Streams setpoints to PX4 over uXRCE-DDS. It never arms, nor changes the mode."""

from launch import LaunchDescription

from persist_ros.nodes.bringup.launching import launch_description
from persist_ros.nodes.bringup.presets import drive_running_robots


def generate_launch_description() -> LaunchDescription:
    """The entry point of `ros2 launch`."""
    return launch_description(
        drive_running_robots, scenario="px4", plan="", rviz="false", use_sim_time="false"
    )
