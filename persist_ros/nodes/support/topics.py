"""Finding a robot's topics: under their other spellings, and when the wiring is wrong."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection
from difflib import SequenceMatcher
from typing import Any

from rclpy.node import Node

from persist_ros.nodes.support.runtime import DISCOVERY_TIME, NEWEST
from persist_ros.nodes.support.wiring import PLACED_TOPIC

_SUGGESTIONS = 3


def spellings(topic: str) -> list[str]:
    """An absolute `topic`, and for MAVROS also the name that it has from release 2.15 on."""
    head, mavros, tail = topic.rpartition("/mavros/")
    if not mavros or head.endswith("/mavros"):
        return [topic]
    return [topic, f"{head}/mavros/mavros/{tail}"]


def type_name(kind: Any) -> str:
    """A message class's name in the graph, such as nav_msgs/msg/Odometry."""
    return f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"


def likely(node: Node, topic: str, types: Collection[str], has_peer: Callable[[str], Any]) -> str:
    """A clause that names the live topics of these `types` which most resemble `topic`."""
    found = [
        name
        for name, kinds in node.get_topic_names_and_types()
        if set(kinds) & set(types) and not name.endswith(f"/{PLACED_TOPIC}") and has_peer(name)
    ]
    found.sort(key=lambda name: -SequenceMatcher(None, topic, name).ratio())
    return f", but there is {' and '.join(found[:_SUGGESTIONS])}" if found else ""


class Feed:
    """A best-effort subscription to an absolute `topic`, which can say why nothing comes.

    `key` is the option that names the topic. A topic of the `related` types is worth suggesting.
    """

    def __init__(
        self,
        node: Node,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        key: str,
        related: Collection[str] = (),
    ) -> None:
        self._node, self._key = node, key
        self._type = type_name(kind)
        self._related = {self._type, *related}
        self._subscriptions = [
            node.create_subscription(kind, name, callback, NEWEST) for name in spellings(topic)
        ]
        self._settled = time.monotonic() + DISCOVERY_TIME

    def close(self) -> None:
        """Stop listening."""
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def trouble(self) -> str:
        """What is wrong with the wiring, or nothing."""
        topics = [subscription.topic_name for subscription in self._subscriptions]
        for topic in topics:
            kinds = {info.topic_type for info in self._node.get_publishers_info_by_topic(topic)}
            if self._type in kinds:
                return ""
            if kinds:
                return f"{topic} carries {min(kinds)}, not {self._type}: check ros.{self._key}"
        if time.monotonic() < self._settled:
            return ""
        others = likely(self._node, topics[0], self._related, self._node.count_publishers)
        return f"nothing publishes {topics[0]}{others}: check ros.{self._key}"
