"""The names by which nodes find each other, and the checks that they mean one thing."""

from __future__ import annotations

from persist_ros.model.errors import InputError
from persist_ros.model.link import Link
from persist_ros.model.plan import Plan
from persist_ros.model.site import Origin
from persist_ros.model.task import Task

PARENT_VARIABLE = "PERSIST_ROS_PARENT"  # a process id: the node ends when that parent does


def simulated_link(name: str, namespace: str) -> Link:
    """How the built-in simulator is wired, whatever the scenario says of the real robot."""
    return Link(namespace=namespace, command_type="twist_stamped", base_frame=f"{name}/base_link")


def resolve(namespace: str, name: str) -> str:
    """The absolute form of a topic's or node's `name`."""
    return name if name.startswith("/") else f"{namespace.rstrip('/')}/{name}"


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
