"""Look-ups in TF, which is optional and is listened to only once it is needed."""

from __future__ import annotations

import math
import time
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from persist_ros.model.settings.link import Link, resolve
from persist_ros.nodes.support.runtime import DISCOVERY_TIME, PersistNode, Throttle
from persist_ros.nodes.support.stamps import nanoseconds

try:
    from tf2_msgs.msg import TFMessage
    from tf2_ros import Buffer, TransformBroadcaster, TransformException

    HAVE_TF = True
except ImportError:
    HAVE_TF = False

_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_GLOBAL = "/tf"
_COMMON_FRAMES = ("base_link", "base_footprint", "odom")  # which nearly every robot has


def broadcaster(node: PersistNode) -> Any:
    """A `TransformBroadcaster`, or None where tf2 is not installed."""
    return TransformBroadcaster(node) if HAVE_TF else None


class AmbiguousFrameError(Exception):
    """The global tree has the frame, but it may be another robot's; the message says why."""


class Transforms:
    """The tree on /tf, and the trees that robots keep in their own namespace, as Nav2's do."""

    def __init__(self, node: PersistNode) -> None:
        self._node = node
        self._buffers: dict[str, Any] = {}
        self._time = 0
        self._settled = math.inf
        self._own_trees: set[str] = set()  # those that have ever had a publisher
        self._controllers: set[str] = set()  # the namespaces in which one has ever been seen
        self._census_due = Throttle(0.5)

    def latest(self, link: Link, target: str, source: str) -> Any:
        """The newest `TransformStamped` from a robot's frame `source` to `target`, or None.

        Raises AmbiguousFrameError.
        """
        if not HAVE_TF:
            return None
        previous, self._time = self._time, self._node.get_clock().now().nanoseconds
        if self._time < previous:  # what is stored would hide all that is sent from now on
            for buffer in self._buffers.values():
                buffer.clear()
        namespace = link.namespace or "/"
        own, prefix = resolve(namespace, link.tf_topic or "tf"), f"{namespace.strip('/')}/"
        found = self._look_up(own, target, source)
        if found is None and own != _GLOBAL and source.startswith(prefix):
            found = self._look_up(own, target, source.removeprefix(prefix))
        if found is not None:
            self._own_trees.add(own)
        if found is not None or link.tf_topic or own == _GLOBAL:
            return found
        found = self._look_up(_GLOBAL, target, source)
        if source.startswith(prefix):
            return found
        return self._if_unambiguous(found, namespace, own, source)

    def _if_unambiguous(self, found: Any, namespace: str, own: str, source: str) -> Any:
        """What was `found` on the global tree, under a name that does not say whose it is."""
        self._settled = min(self._settled, time.monotonic() + DISCOVERY_TIME)
        if self._census_due.ready():
            nodes = self._node.get_node_names_and_namespaces()
            self._controllers |= {space for name, space in nodes if name == "speed_controller"}
        if self._node.count_publishers(own):
            self._own_trees.add(own)
        if found is None or time.monotonic() < self._settled:
            return None
        others = sorted(self._controllers - {namespace})
        if own in self._own_trees:
            cause = f"the robot has a tree of its own on {own}, which lacks it"
        elif others and source in _COMMON_FRAMES and nanoseconds(found.header.stamp):
            cause = f"there is another robot in {others[0]}"
        else:
            return found
        raise AmbiguousFrameError(
            f"{source} on {_GLOBAL} may be another robot's frame, as {cause}. "
            f"If it is this robot's, set ros.tf_topic to {_GLOBAL}"
        )

    def _look_up(self, topic: str, target: str, source: str) -> Any:
        if topic not in self._buffers:
            buffer = self._buffers[topic] = Buffer()
            self._listen(topic, buffer.set_transform, 100)
            self._listen(f"{topic}_static", buffer.set_transform_static, _STATIC)
        try:
            return self._buffers[topic].lookup_transform(target, source, Time())
        except TransformException:
            return None

    def _listen(self, topic: str, store: Any, qos: QoSProfile | int) -> None:
        def on_message(message: TFMessage) -> None:
            for transform in message.transforms:
                store(transform, topic)

        self._node.create_subscription(TFMessage, topic, on_message, qos)
