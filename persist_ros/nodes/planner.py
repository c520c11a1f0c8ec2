"""The node that plans a scenario, and publishes each robot's part of the plan."""

from __future__ import annotations

import sys
from dataclasses import dataclass

import numpy as np
from std_msgs.msg import Header
from std_srvs.srv import Trigger

import persist_ros
from persist_ros.formats.plans.file import load_plan
from persist_ros.formats.scenario.loader import load_task
from persist_ros.model.errors import InputError, PersistError
from persist_ros.model.plan import Plan
from persist_ros.model.settings.options import option
from persist_ros.model.task import Task
from persist_ros.nodes.field.topics import TaskPublisher
from persist_ros.nodes.replans import Courier, Follower
from persist_ros.nodes.support.parameters import declare_options
from persist_ros.nodes.support.runtime import PersistNode, on_signals, run_node
from persist_ros.nodes.support.wiring import check_frame, check_origin, check_wiring
from persist_ros.nodes.view.plan import PlanView
from persist_ros.planning.analysis.evaluation import evaluate, in_task_order
from persist_ros.planning.timetable.handover import announce
from persist_ros.replanning import routes
from persist_ros.replanning.best_effort import plan_for, promised

_CLOCK_POLL = 0.05  # seconds


@dataclass(frozen=True)
class Settings:
    """The node's parameters."""

    scenario: str = option("", "The scenario's file, or the name of a shipped example.")
    plan: str = option("", "A plan file to publish at first, in place of planning.")
    reroute: bool = option(False, "Let the `replan` service design each `path: auto` anew.")
    queued_start: bool = option(
        True, "Begin the first timetable with a cycle, for robots that queue at the first vertex."
    )


class Planner(PersistNode):
    """Publishes the plan, latched, so that nodes which start later get it too."""

    def __init__(self) -> None:
        super().__init__("planner")
        settings = declare_options(self, Settings)
        if not settings.scenario:
            raise InputError("parameter scenario", "is not set", "Give -p scenario:=FILE.")
        self._scenario, self._settings = settings.scenario, settings
        task = self._task = load_task(self._scenario)
        check_wiring(task, simulated=True)
        if settings.plan:
            plan = load_plan(settings.plan)
            check_frame(plan, task, settings.plan)
        else:
            plan = self._plan(task)

        self._couriers = [Courier(self, robot) for robot in task.robots]
        self._field, self._view = TaskPublisher(self), PlanView(self)
        self._running: Plan | None = None
        self._follower: Follower | None = None
        self._first: tuple[Task, Plan] | None = (task, plan)
        self._begin()
        if self._first:
            self.every_wall(_CLOCK_POLL, self._begin)
        self.create_service(Trigger, "replan", self._replan)

    def _begin(self) -> None:
        """Publish the first plan. A timetable must wait until there is a clock."""
        if self._first and (
            self.ros_seconds() or not any(robot.slot for robot in self._first[1].robots)
        ):
            self._publish(*self._first)
            self._follow(*self._first)

    def _follow(self, task: Task, plan: Plan) -> None:
        self._task, self._first = task, None
        if task.learning and not self._follower:
            self._follower = Follower(self, self._publish)
        if self._follower:
            self._follower.follow(task, plan)

    def _plan(self, task: Task) -> Plan:
        with on_signals(sys.exit):  # planning can be long, and leaves nothing to tidy
            plan = persist_ros.plan(task, progress=lambda text: self.get_logger().info(text))
        for warning in dict.fromkeys(task.warnings + plan.warnings):
            self.get_logger().warning(warning)
        return plan

    def _publish(self, task: Task, plan: Plan) -> str:
        """Publish `plan`, and return a line about it. What can fail comes before any of it."""
        plan = self._announce(plan)
        robots = in_task_order(task, plan.robots)
        for robot, courier in zip(robots, self._couriers, strict=True):
            courier.check(robot)
        evaluation = evaluate(task, robots)
        header = Header(stamp=self.get_clock().now().to_msg(), frame_id=task.frame)
        learned = bool(task.learning and self._follower and self._follower.has_learned)
        field = self._field.prepare(task, plan, evaluation, header)
        markers = self._view.prepare(task, plan, evaluation, header, learned=learned)
        for robot, courier in zip(robots, self._couriers, strict=True):
            courier.send(robot, plan, header)
        self._running = plan
        self._field.publish(field)
        self._view.publish(markers)
        points = evaluation.served.sum()
        summary = f"published a plan for {points} points with a peak of {evaluation.peak:.4g}"
        if slot := robots[0].slot:
            summary += f"; the timetable takes effect in {slot.start - self.ros_seconds():.0f} s"
        self.get_logger().info(summary)
        return summary

    def _announce(self, plan: Plan) -> Plan:
        announced = announce(plan, self._running, self.ros_seconds(), self._settings.queued_start)
        if announced is None:
            raise InputError(
                "the new timetable",
                "has no moment at which it can safely take over from the one in force",
                "To change the courses, stop the robots and restart the planner.",
            )
        return announced

    def _replan(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            task = load_task(self._scenario)
            self._check_unchanged(task)
            check_origin(task.origin, self._scenario)
            planned, plan = self._plan_again(task)
            response.message = self._publish(planned, plan)
            self._follow(task, plan)
            response.success = True
        except PersistError as error:
            response.message = f"the old plan stays: {error}"
            self.get_logger().error(response.message)
        return response

    def _plan_again(self, task: Task) -> tuple[Task, Plan]:
        """A plan for a scenario that was read again, and the task at the rates that it is for."""
        if self._running and not (self._settings.reroute or routes.may_change(task)):
            task = routes.keeping(task, self._running, self._task)
        estimate = self._follower.estimate if self._follower and task.learning else None
        if not (estimate and estimate.seen.any()):
            return task, self._plan(task)
        if not np.array_equal(task.points, self._task.points):
            remedy = "Undo that, or restart the nodes."
            raise InputError(
                self._scenario, "changes the points at which rates are learned", remedy
            )
        plan = plan_for(task, estimate)
        return promised(task, plan, estimate), plan

    def _check_unchanged(self, task: Task) -> None:
        """Refuse a change that the running controllers could not follow."""
        old, new = (
            {
                "the robots' names or order": [robot.name for robot in t.robots],
                "a robot's ros section": [robot.link for robot in t.robots],
                "the frame or origin": (t.frame, t.origin),
            }
            for t in (self._task, task)
        )
        for what in old:
            if old[what] != new[what]:
                remedy = "Undo that, or restart the nodes."
                raise InputError(self._scenario, f"changes {what}", remedy)
        if [robot.tuning for robot in task.robots] != [r.tuning for r in self._task.robots]:
            self.get_logger().warning("controllers take their new settings only when restarted")


def main() -> int:
    """Run the node."""
    return run_node(Planner)


if __name__ == "__main__":
    sys.exit(main())
