"""The node that plans a scenario, and publishes each robot's trajectory."""

from __future__ import annotations

import sys
from dataclasses import dataclass

from std_msgs.msg import Header
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from persist_ros.formats.plans.file import load_plan
from persist_ros.formats.scenario.loader import load_task
from persist_ros.model.errors import InputError, PersistError
from persist_ros.model.options import option
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.msg import FieldTask
from persist_ros.nodes.field.task import field_task_message
from persist_ros.nodes.support.markers import plan_markers
from persist_ros.nodes.support.parameters import declare_options
from persist_ros.nodes.support.plans import PlanPublisher
from persist_ros.nodes.support.runtime import LATCHED, PersistNode, on_signals, run_node
from persist_ros.nodes.support.wiring import check_frame, check_origin, check_wiring
from persist_ros.planning.analysis.encounters import find_encounters
from persist_ros.planning.analysis.evaluation import evaluate, in_task_order


@dataclass(frozen=True)
class Settings:
    """The node's parameters."""

    scenario: str = option("", "The scenario's file, or the name of a shipped example.")
    plan: str = option("", "A plan file to publish at first, in place of planning.")


class Planner(PersistNode):
    """Publishes the plan, latched, so that nodes which start later get it too."""

    def __init__(self) -> None:
        super().__init__("planner")
        settings = declare_options(self, Settings)
        if not settings.scenario:
            raise InputError("parameter scenario", "is not set", "Give -p scenario:=FILE.")
        self._scenario = settings.scenario
        task = self._task = load_task(self._scenario)
        check_wiring(task, simulated=True)
        if settings.plan:
            plan = load_plan(settings.plan)
            check_frame(plan, task, settings.plan)
        else:
            plan = self._plan(task)

        self._robot_topics = [PlanPublisher(self, robot.namespace) for robot in task.robots]
        self._field = self.create_publisher(FieldTask, "/field/task", LATCHED)
        self._markers = self.create_publisher(MarkerArray, "/plan/markers", LATCHED)
        self._publish(task, plan)
        self.create_service(Trigger, "replan", self._replan)

    def _plan(self, task: Task) -> Plan:
        from persist_ros.planning.planner import plan as make_plan  # a second saved, if unused

        with on_signals(sys.exit):  # planning can be long, and leaves nothing to tidy
            plan = make_plan(task, progress=lambda text: self.get_logger().info(text))
        for warning in dict.fromkeys(task.warnings + plan.warnings):
            self.get_logger().warning(warning)
        return plan

    def _publish(self, task: Task, plan: Plan) -> str:
        """Publish `plan`, and return a line about it. What can fail comes before any of it."""
        robots = in_task_order(task, plan.robots)
        evaluation = evaluate(task, robots)
        header = Header(stamp=self.get_clock().now().to_msg(), frame_id=task.frame)
        field = field_task_message(task, plan, evaluation, header)
        size = max(robot.size for robot in task.robots)
        encounters = find_encounters(task, robots)
        markers = plan_markers(Header(frame_id=task.frame), robots, encounters, size)
        for robot, topics in zip(robots, self._robot_topics, strict=True):
            topics.publish(robot, plan, header)
        self._field.publish(field)
        self._markers.publish(markers)
        summary = f"published a plan for {len(field.x)} points with a peak of {evaluation.peak:.4g}"
        self.get_logger().info(summary)
        return summary

    def _replan(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            task = load_task(self._scenario)
            self._check_unchanged(task)
            check_origin(task.origin, self._scenario)
            response.message = self._publish(task, self._plan(task))
            response.success = True
        except PersistError as error:
            response.message = f"the old plan stays: {error}"
            self.get_logger().error(response.message)
        return response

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
