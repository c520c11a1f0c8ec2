"""Which nodes run for a task, and with which parameters.

The launch files and `persist-ros up` both start what `describe` returns.
"""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

from persist_ros.model.errors import InputError
from persist_ros.model.link import Link
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.model.plan import Plan
from persist_ros.model.robot import Robot
from persist_ros.model.site import Origin
from persist_ros.model.task import Task

PARENT_VARIABLE = "PERSIST_ROS_PARENT"  # a process id: the node ends when that parent does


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
    paths = {robot.name: robot.path for robot in task.robots}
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


def simulated_link(name: str, namespace: str) -> Link:
    """How the built-in simulator is wired, whatever the scenario says of the real robot."""
    return Link(namespace=namespace, command_type="twist_stamped", base_frame=f"{name}/base_link")


def resolve(namespace: str, name: str) -> str:
    """The absolute form of a topic's or node's `name`."""
    return name if name.startswith("/") else f"{namespace.rstrip('/')}/{name}"


def absolute(file: str) -> str:
    """Make a file's name good in any directory. The name of a shipped example stays as it is."""
    return os.path.abspath(file) if os.path.isfile(file) else file


def check_wiring(task: Task, simulated: bool) -> None:
    """Refuse a task in which two robots would hear each other's trajectory, command or pose."""
    owners: dict[str, str] = {}
    for index, robot in enumerate(task.robots):
        link = Link() if simulated else robot.link
        topics = {"trajectory", link.command_topic}
        if link.pose_type != "tf":
            topics.add(link.pose_topic)
        for topic in sorted(resolve(robot.namespace, topic) for topic in topics):
            if owners.setdefault(topic, robot.name) != robot.name:
                raise InputError(
                    f"robots[{index}].ros",
                    f"{robot.name} and {owners[topic]} would share {topic}",
                    "Give each robot its own namespace and topics.",
                )


def check_origin(origin: Origin | None, where: str) -> None:
    """Refuse a geographic plan about an origin that the user did not give."""
    if origin is not None and not origin.given:
        raise InputError(
            where,
            "the plan is geographic, but its origin was taken from the files, "
            "so no robot's frame is known to match it",
            "Put `origin: {latitude: ..., longitude: ...}` in the scenario, at the zero of the "
            f"robots' frame, and plan again. This plan is about {origin.latitude:.7f}, "
            f"{origin.longitude:.7f}.",
        )


def check_frame(plan: Plan, task: Task, where: str) -> None:
    """Refuse a saved plan whose coordinates do not mean what the scenario's do."""
    if (plan.frame, plan.origin) != (task.frame, task.origin):
        remedy = "Make the plan again from this scenario."
        raise InputError(where, "has another frame or origin than the scenario", remedy)
