"""The baseline that a plan is measured against."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order


def constant_speed(task: Task, robots: Sequence[RobotPlan]) -> tuple[RobotPlan, ...]:
    """Each robot at the highest speed that its whole loop allows.

    That is the best constant speed: stability does not depend on it, and the peak falls with it.
    """
    return tuple(
        replace(robot, speeds=np.full(len(robot.speeds), robot.max_speeds.min()))
        for robot in in_task_order(task, robots)
    )
