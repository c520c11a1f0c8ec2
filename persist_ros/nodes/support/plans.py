"""How one robot's plan is published.

`plan` carries all of it, as the text of a plan file. `trajectory` carries what a controller of
the first release understands, or what stops that controller if it would drive the plan wrongly.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from builtin_interfaces.msg import Time
from nav_msgs.msg import Path
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import Header, String

from persist_ros.formats.plans.file import plan_text, plan_version
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.settings.link import resolve
from persist_ros.msg import Trajectory
from persist_ros.nodes.support.conversions import path_message, trajectory_message
from persist_ros.nodes.support.runtime import LATCHED, NEWEST

_CLOCK_PERIOD = 0.5  # seconds between readings of the base station's clock
_SEE_PLAN = " (only the plan topic can carry this plan)"


def companion(plan: Plan, header: Header) -> Trajectory:
    """The trajectory that is published beside the plan of one robot.

    Beyond version 1 it has no course, which every release refuses by stopping the robot.
    """
    (robot,) = plan.robots
    if plan_version(plan) == 1:
        return trajectory_message(robot, plan, header)
    return Trajectory(header=header, robot=robot.name + _SEE_PLAN)


def is_placeholder(message: Trajectory) -> bool:
    """Whether a trajectory only stands in for a plan beyond version 1."""
    return bool(message.robot.endswith(_SEE_PLAN))


class PlanPublisher:
    """Publishes one robot's plan on all its topics, latched."""

    def __init__(self, node: Node, namespace: str) -> None:
        # Made first, so that a controller which finds `trajectory` knows that a plan will follow.
        self._plan = node.create_publisher(String, resolve(namespace, "plan"), LATCHED)
        topic = resolve(namespace, "trajectory")
        self._trajectory = node.create_publisher(Trajectory, topic, LATCHED)
        self._path = node.create_publisher(Path, resolve(namespace, "path"), LATCHED)
        self._node, self._namespace = node, namespace
        self._clock: Any = None

    def publish(self, robot: RobotPlan, plan: Plan, header: Header) -> None:
        """Publish `robot`'s part of `plan`, in the frame of `header`."""
        own = replace(plan, robots=(robot,), frame=header.frame_id)
        self._plan.publish(String(data=plan_text(own)))
        self._trajectory.publish(companion(own, header))
        self._path.publish(path_message(robot.path, header))
        if robot.slot and self._clock is None:
            self._share_clock()

    def _share_clock(self) -> None:
        """Let the robot check its clock against ours, unless both follow /clock."""
        node = self._node
        if not node.get_parameter("use_sim_time").value:
            topic = resolve(self._namespace, "base_clock")
            self._clock = node.create_publisher(Time, topic, NEWEST)
            node.create_timer(
                _CLOCK_PERIOD,
                lambda: self._clock.publish(node.get_clock().now().to_msg()),
                clock=Clock(clock_type=ClockType.STEADY_TIME),
            )
