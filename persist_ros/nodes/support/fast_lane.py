"""A short cut past rclpy's executor, for the messages that make up a sped-up simulation's ticks.

The executor takes several times longer to deliver a message than a node takes to act on it. While
ticks come quickly, the lane waits for them alone, as `rclpy.wait_for_message` does.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.qos import QoSProfile

from persist_ros.nodes.support.runtime import PersistNode
from persist_ros.nodes.support.stamps import SECOND

_TURN = 0.1  # seconds of real time after which the node's other callbacks get their turn
_QUIET = SECOND // 40  # a wait this long leaves the messages to the executor again


class FastLane:
    """Subscriptions whose callbacks run on the executor's thread, but mostly without its help."""

    def __init__(self, node: PersistNode) -> None:
        self._node = node
        self._subscriptions: list[Any] = []
        node.every_wall(_TURN, self._run)

    def subscribe(
        self, kind: type, topic: str, callback: Callable[[Any], None], qos: QoSProfile | int
    ) -> None:
        """Add a subscription."""
        self._subscriptions.append(self._node.create_subscription(kind, topic, callback, qos))

    def clear(self) -> None:
        """Remove every subscription."""
        while self._subscriptions:
            self._node.destroy_subscription(self._subscriptions.pop())

    def _run(self) -> None:
        if not self._subscriptions:
            return
        by_pointer = {item.handle.pointer: item for item in self._subscriptions}
        context = self._node.context.handle
        wait_set = rclpy_implementation.WaitSet(len(by_pointer), 0, 0, 0, 0, 0, context)
        deadline = time.monotonic() + _TURN
        while time.monotonic() < deadline:
            wait_set.clear_entities()
            for subscription in self._subscriptions:
                wait_set.add_subscription(subscription.handle)
            wait_set.wait(_QUIET)
            ready = wait_set.get_ready_entities("subscription")
            if not ready:
                return
            for subscription in map(by_pointer.__getitem__, ready):
                if taken := subscription.handle.take_message(subscription.msg_type, False):
                    subscription.callback(taken[0])
