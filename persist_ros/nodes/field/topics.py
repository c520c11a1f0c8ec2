"""Both ends of the two topics on which a task goes from the planner to the field simulator."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from rclpy.node import Node
from std_msgs.msg import Header, String

from persist_ros.model.errors import InputError
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.msg import FieldTask
from persist_ros.nodes.field.scene import TOPIC, Scene, fingerprint, parse_scene, scene_text
from persist_ros.nodes.field.task import ServedField, field_task_message, served_field
from persist_ros.nodes.support.runtime import LATCHED, PersistNode
from persist_ros.nodes.view.layout import Layout

if TYPE_CHECKING:
    from persist_ros.planning.analysis.evaluation import Evaluation

_PATIENCE = 10.0  # seconds for which a task waits for a scene that someone is to send

Messages = tuple[FieldTask, String]


class TaskPublisher:
    """Publishes the field that a plan serves, and the scene that goes with it. Both are latched."""

    def __init__(self, node: Node) -> None:
        # The scene's comes first, so whoever has found the task's knows that a scene is to come.
        self._scene = node.create_publisher(String, TOPIC, LATCHED)
        self._task = node.create_publisher(FieldTask, "/field/task", LATCHED)

    @staticmethod
    def prepare(task: Task, plan: Plan, evaluation: Evaluation, header: Header) -> Messages:
        """The messages, which are made apart so that a failure publishes nothing."""
        message = field_task_message(task, plan, evaluation, header)
        return message, String(data=scene_text(task, plan, message))

    def publish(self, messages: Messages) -> None:
        """Send what `prepare` made."""
        self._scene.publish(messages[1])
        self._task.publish(messages[0])


class TaskListener:
    """Calls `take` with each task and its scene, in whichever order they come.

    Where nobody publishes scenes, a task is taken alone, as one on an open site.
    """

    def __init__(self, node: PersistNode, take: Callable[[ServedField, Scene], None]) -> None:
        self._node, self._take = node, take
        self._task: tuple[str, ServedField] | None = None  # the last, until its scene has come
        self._scene: Scene | None = None
        self._alone_at = math.inf
        node.create_subscription(String, TOPIC, self._on_scene, LATCHED)
        node.create_subscription(FieldTask, "/field/task", self._on_task, LATCHED)
        node.every_wall(1.0, self._pass_on)

    def _on_task(self, message: FieldTask) -> None:
        try:
            self._task = fingerprint(message), served_field(message)
        except InputError as error:
            self._node.get_logger().error(f"the task was refused: {error}")
            return
        self._alone_at = time.monotonic() + _PATIENCE * bool(self._node.count_publishers(TOPIC))
        self._pass_on()

    def _on_scene(self, message: String) -> None:
        try:
            self._scene = parse_scene(message.data)
        except InputError as error:
            self._node.get_logger().error(f"the scene was refused: {error}")
        self._pass_on()

    def _pass_on(self) -> None:
        if self._task is None:
            return
        key, task = self._task
        if self._scene and self._scene.task == key:
            self._task = None
            self._take(task, self._scene)
        elif time.monotonic() >= self._alone_at:
            self._alone_at = math.inf
            if self._node.count_publishers(TOPIC):
                self._node.get_logger().warning(f"no {TOPIC} fits the task, so walls are left out")
            self._take(task, Scene(key, Layout.around(task.points)))
