"""Which nodes run for a task, and with which parameters.

The launch files and `persist-ros up` both start what `describe` returns.
"""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.model.plan import Plan
from persist_ros.model.robot import Robot
from persist_ros.model.settings.link import Link, resolve
from persist_ros.model.settings.plant import SENSED_TOPIC
from persist_ros.model.task import Task
from persist_ros.nodes.support.wiring import check_wiring, simulated_link

MODULES = {  # of each executable, under persist_ros.nodes
    "planner": "planner",
    "learner": "learner",
    "speed_controller": "controller.node",
    "field_simulator": "field.node",
    "unicycle_simulator": "simulator.node",
}


@dataclass(frozen=True, eq=False)
class NodeSpec:
    """One process of the graph. The node has the same name as its executable."""

    executable: str
    parameters: Mapping[str, Any]
    namespace: str = "/"

    @property
    def name(self) -> str:
        """The node's full name."""
        return resolve(self.namespace, self.executable)

    @property
    def module(self) -> str:
        """The module whose `main` is the executable."""
        return f"persist_ros.nodes.{MODULES[self.executable]}"

    @property
    def parameter_arguments(self) -> list[str]:
        """The parameters as ROS arguments. Text is quoted, so that a robot may be called `y`."""
        arguments = []
        for name, value in self.parameters.items():
            if value is not None and value != "":
                arguments += ["-p", f"{name}:={json.dumps(value, ensure_ascii=False)}"]
        return arguments


def describe(
    task: Task,
    scenario: str,
    *,
    plan_file: str = "",
    simulated: bool = True,
    speedup: float = 1.0,
    duration: float = 0.0,
    use_sim_time: bool = False,
    field: Mapping[str, float] | None = None,
    plan: Plan | None = None,
) -> list[NodeSpec]:
    """The whole graph: the base station, a controller for each robot and, if `simulated`, robots.

    `plan_file` is published in place of a first plan. If `plan` holds its content, simulated
    robots start on its courses: apart, and in their slots if there is a timetable. `field` holds
    parameters of the field simulator. `use_sim_time` is for a simulator other than ours.
    """
    check_wiring(task, simulated)
    common = {"use_sim_time": use_sim_time or simulated}
    paced = {**common, "lockstep": simulated}
    in_slots = simulated and plan is not None
    nodes = base_station(task, scenario, plan_file, common, {**paced, **(field or {})}, in_slots)
    for robot in task.robots:
        link = _simulated_link(robot) if simulated else robot.link
        nodes.append(controller(replace(robot, link=link), paced))
    if simulated:
        pace = {**paced, "speedup": speedup, "duration": duration}
        nodes.append(_simulator(task, plan, pace))
    return nodes


def base_station(
    task: Task,
    scenario: str,
    plan_file: str,
    common: Mapping[str, Any],
    field: Mapping[str, Any],
    in_slots: bool = False,
) -> list[NodeSpec]:
    """The planner, the field simulator and, if the task has one, the learner.

    All get `common`, and the field simulator `field` too. `in_slots` says that the robots stand
    where a timetable wants them, and not in a queue.
    """
    source = {"scenario": absolute(scenario)}
    start = {"plan": absolute(plan_file), "queued_start": not in_slots}
    made_up = common["use_sim_time"] and (task.learning or task.truth)  # never for real robots
    nodes = [
        NodeSpec("planner", {**source, **start, **common}),
        NodeSpec("field_simulator", {**(source if made_up else {}), **common, **field}),
    ]
    return nodes + [NodeSpec("learner", {**source, **common})] * bool(task.learning)


def controller(robot: Robot, extra: Mapping[str, Any]) -> NodeSpec:
    """One robot's controller, with the parameters in `extra` besides the scenario's."""
    parameters = {"robot": robot.name, **asdict(robot.link), **asdict(robot.tuning), **extra}
    del parameters["namespace"]
    if robot.link.start is not None:  # ROS refuses an array that mixes whole numbers and others
        parameters["start"] = [float(value) for value in robot.link.start]
    return NodeSpec("speed_controller", parameters, robot.namespace)


def _simulated_link(robot: Robot) -> Link:
    """The wiring of a controller whose robot is simulated, with the faults of its `plant`."""
    link, plant = simulated_link(robot.name, robot.namespace), robot.plant.fitted_to(robot)
    if not plant.senses_truly:
        link = replace(link, pose_topic=SENSED_TOPIC)
    return replace(link, command_type="mavros") if plant.base == "multicopter" else link


def _simulator(task: Task, plan: Plan | None, pace: Mapping[str, Any]) -> NodeSpec:
    if plan is None:
        paths = [robot.route for robot in task.robots]
        poses = [start_pose(path) for path in paths]
    else:
        # Imported here, since a robot's own launch file has no use for the planner's libraries.
        from persist_ros.planning.analysis.evaluation import in_task_order
        from persist_ros.planning.timetable.handover import NOTICE
        from persist_ros.sim.collisions import starting_moments
        from persist_ros.sim.drivers import starting_pose

        plans = in_task_order(task, plan.robots)
        paths = [robot.path for robot in plans]
        # They stand until the planner's notice has run out, and are then where they are due.
        start = NOTICE + 2 * plans[0].slot.tolerance if plans[0].slot else 0.0
        poses = list(map(starting_pose, plans, starting_moments(task.robots, plans, start)))
    parameters = {
        "robots": [robot.name for robot in task.robots],
        "namespaces": [robot.namespace for robot in task.robots],
        "poses": [float(value) for pose in poses for value in pose],
        "lags": [float(robot.lag) for robot in task.robots],
        "plants": [robot.plant.fitted_to(robot).to_text() for robot in task.robots],
        "lap_lengths": [float(path.length) for path in paths],
        "rate": max(robot.tuning.rate for robot in task.robots),
        "frame": task.frame,
    }
    return NodeSpec("unicycle_simulator", {**parameters, **pace})


def start_pose(path: Path) -> Pose:
    """Where to start on a route not yet planned: clear of the first corner, which may be cut."""
    arc = path.lengths[0] / 2
    x, y = path.position_at(arc).tolist()
    return Pose(x, y, float(path.heading_at(arc)))


def absolute(file: str) -> str:
    """Make a file's name good in any directory. The name of a shipped example stays as it is."""
    return os.path.abspath(file) if os.path.isfile(file) else file
