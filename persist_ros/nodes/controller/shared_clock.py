"""The ROS clock, by which a timetable is kept, and whether it can be trusted."""

from __future__ import annotations

import time
from typing import Any

from builtin_interfaces.msg import Time

from persist_ros.control.clock import ClockWatch
from persist_ros.model.timetable import Slot
from persist_ros.nodes.support.runtime import NEWEST, PersistNode
from persist_ros.nodes.support.stamps import SECOND, nanoseconds


class SharedClock:
    """Watches the clock for jumps, and compares it with the base station's, under a timetable."""

    def __init__(self, node: PersistNode) -> None:
        self._node = node
        self._watch: ClockWatch | None = None
        self._subscription: Any = None

    @property
    def doubt(self) -> str:
        """Why the clock cannot be trusted; empty if it can, or if no timetable needs it."""
        return self._watch.doubt if self._watch else ""

    def follow(self, slot: Slot | None) -> None:
        """Watch as closely as the `slot` of a new plan requires. A doubt outlasts a replan."""
        if slot is None:
            self._watch = None
            return
        self._watch = self._watch or ClockWatch(slot.tolerance)
        self._watch.tolerance = slot.tolerance
        if self._subscription is None and not self._node.simulated_time:
            subscribe = self._node.create_subscription
            self._subscription = subscribe(Time, "base_clock", self._hear, NEWEST)

    def read(self) -> float:
        """The time now. Call this at every step."""
        now = self._node.ros_seconds()
        if self._watch:
            self._watch.tick(now, None if self._node.simulated_time else time.monotonic())
        return now

    def trust(self) -> None:
        """Take the operator's word that the clock is right."""
        if self._watch:
            self._watch.trust()

    def _hear(self, stamp: Time) -> None:
        if self._watch:
            self._watch.hear(nanoseconds(stamp) / SECOND, self.read())
