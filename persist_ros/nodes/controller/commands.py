"""Velocity commands, in the message that the robot takes."""

from __future__ import annotations

from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from persist_ros.control.multicopter import HOVER, world_velocity
from persist_ros.model.link import Link
from persist_ros.model.motion import STOP, Command
from persist_ros.nodes.support.poses import Reading

_MESSAGES = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}
_ONLOOKERS = ("_ros2cli", "rosbag2", "rqt", "rviz", "foxglove")  # these take any type


class CommandPort:
    """Publishes one robot's commands. With `auto`, it is stamped until a subscriber is not."""

    def __init__(self, node: Node, link: Link) -> None:
        self._node = node
        self._link = link
        self._open(Twist if link.command_type == "twist" else TwistStamped)

    def send(self, command: Command, stamp: Time, reading: Reading | None = None) -> None:
        """Publish `command`. A multicopter hovers unless it has the `reading` to fly by."""
        message = self._kind()
        twist = getattr(message, "twist", message)
        frame = self._link.base_frame
        if self._link.command_type == "mavros":
            velocity, frame = HOVER, "map"
            if reading is not None:
                altitude = self._link.altitude
                velocity = world_velocity(command, reading.own_yaw, reading.height, altitude)
            twist.linear.x, twist.linear.y, twist.linear.z, twist.angular.z = map(float, velocity)
        else:
            twist.linear.x, twist.angular.z = map(float, command)
        if self._kind is TwistStamped:
            message.header.stamp, message.header.frame_id = stamp, frame
        self._publisher.publish(message)

    def flush(self) -> None:
        """Wait, briefly, until the subscribers have all that was sent."""
        self._publisher.wait_for_all_acked(Duration(seconds=1))

    def match(self, stamp: Time) -> str:
        """Follow the subscribers' type if that is allowed, and return any disagreement left."""
        subscribers = self._node.get_subscriptions_info_by_topic(self._link.command_topic)
        wanted = {s.topic_type for s in subscribers if not s.node_name.startswith(_ONLOOKERS)}
        others = sorted(name for name in wanted if _MESSAGES.get(name) is not self._kind)
        if not others:
            return ""
        topic = self._publisher.topic_name
        if self._link.command_type == "auto" and len(wanted) == 1 and others[0] in _MESSAGES:
            self.send(STOP, stamp)
            self._node.destroy_publisher(self._publisher)  # a topic has one type in a process
            self._open(_MESSAGES[others[0]])
            self._node.get_logger().info(f"{topic} now carries {others[0]}, as its subscriber asks")
            return ""
        return (
            f"command_type is {self._link.command_type} and {topic} carries "
            f"{self._kind.__name__}, but a subscriber expects {others[0]} and hears nothing"
        )

    def _open(self, kind: Any) -> None:
        self._kind = kind
        self._publisher = self._node.create_publisher(kind, self._link.command_topic, 1)
