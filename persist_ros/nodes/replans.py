"""The planner node's part in learning: following the estimate, and handing robots their plans."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from persist_ros.model.errors import InputError, PersistError
from persist_ros.model.learning import Estimate
from persist_ros.model.motion import Pose
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.model.settings.link import resolve
from persist_ros.model.task import Task
from persist_ros.msg import ControllerStatus
from persist_ros.nodes.support.clouds import RATES_TOPIC, read_rates
from persist_ros.nodes.support.conversions import diagnostics_message
from persist_ros.nodes.support.plans import PlanPublisher
from persist_ros.nodes.support.runtime import LATCHED, NEWEST, PersistNode
from persist_ros.replanning import routes
from persist_ros.replanning.best_effort import promised
from persist_ros.replanning.junction import Junction
from persist_ros.replanning.policy import Replanner, describe_losing


class Courier:
    """Sends one `robot` its plans. A route that is designed anew waits for its junction."""

    def __init__(self, node: PersistNode, robot: Robot) -> None:
        self._publisher, self._robot = PlanPublisher(node, robot.namespace), robot
        self._driven: RobotPlan | None = None
        self._pending: tuple[RobotPlan, Callable[[], None]] | None = None
        self._junction: Junction | None = None
        self._waits = robot.path is None
        if self._waits:
            topic = resolve(robot.namespace, "status")
            node.create_subscription(ControllerStatus, topic, self._on_status, NEWEST)

    def check(self, robot: RobotPlan) -> None:
        """Refuse a designed course that the robot could never get on to."""
        junction = self._junction_to(robot)
        if junction and not junction.possible:
            problem = "is never near enough to its new course, or facing the right way, to join it"
            raise InputError(robot.name, problem, "Stop it, move it and restart the planner.")

    def send(self, robot: RobotPlan, plan: Plan, header: Header) -> None:
        """Publish the `robot`'s part of `plan`, now or when it can be taken up without a stop."""
        self._pending = robot, partial(self._publisher.publish, robot, plan, header)
        self._junction = self._junction_to(robot)
        if not self._junction:
            self._deliver()

    def _junction_to(self, robot: RobotPlan) -> Junction | None:
        if not (self._waits and self._driven) or routes.is_same(self._driven, robot):
            return None
        return Junction(self._driven, robot, self._robot)

    def _on_status(self, status: ControllerStatus) -> None:
        if self._junction and self._driven and math.isfinite(status.arc):
            path = self._driven.path
            x, y = path.position_at(status.arc).tolist()
            if self._junction.is_reached(Pose(x, y, float(path.heading_at(status.arc)))):
                self._deliver()

    def _deliver(self) -> None:
        assert self._pending is not None
        (self._driven, publish), self._pending, self._junction = self._pending, None, None
        publish()


class Follower:
    """Judges the plan in force against each estimate, and has `publish` put a better one in force.

    That takes the task at the rates that the plan is for, and raises if it cannot.
    """

    def __init__(self, node: PersistNode, publish: Callable[[Task, Plan], object]) -> None:
        self._node, self._publish = node, publish
        self.estimate: Estimate | None = None
        self._followed: tuple[Task, Replanner] | None = None
        self._replans, self._failure, self._losing = 0, "", ""
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        node.create_subscription(PointCloud2, RATES_TOPIC, self._on_rates, LATCHED)
        node.every_wall(1.0, self._diagnose)

    @property
    def has_learned(self) -> bool:
        """Whether `estimate` rests on any evidence."""
        return self.estimate is not None and bool(self.estimate.seen.any())

    def follow(self, task: Task, plan: Plan) -> None:
        """Start afresh from `plan`, which was made for `task`."""
        self._followed = (task, Replanner(task, plan)) if task.learning else None

    def _on_rates(self, cloud: PointCloud2) -> None:
        if self._followed is None:
            return
        task, replanner = self._followed
        logger, failure = self._node.get_logger(), ""
        try:
            estimate = self.estimate = read_rates(cloud, task.points)
            if proposal := replanner.consider(estimate, self._node.ros_seconds()):
                logger.info(f"replanning, since {proposal.reason}")
                self._publish(promised(task, proposal.plan, estimate), proposal.plan)
                replanner.adopt(proposal.plan)
                self._replans += 1
            losing = replanner.losing(estimate)
            text = describe_losing(task, estimate, losing) if len(losing) else ""
            if text and (proposal or not self._losing):
                logger.warning(text)
            self._losing = text
        except PersistError as error:
            failure = f"the old plan stays: {error}"
            if failure != self._failure:
                logger.error(failure)
        self._failure = failure

    def _diagnose(self) -> None:
        problems = "; ".join(filter(None, (self._failure, self._losing)))
        level = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        text = problems or "no point is known to be losing"
        self._diagnostics.publish(
            diagnostics_message(self._node, level, text, replans=self._replans)
        )
