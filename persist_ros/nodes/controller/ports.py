"""Velocity commands, in the messages that the robot takes."""

from __future__ import annotations

import math
import time
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node

from persist_ros.control.multicopter import HOVER, Velocity
from persist_ros.model.settings.link import Link, resolve
from persist_ros.nodes.support import px4
from persist_ros.nodes.support.runtime import DISCOVERY_TIME, NEWEST
from persist_ros.nodes.support.stamps import nanoseconds
from persist_ros.nodes.support.topics import Feed, likely, spellings, type_name

_TWISTS = {type_name(kind): kind for kind in (Twist, TwistStamped)}
_ONLOOKERS = ("_ros2cli", "rosbag2", "rqt", "rviz", "foxglove")  # these take any type


class Port:
    """Publishes one robot's commands. `reason` says why the robot would not obey, if known."""

    reason = ""

    def __init__(self, node: Node, link: Link, kind: Any) -> None:
        self._node, self._link = node, link
        self._topic = px4.versioned(resolve(link.namespace or "/", link.command_topic), kind)
        self._settled = time.monotonic() + DISCOVERY_TIME
        self._open(kind, self._topic)

    @property
    def is_heard(self) -> bool:
        """Whether anything receives the commands."""
        return bool(self._publisher.get_subscription_count())

    def send(self, velocity: Velocity, stamp: Time) -> None:
        """Publish `velocity`. For a ground robot, its `east` is the forward speed."""
        raise NotImplementedError

    def flush(self) -> None:
        """Wait, briefly, until the subscribers have all that was sent."""
        self._publisher.wait_for_all_acked(Duration(seconds=1))

    def match(self, stamp: Time) -> str:
        """Follow the subscribers as far as that is allowed, and return any disagreement left."""
        raise NotImplementedError

    def _open(self, kind: Any, topic: str) -> None:
        self._kind = kind
        self._publisher = self._node.create_publisher(kind, topic, 1)

    def _wanted(self, topic: str) -> set[str]:
        subscribers = self._node.get_subscriptions_info_by_topic(topic)
        return {s.topic_type for s in subscribers if not s.node_name.startswith(_ONLOOKERS)}

    def _unheard(self, *types: str) -> str:
        if time.monotonic() < self._settled:
            return ""
        others = likely(self._node, self._topic, types, self._wanted)
        return f"nothing subscribes to {self._topic}{others}: check ros.command_topic"


class TwistPort(Port):
    """A base, MAVROS or ArduPilot. With `auto`, commands are stamped until a subscriber is not."""

    def __init__(self, node: Node, link: Link) -> None:
        super().__init__(node, link, Twist if link.command_type == "twist" else TwistStamped)

    def send(self, velocity: Velocity, stamp: Time) -> None:
        """Publish `velocity`. ArduPilot reads the frame `map` as east-north-up."""
        message = self._kind()
        twist = getattr(message, "twist", message)
        twist.linear.x, twist.linear.y, twist.linear.z, twist.angular.z = map(float, velocity)
        if self._kind is TwistStamped:
            message.header.stamp = stamp
            message.header.frame_id = "map" if self._link.flies else self._link.base_frame
        self._publisher.publish(message)

    def match(self, stamp: Time) -> str:
        """Follow the subscribers' spelling of the topic and, with `auto`, their type."""
        for topic in spellings(self._topic):
            if wanted := self._wanted(topic):
                break
        else:
            return self._unheard(*_TWISTS)
        kind, others = self._kind, sorted(wanted - {type_name(self._kind)})
        if self._link.command_type == "auto" and len(wanted) == 1 and wanted <= set(_TWISTS):
            kind, others = _TWISTS[min(wanted)], []
        if kind is not self._kind or topic != self._publisher.topic_name:
            if kind is not self._kind:
                self.send(HOVER, stamp)
            self._node.destroy_publisher(self._publisher)  # a topic has one type in a process
            self._open(kind, topic)
            news = f"{topic} now carries {type_name(kind)}, as its subscriber asks"
            self._node.get_logger().info(news)
        if not others:
            return ""
        return (
            f"command_type is {self._link.command_type} and {topic} carries "
            f"{kind.__name__}, but a subscriber expects {others[0]} and hears nothing"
        )


class Px4Port(Port):
    """PX4 over uXRCE-DDS, whose other topics lie beside the setpoints' in `fmu/in` and `fmu/out`.

    PX4 acts on these setpoints in every flight mode, where they would fight the pilot or a return
    to launch. So only the heartbeat is sent until the vehicle says that it is in offboard mode.
    """

    def __init__(self, node: Node, link: Link) -> None:
        super().__init__(node, link, px4.message_type("TrajectorySetpoint"))
        fmu = self._topic.rsplit("/", 2)[0]
        beat, mode = map(px4.message_type, ("OffboardControlMode", "VehicleControlMode"))
        self._beat = beat(velocity=True)
        topic = px4.versioned(f"{fmu}/in/offboard_control_mode", beat)
        self._heart = node.create_publisher(beat, topic, NEWEST)
        topic = px4.versioned(f"{fmu}/out/vehicle_control_mode", mode)
        self._modes = Feed(node, mode, topic, self._on_mode, "command_topic")
        self._on_mode(mode())

    def send(self, velocity: Velocity, stamp: Time) -> None:
        """Publish the heartbeat and, in offboard mode, `velocity`. NaN leaves a state free."""
        self._beat.timestamp = microseconds = nanoseconds(stamp) // 1000
        self._heart.publish(self._beat)
        if self.reason:
            return
        east, north, up, yaw_rate = map(float, velocity)
        setpoint = self._kind(timestamp=microseconds, yaw=math.nan, yawspeed=-yaw_rate)
        setpoint.position[:] = setpoint.acceleration[:] = setpoint.jerk[:] = math.nan
        setpoint.velocity[:] = north, east, -up
        self._publisher.publish(setpoint)

    def match(self, stamp: Time) -> str:
        """What is wrong with the wiring, or nothing."""
        if not self._wanted(self._topic):
            return self._unheard(type_name(self._kind))
        return self._modes.trouble()

    def _open(self, kind: Any, topic: str) -> None:
        self._kind = kind
        self._publisher = self._node.create_publisher(kind, topic, NEWEST)

    def _on_mode(self, mode: Any) -> None:
        self.reason = "" if mode.flag_control_offboard_enabled else "waiting for offboard mode"
