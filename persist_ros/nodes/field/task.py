"""The field that a plan serves, as the planner sends it to the field simulator."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from std_msgs.msg import Header

from persist_ros.model.arrays import Floats, coordinates, rates
from persist_ros.model.errors import InputError
from persist_ros.model.footprint import Disk, Footprint, Polygon
from persist_ros.model.plan import Plan
from persist_ros.model.robot import Robot
from persist_ros.model.settings.link import Link
from persist_ros.model.task import Task
from persist_ros.msg import FieldRobot, FieldTask
from persist_ros.nodes.support.conversions import packed
from persist_ros.nodes.support.wiring import observed_link

if TYPE_CHECKING:
    from persist_ros.planning.analysis.evaluation import Evaluation


@dataclass(frozen=True, eq=False)
class Sweeper:
    """A robot as the field sees it; see `FieldRobot`."""

    name: str
    size: float
    footprint: Footprint
    consumption: Floats
    link: Link


@dataclass(frozen=True, eq=False)
class ServedField:
    """A checked `FieldTask`. `points` is (m, 2); `production` and `planned_peaks` are (m,)."""

    frame: str
    points: Floats
    spacing: tuple[float, float] | None
    production: Floats
    planned_peaks: Floats
    planned_peak: float
    period: float
    robots: tuple[Sweeper, ...]


def field_task_message(task: Task, plan: Plan, evaluation: Evaluation, header: Header) -> FieldTask:
    """The points of `task` that `plan` serves."""
    served = evaluation.served
    message = FieldTask(
        header=header,
        spacing=[float(value) for value in task.spacing or (0, 0)],
        production=packed(task.production[served]),
        planned_peaks=packed(evaluation.peaks[served]),
        planned_peak=float(evaluation.peak),
        period=max(robot.period for robot in plan.robots),
        robots=[_robot_message(robot, np.flatnonzero(served)) for robot in task.robots],
    )
    message.x, message.y = map(packed, task.points[served].T)
    return message


def _robot_message(robot: Robot, served: np.ndarray) -> FieldRobot:
    consumption = np.atleast_1d(robot.consumption)
    link = observed_link(robot.link)
    message = FieldRobot(
        name=robot.name,
        size=float(robot.size),
        consumption=packed(consumption[served] if np.ptp(consumption) else consumption[:1]),
        robot_namespace=robot.namespace,
        pose_topic=link.pose_topic,
        pose_type=link.pose_type,
        base_frame=link.base_frame,
        start=packed(link.start or ()),
    )
    if isinstance(robot.footprint, Disk):
        message.radius = float(robot.footprint.radius)
    else:
        message.polygon = packed(robot.footprint.vertices)
    return message


def served_field(message: FieldTask) -> ServedField:
    """The content of a message. Raises InputError if it is malformed."""
    count = len(message.x)
    if not count == len(message.y) == len(message.planned_peaks):
        raise InputError("x, y and planned_peaks", "differ in length", "Give one for each point.")
    if not (message.robots and message.period > 0):
        raise InputError("robots or period", "is missing", "Give both.")
    spacing = (float(message.spacing[0]), float(message.spacing[1]))
    return ServedField(
        frame=message.header.frame_id.lstrip("/"),
        points=coordinates(np.column_stack([message.x, message.y]), "x and y"),
        spacing=spacing if min(spacing) > 0 else None,
        production=rates(message.production, count, "production"),
        planned_peaks=np.array(message.planned_peaks),
        planned_peak=message.planned_peak,
        period=message.period,
        robots=tuple(_sweeper(robot, count) for robot in message.robots),
    )


def _sweeper(robot: FieldRobot, count: int) -> Sweeper:
    if len(robot.polygon) % 2 or len(robot.start) not in (0, 3):
        raise InputError(robot.name, "has a polygon or start of the wrong length", "Correct it.")
    polygon = np.reshape(robot.polygon, (-1, 2))
    consumption = robot.consumption[0] if len(robot.consumption) == 1 else robot.consumption
    return Sweeper(
        name=robot.name,
        size=robot.size,
        footprint=Polygon(polygon) if len(polygon) else Disk(robot.radius),
        consumption=rates(consumption, count, "consumption"),
        link=Link(
            namespace=robot.robot_namespace,
            pose_topic=robot.pose_topic,
            pose_type=robot.pose_type,
            base_frame=robot.base_frame,
            start=tuple(robot.start) or None,
        ),
    )
