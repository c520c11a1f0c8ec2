"""What each robot's controller says that it is doing."""

from __future__ import annotations

from collections import deque

from rclpy.qos import QoSProfile

from persist_ros.msg import ControllerStatus
from persist_ros.nodes.support.lockstep import QUEUE
from persist_ros.nodes.support.runtime import LATCHED
from persist_ros.nodes.support.stamps import nanoseconds

QOS = QoSProfile(depth=QUEUE, durability=LATCHED.durability)
RESTING = "resting"  # at a stop where the footprint does not act


class States:
    """One robot's states over time. Until its controller is heard, it counts as tracking."""

    def __init__(self) -> None:
        self._state = "tracking"
        self._coming: deque[tuple[int, str]] = deque(maxlen=QUEUE)

    def hear(self, status: ControllerStatus) -> None:
        """Note a report."""
        self._coming.append((nanoseconds(status.header.stamp), status.state))

    def before(self, stamp: float) -> str:
        """The state just before `stamp`, in nanoseconds, which never falls."""
        while self._coming and self._coming[0][0] < stamp:
            _, self._state = self._coming.popleft()
        return self._state
