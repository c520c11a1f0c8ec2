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
from persist_ros.model.task import Task
from persist_ros.nodes.support.wiring import check_wiring, resolve, simulated_link

MODULES = {  # of each executable, under persist_ros.nodes
    "planner": "planner",
    "speed_controller": "controller.node",
    "field_simulator": "field.node",
    "unicycle_simulator": "unicycle_simulator",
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

    `plan_file` is published in place of a first plan; if `plan` holds its content, simulated
    robots start on its routes. `field` holds parameters of the field simulator. `use_sim_time`
    is for a simulator other than ours.
    """
    check_wiring(task, simulated)
    common = {"use_sim_time": use_sim_time or simulated}
    paced = {**common, "lockstep": simulated}
    nodes = base_station(scenario, plan_file, common, {**paced, **(field or {})})
    for robot in task.robots:
        link = simulated_link(robot.name, robot.namespace) if simulated else robot.link
        nodes.append(controller(replace(robot, link=link), paced))
    if simulated:
        pace = {**paced, "speedup": speedup, "duration": duration}
        nodes.append(_simulator(task, plan, pace))
    return nodes


def base_station(
    scenario: str, plan_file: str, common: Mapping[str, Any], field: Mapping[str, Any]
) -> list[NodeSpec]:
    """The planner and the field simulator. Both get `common`, and the latter `field` too."""
    files = {"scenario": absolute(scenario), "plan": absolute(plan_file)}
    return [
        NodeSpec("planner", {**files, **common}),
        NodeSpec("field_simulator", {**common, **field}),
    ]


def controller(robot: Robot, extra: Mapping[str, Any]) -> NodeSpec:
    """One robot's controller, with the parameters in `extra` besides the scenario's."""
    parameters = {"robot": robot.name, **asdict(robot.link), **asdict(robot.tuning), **extra}
    del parameters["namespace"]
    if robot.link.start is not None:  # ROS refuses an array that mixes whole numbers and others
        parameters["start"] = [float(value) for value in robot.link.start]
    return NodeSpec("speed_controller", parameters, robot.namespace)


def _simulator(task: Task, plan: Plan | None, pace: Mapping[str, Any]) -> NodeSpec:
    paths = {robot.name: robot.route for robot in task.robots}
    paths |= {robot.name: robot.path for robot in (plan.robots if plan else ())}
    parameters = {
        "robots": [robot.name for robot in task.robots],
        "namespaces": [robot.namespace for robot in task.robots],
        "poses": [value for robot in task.robots for value in start_pose(paths[robot.name])],
        "lags": [float(robot.lag) for robot in task.robots],
        "rate": max(robot.tuning.rate for robot in task.robots),
        "frame": task.frame,
    }
    return NodeSpec("unicycle_simulator", {**parameters, **pace})


def start_pose(path: Path) -> Pose:
    """Where a simulated robot starts: clear of the first corner, which the planner may round."""
    arc = path.lengths[0] / 2
    x, y = path.position_at(arc).tolist()
    return Pose(x, y, float(path.heading_at(arc)))


def absolute(file: str) -> str:
    """Make a file's name good in any directory. The name of a shipped example stays as it is."""
    return os.path.abspath(file) if os.path.isfile(file) else file
