"""What the controller says of itself: its status, its diagnostics and its log."""

from __future__ import annotations

import math
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import Float64, Header

from persist_ros.control.controller import State, Status
from persist_ros.msg import ControllerStatus
from persist_ros.nodes.support.conversions import diagnostics_message
from persist_ros.nodes.support.runtime import LATCHED, Throttle

_FAULTS = (State.BAD_TRAJECTORY, State.BAD_POSE, State.STALE_POSE, State.OFF_ROUTE)
_AS_PLANNED = (State.TRACKING, State.RESTING, State.WAITING)


class Reports:
    """Publishes a controller's status. `state` is the last that was published."""

    def __init__(self, node: Node) -> None:
        self.state: State | None = None
        self._node = node
        self._status = node.create_publisher(ControllerStatus, "status", LATCHED)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._diagnostics_due = Throttle(0.95)
        self._lateness: Any = None
        self._troubles: list[str] = []
        self._concerned = self._latched = False

    def set_troubles(self, troubles: list[str]) -> None:
        """Add these faults of the wiring to every report, and log each once."""
        troubles = list(filter(None, troubles))
        for trouble in troubles:
            if trouble not in self._troubles:
                self._node.get_logger().warning(trouble)
        self._troubles = troubles

    def publish(self, status: Status, header: Header) -> None:
        """Publish `status`; to /diagnostics only once a second, or when the state has changed."""
        state = status.state
        reason = "; ".join(filter(None, (status.reason, status.concern, *self._troubles)))
        figures = {
            "tracking_error": float(status.tracking_error),
            "arc": float(status.arc),
            "laps": status.laps,
            "lap_time": float(status.lap_time),
        }
        self._status.publish(
            ControllerStatus(
                header=header, state=state.value, moving=state.moving, reason=reason, **figures
            )
        )
        self._publish_lateness(status.lateness)
        changed = state is not self.state or status.latched != self._latched
        text, faulty = f"{state.value}: {reason}", state in _FAULTS or status.latched
        if (changed and faulty) or (status.concern and not self._concerned):
            self._node.get_logger().warning(text)
        elif changed and not (state in _AS_PLANNED and self.state in _AS_PLANNED):
            self._node.get_logger().info(text)
        self.state, self._concerned, self._latched = state, bool(status.concern), status.latched
        if self._diagnostics_due.ready() or changed:
            well = state in _AS_PLANNED and not (status.concern or self._troubles)
            level = DiagnosticStatus.OK if well else DiagnosticStatus.WARN
            level = DiagnosticStatus.ERROR if faulty else level
            values = {"state": state.value, **figures, **status.figures}
            self._diagnostics.publish(diagnostics_message(self._node, level, text, **values))

    def _publish_lateness(self, seconds: float) -> None:
        if self._lateness is None and not math.isnan(seconds):
            self._lateness = self._node.create_publisher(Float64, "lateness", 1)
        if self._lateness is not None:
            self._lateness.publish(Float64(data=float(seconds)))
