"""Look-ups in TF, which is optional and is listened to only once it is needed."""

from __future__ import annotations

from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time

from persist_ros.nodes.support.runtime import PersistNode
from persist_ros.nodes.support.wiring import resolve

try:
    from tf2_msgs.msg import TFMessage
    from tf2_ros import Buffer, TransformBroadcaster, TransformException

    HAVE_TF = True
except ImportError:
    HAVE_TF = False

_STATIC = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def broadcaster(node: PersistNode) -> Any:
    """A `TransformBroadcaster`, or None where tf2 is not installed."""
    return TransformBroadcaster(node) if HAVE_TF else None


class Transforms:
    """The tree on /tf, and the trees that robots keep in their own namespace, as Nav2's do."""

    def __init__(self, node: PersistNode) -> None:
        self._node = node
        self._buffers: dict[str, Any] = {}
        self._time = 0

    def latest(self, namespace: str, target: str, source: str) -> Any:
        """The newest `TransformStamped` that takes `source` to `target`, or None."""
        if not HAVE_TF:
            return None
        previous, self._time = self._time, self._node.get_clock().now().nanoseconds
        if self._time < previous:  # what is stored would hide all that is sent from now on
            for buffer in self._buffers.values():
                buffer.clear()
        for tree in (namespace, "/"):
            try:
                return self._buffer(tree).lookup_transform(target, source, Time())
            except TransformException:
                continue
        return None

    def _buffer(self, namespace: str) -> Any:
        if namespace not in self._buffers:
            buffer = self._buffers[namespace] = Buffer()
            self._listen(resolve(namespace, "tf"), buffer.set_transform, 100)
            self._listen(resolve(namespace, "tf_static"), buffer.set_transform_static, _STATIC)
        return self._buffers[namespace]

    def _listen(self, topic: str, store: Any, qos: QoSProfile | int) -> None:
        def on_message(message: TFMessage) -> None:
            for transform in message.transforms:
                store(transform, topic)

        self._node.create_subscription(TFMessage, topic, on_message, qos)
