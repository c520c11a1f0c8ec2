"""Which plan the controller drives: the last to come from a file, `plan` or `trajectory`."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from std_msgs.msg import Header, String

from persist_ros.formats.plans.file import load_plan, parse_plan
from persist_ros.model.errors import InputError
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.site import Origin
from persist_ros.msg import Trajectory
from persist_ros.nodes.support.conversions import robot_plan, trajectory_origin
from persist_ros.nodes.support.plans import companion, is_placeholder
from persist_ros.nodes.support.runtime import LATCHED, PersistNode
from persist_ros.nodes.support.wiring import check_origin

_PATIENCE = 3.0  # real seconds for which a trajectory waits for the plan that it may belong to


class Order(NamedTuple):
    """A robot's plan, and what its coordinates mean."""

    robot: RobotPlan
    frame: str
    origin: Origin | None


class Orders:
    """Calls `adopt` with each new plan, and `refuse` with the reason why one cannot be driven.

    The planner sends a plan on both topics, and either may arrive first. So a trajectory that
    repeats the last plan is passed over, and another waits briefly while `plan` has a publisher.
    """

    def __init__(
        self,
        node: PersistNode,
        name: str,
        adopt: Callable[[Order], None],
        refuse: Callable[[str], None],
    ) -> None:
        self._node = node
        self._name = name
        self._adopt, self._refuse = adopt, refuse
        self._expected: Trajectory | None = None  # the companion of the plan being driven
        self._plan_fault = ""
        self._waiting: Trajectory | None = None
        self._deadline = math.inf
        self._topic = node.create_subscription(String, "plan", self._on_plan, LATCHED).topic_name
        node.create_subscription(Trajectory, "trajectory", self._on_trajectory, LATCHED)

    def load(self, file: str) -> None:
        """Adopt a plan file. Raises InputError."""
        self._take(self._own_part(load_plan(file), file))

    def look(self) -> None:
        """Obey a trajectory for which no plan has come. Call this a few times a second."""
        if self._waiting is not None and time.monotonic() > self._deadline:
            self._obey(self._waiting)

    def _own_part(self, plan: Plan, where: str) -> Plan:
        check_origin(plan.origin, where)
        robots = {robot.name: robot for robot in plan.robots}
        name = self._name or self._node.get_namespace().split("/")[-1]
        if len(robots) == 1 and (where == self._topic or not self._name):
            return plan
        if name not in robots:
            remedy = f"Set the parameter robot to one of {', '.join(robots)}."
            raise InputError(where, f"has no robot {name!r}", remedy)
        return replace(plan, robots=(robots[name],))

    def _take(self, plan: Plan) -> None:
        self._adopt(Order(plan.robots[0], plan.frame.lstrip("/"), plan.origin))

    def _on_plan(self, message: String) -> None:
        try:
            plan = self._own_part(parse_plan(message.data, self._topic), self._topic)
            self._take(plan)
        except InputError as error:
            self._plan_fault = f"the plan was refused: {error}"
            self._expected = self._waiting = None
            self._refuse(self._plan_fault)
            return
        self._plan_fault, self._expected = "", companion(plan, Header(frame_id=plan.frame))
        if self._waiting is not None and self._is_expected(self._waiting):
            self._waiting = None

    def _on_trajectory(self, message: Trajectory) -> None:
        if self._is_expected(message):
            self._waiting = None
        elif self._node.count_publishers(self._topic):
            if self._waiting is None:
                self._deadline = time.monotonic() + _PATIENCE
            self._waiting = message
        else:
            self._obey(message)

    def _is_expected(self, message: Trajectory) -> bool:
        if self._expected is None:
            return False
        self._expected.header.stamp = message.header.stamp
        return bool(message == self._expected)

    def _obey(self, message: Trajectory) -> None:
        self._expected = self._waiting = None
        if is_placeholder(message):
            missing = f"the plan has stops or a timetable, and has not come on {self._topic}"
            self._refuse(self._plan_fault or missing)
            return
        try:
            frame = message.header.frame_id.lstrip("/")
            self._adopt(Order(robot_plan(message), frame, trajectory_origin(message)))
        except InputError as error:
            self._refuse(f"the trajectory was refused: {error}")
