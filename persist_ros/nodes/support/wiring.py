"""The names by which nodes find each other, and the checks that they mean one thing."""

from __future__ import annotations

from persist_ros.model.errors import InputError
from persist_ros.model.plan import Plan
from persist_ros.model.settings.link import Link, resolve
from persist_ros.model.site import Origin
from persist_ros.model.task import Task

PARENT_VARIABLE = "PERSIST_ROS_PARENT"  # a process id: the node ends when that parent does
PLACED_TOPIC = "placed_pose"


def simulated_link(name: str, namespace: str) -> Link:
    """How the built-in simulator is wired, whatever the scenario says of the real robot."""
    return Link(namespace=namespace, command_type="twist_stamped", base_frame=f"{name}/base_link")


def is_relayed(link: Link) -> bool:
    """Whether only the robot's controller can place it, and so publishes its pose for others."""
    return bool(link.fix_topic or link.tf_topic or link.pose_type in ("px4", "ardupilot"))


def observed_link(link: Link) -> Link:
    """Where a node other than its controller finds a robot's pose."""
    if not is_relayed(link):
        return link
    return Link(namespace=link.namespace, pose_topic=PLACED_TOPIC, pose_type="pose_stamped")


def check_wiring(task: Task, simulated: bool) -> None:
    """Refuse a task in which two robots would hear each other's trajectory, command or pose."""
    owners: dict[str, str] = {}
    for index, robot in enumerate(task.robots):
        link = Link() if simulated else robot.link
        for claim, remedy in _claims(robot.namespace, link).items():
            if owners.setdefault(claim, robot.name) != robot.name:
                problem = f"{robot.name} and {owners[claim]} would share {claim}"
                raise InputError(f"robots[{index}].ros", problem, remedy)


def _claims(namespace: str, link: Link) -> dict[str, str]:
    """What must be this robot's alone, and the remedy if it is not."""
    topics = {"trajectory", link.command_topic, link.fix_topic}
    if link.pose_type != "tf":
        topics.add(link.pose_topic)
    claims = dict.fromkeys(
        sorted(resolve(namespace, topic) for topic in topics if topic),
        "Give each robot its own namespace and topics.",
    )
    if link.pose_type == "tf":
        claims[f"the frame {link.base_frame} on {resolve(namespace, link.tf_topic or '/tf')}"] = (
            "Give each robot its own base_frame, or `tf_topic: tf` if each keeps a TF tree in its "
            "own namespace."
        )
    return claims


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
