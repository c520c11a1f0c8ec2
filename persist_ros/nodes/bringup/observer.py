"""Runs a graph and watches it, for `persist-ros up`."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node

from persist_ros.model.settings.link import resolve
from persist_ros.model.task import Task
from persist_ros.msg import ControllerStatus, FieldState
from persist_ros.nodes.bringup.graph import NodeSpec
from persist_ros.nodes.bringup.supervisor import Supervisor
from persist_ros.nodes.support.runtime import LATCHED, on_signals, ros_context

_PERIOD = 0.05  # seconds between looks; in between, all but the newest messages are dropped
_LAST_WORDS = 3.0  # seconds to wait for reports on the end of a simulation
_DISCOVERY = 10.0  # seconds for news of the start, which can reach us after that of a node's end


@dataclass
class Outcome:
    """The last that was heard of a run, and the exit status of each node that ended early.

    `figures` are the field simulator's diagnostics.
    """

    state: FieldState | None = None
    statuses: dict[str, ControllerStatus] = field(default_factory=dict)
    figures: dict[str, str] = field(default_factory=dict)
    lost: dict[NodeSpec, int] = field(default_factory=dict)


def observe(
    task: Task,
    specs: Sequence[NodeSpec],
    duration: float,
    progress: Callable[[str], None],
    warn: Callable[[str], None],
) -> Outcome:
    """Run the nodes until a signal comes, or for `duration` of the field's time if not zero."""
    signals: list[bool] = []
    with (
        on_signals(lambda: signals.append(True)),
        Supervisor(specs) as supervisor,
        ros_context([]) as executor,
    ):
        observer = _Observer(task, specs, duration, executor)
        while not (signals or observer.done):
            unheard = observer.outcome.state is None
            observer.listen()
            if unheard and observer.outcome.state:
                progress("watching the field")
            for spec, status in supervisor.newly_ended():
                observer.note_exit(spec, status)
                if spec in observer.outcome.lost:
                    warn(f"{spec.name} ended with status {status}")
    return observer.outcome


class _Observer:
    """Collects the outcome, and decides when the run is over."""

    def __init__(
        self, task: Task, specs: Sequence[NodeSpec], duration: float, executor: Any
    ) -> None:
        self.outcome = Outcome()
        self._robots = len(task.robots)
        self._simulated = any(spec.executable == "unicycle_simulator" for spec in specs)
        self._duration = duration
        self._deadline = self._start_by = float("inf")
        self._executor = executor
        node = self._node = Node("persist_ros_up")
        node.create_subscription(FieldState, "/field/state", self._on_state, LATCHED)
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)
        for robot in task.robots:
            topic, keep = resolve(robot.namespace, "status"), partial(self._on_status, robot.name)
            node.create_subscription(ControllerStatus, topic, keep, LATCHED)
        executor.add_node(node)

    @property
    def done(self) -> bool:
        now = time.monotonic()
        if now >= self._deadline or (now >= self._start_by and not self._started):
            return True
        state = self.outcome.state
        if state is None or not 0 < self._duration <= state.elapsed + 1e-6:
            return False
        if not self._simulated:
            return True
        stamps = [status.header.stamp for status in self.outcome.statuses.values()]
        counted = float(self.outcome.figures.get("elapsed", 0)) >= state.elapsed
        return counted and stamps == [state.header.stamp] * self._robots

    def listen(self) -> None:
        time.sleep(_PERIOD)
        for _ in range(2 * self._robots + 2):
            self._executor.spin_once(timeout_sec=0)

    def note_exit(self, spec: NodeSpec, status: int) -> None:
        """Once the robots have started, those that can carry on do."""
        outcome = self.outcome
        if spec.executable == "unicycle_simulator":
            self._deadline = time.monotonic() + _LAST_WORDS
            if status == 0:
                return
        outcome.lost[spec] = status
        self._start_by = min(self._start_by, time.monotonic() + _DISCOVERY)
        timed_by_field = self._duration and not self._simulated
        if status == 2 or (spec.executable == "field_simulator" and timed_by_field):
            self._deadline = 0.0

    @property
    def _started(self) -> bool:
        outcome = self.outcome
        if self._simulated:  # which stands at its first tick until every node has answered
            return bool(outcome.state and outcome.state.elapsed)
        return any(report.header.frame_id for report in outcome.statuses.values())

    def _on_state(self, state: FieldState) -> None:
        self.outcome.state = state

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        for status in message.status:
            if status.name == "/field_simulator":
                self.outcome.figures = {pair.key: pair.value for pair in status.values}

    def _on_status(self, name: str, status: ControllerStatus) -> None:
        self.outcome.statuses[name] = status
