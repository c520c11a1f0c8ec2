"""A Gazebo world and a bridge configuration for a task, from the files in config/gazebo."""

from __future__ import annotations

import os
from typing import Any
from xml.etree import ElementTree

import yaml

from persist_ros.formats.scenario.resources import share_directory
from persist_ros.model.errors import InputError
from persist_ros.model.robot import Robot
from persist_ros.model.settings.link import resolve
from persist_ros.model.task import Task
from persist_ros.nodes.bringup.graph import start_pose

_COMMANDS = {"auto": "Twist", "twist": "Twist", "twist_stamped": "TwistStamped"}


def world(task: Task) -> str:
    """The world as SDF, with a copy of our model at the start of each robot's route."""
    root = ElementTree.fromstring(_read("world.sdf"))
    for robot in task.robots:
        (model,) = ElementTree.fromstring(_read("model.sdf"))
        model.set("name", robot.name)
        x, y, yaw = start_pose(robot.route)
        texts = {
            "pose": f"{x} {y} 0 0 0 {yaw}",
            "plugin/odom_topic": f"/model/{robot.name}/wheel_odometry",
            "plugin/odom_frame": task.frame,
            "plugin/robot_base_frame": f"{robot.name}/base_link",
        }
        for place, text in texts.items():
            model.findall(place)[0].text = text
        root[0].append(model)
    if os.environ.get("ROS_DISTRO") == "humble":
        # Its Gazebo, Fortress, has the odometry under the old name only. Later ones warn of that.
        for plugin in root.iter("plugin"):
            plugin.set("name", plugin.attrib["name"].replace("gz::sim::", "ignition::gazebo::"))
    return ElementTree.tostring(root, encoding="unicode")


def bridge(task: Task) -> str:
    """The YAML that has ros_gz_bridge carry the clock, and each robot's commands and pose."""
    clock, command, pose = yaml.safe_load(_read("bridge.yaml"))
    entries = [clock]
    for index, robot in enumerate(task.robots):
        link = robot.link
        if link.command_type not in _COMMANDS or link.pose_type != "odometry" or link.start:
            raise InputError(
                f"robots[{index}].ros",
                "does not fit the Gazebo model, which takes twists and gives odometry in the world",
                "Use `preset: gazebo`, and leave out command_type, pose_type and start.",
            )
        kind = {"ros_type_name": f"geometry_msgs/msg/{_COMMANDS[link.command_type]}"}
        entries.append(_entry(command, robot, link.command_topic) | kind)
        entries.append(_entry(pose, robot, link.pose_topic))
    return yaml.safe_dump(entries, sort_keys=False)


def _entry(template: dict[str, Any], robot: Robot, topic: str) -> dict[str, Any]:
    return template | {
        "ros_topic_name": resolve(robot.namespace, topic),
        "gz_topic_name": template["gz_topic_name"].replace("/rover/", f"/{robot.name}/"),
    }


def _read(name: str) -> str:
    return (share_directory() / "config" / "gazebo" / name).read_text(encoding="utf-8")
