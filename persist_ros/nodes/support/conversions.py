"""Between the model and ROS messages."""

from __future__ import annotations

import array
import math
from dataclasses import astuple
from typing import TYPE_CHECKING, Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path as PathMessage
from std_msgs.msg import Header

from persist_ros.model.errors import InputError
from persist_ros.model.path import Path
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.robot import Limits
from persist_ros.model.site import Origin
from persist_ros.msg import Trajectory
from persist_ros.nodes.support import quaternions
from persist_ros.nodes.support.wiring import check_origin

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def packed(values: ArrayLike, code: str = "d") -> array.array[Any]:
    """`values` in the form that a message's array takes without checking each one."""
    return array.array(code, np.asarray(values, dtype=code).tobytes())


def trajectory_message(robot: RobotPlan, plan: Plan, header: Header) -> Trajectory:
    """One robot's part of a plan."""
    message = Trajectory(header=header, robot=robot.name)
    message.x, message.y = map(packed, robot.path.vertices.T)
    for name in ("edges", "speeds", "min_speeds", "max_speeds"):
        setattr(message, name, packed(getattr(robot, name)))
    message.max_acceleration, message.max_yaw_rate, message.max_lateral_acceleration = (
        float(limit) if math.isfinite(limit) else 0.0 for limit in astuple(robot.limits)[:3]
    )
    if origin := plan.origin:
        message.origin = Trajectory.ORIGIN_GIVEN if origin.given else Trajectory.ORIGIN_GUESSED
        message.latitude, message.longitude = float(origin.latitude), float(origin.longitude)
    return message


def trajectory_origin(message: Trajectory) -> Origin | None:
    """Where on Earth the frame of a message has its zero, if anywhere."""
    if message.origin == Trajectory.ORIGIN_NONE:
        return None
    if not (abs(message.latitude) <= 90 and abs(message.longitude) <= 360):
        raise InputError("origin", "is no place on Earth", "Give a latitude and a longitude.")
    return Origin(message.latitude, message.longitude, message.origin == Trajectory.ORIGIN_GIVEN)


def robot_plan(message: Trajectory) -> RobotPlan:
    """The plan in a message. Raises InputError unless it is fit to drive."""
    if not message.header.frame_id:
        raise InputError("header.frame_id", "is empty", "Name the plan's frame.")
    if len(message.x) != len(message.y):
        raise InputError("x and y", "differ in length", "Give both for each vertex.")
    check_origin(trajectory_origin(message), "origin")
    limits = message.max_acceleration, message.max_yaw_rate, message.max_lateral_acceleration
    return RobotPlan(
        name=message.robot,
        path=Path(np.column_stack([message.x, message.y])),
        edges=message.edges,
        speeds=message.speeds,
        min_speeds=message.min_speeds or message.speeds,
        max_speeds=message.max_speeds or message.speeds,
        limits=Limits(*(limit or math.inf for limit in limits)),
    )


def path_message(path: Path, header: Header) -> PathMessage:
    """The course, closed, with the heading at each vertex."""
    poses = []
    for (x, y), heading in zip(path.vertices.tolist(), path.headings.tolist(), strict=True):
        pose = PoseStamped(header=header)
        pose.pose.position.x, pose.pose.position.y = x, y
        pose.pose.orientation = quaternions.from_yaw(heading)
        poses.append(pose)
    return PathMessage(header=header, poses=[*poses, poses[0]])


def diagnostics_message(node: Any, level: bytes, text: str, **values: object) -> DiagnosticArray:
    """A node's health, for /diagnostics."""
    status = DiagnosticStatus(
        level=level,
        name=node.get_fully_qualified_name(),
        hardware_id=node.get_namespace(),
        message=text,
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
    )
    return DiagnosticArray(header=Header(stamp=node.get_clock().now().to_msg()), status=[status])
