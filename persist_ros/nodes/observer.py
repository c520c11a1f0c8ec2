"""Runs a graph and watches it, for `persist-ros up`."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rclpy.node import Node

from persist_ros.model.task import Task
from persist_ros.msg import ControllerStatus, FieldState
from persist_ros.nodes.graph import NodeSpec, resolve
from persist_ros.nodes.runtime import LATCHED, on_signals, ros_context
from persist_ros.nodes.supervisor import Supervisor

_PERIOD = 0.1  # seconds between looks; in between, all but the newest messages are dropped
_LAST_WORDS = 3.0  # seconds to wait for reports on the end of a simulation


@dataclass
class Outcome:
    """The last that was heard of a run, and the exit status of each node that ended early."""

    state: FieldState | None = None
    statuses: dict[str, ControllerStatus] = field(default_factory=dict)
    lost: dict[NodeSpec, int] = field(default_factory=dict)

    def is_complete(self, task: Task, duration: float) -> bool:
        """Whether every node has reported on the last tick of a simulation."""
        if self.state is None or self.state.elapsed < duration - 1e-6:
            return False
        stamps = [status.header.stamp for status in self.statuses.values()]
        return stamps == [self.state.header.stamp] * len(task.robots)


def observe(
    task: Task, specs: Sequence[NodeSpec], duration: float, warn: Callable[[str], None]
) -> Outcome:
    """Run the nodes until a signal comes, or for `duration` of the field's time if not zero."""
    outcome = Outcome()
    signals: list[bool] = []
    simulated = any(spec.executable == "unicycle_simulator" for spec in specs)
    with on_signals(lambda: signals.append(True)), ros_context([]) as executor:
        node = Node("persist_ros_up")
        executor.add_node(node)
        node.create_subscription(
            FieldState, "/field/state", partial(setattr, outcome, "state"), LATCHED
        )
        for robot in task.robots:
            keep = partial(_keep, outcome.statuses, robot.name)
            node.create_subscription(
                ControllerStatus, resolve(robot.namespace, "status"), keep, LATCHED
            )

        def listen() -> None:
            time.sleep(_PERIOD)
            for _ in range(len(task.robots) + 2):
                executor.spin_once(timeout_sec=0)

        with Supervisor(specs) as supervisor:
            while not signals:
                listen()
                if _must_end(
                    supervisor, outcome, timed=bool(duration) and not simulated, warn=warn
                ):
                    break
                if not simulated and outcome.state and 0 < duration <= outcome.state.elapsed:
                    break
            deadline = time.monotonic() + _LAST_WORDS
            while simulated and not (signals or outcome.is_complete(task, duration)):
                if time.monotonic() > deadline:
                    break
                listen()
        node.destroy_node()
    return outcome


def _keep(statuses: dict[str, Any], name: str, status: ControllerStatus) -> None:
    statuses[name] = status


def _must_end(
    supervisor: Supervisor, outcome: Outcome, timed: bool, warn: Callable[[str], None]
) -> bool:
    """Note the nodes that have ended, and return whether the others should."""
    end = False
    for spec, status in supervisor.newly_ended():
        simulator = spec.executable == "unicycle_simulator"
        if not (simulator and status == 0):
            outcome.lost[spec] = status
            warn(f"{spec.name} ended with status {status}")
        planned = outcome.state or any(s.header.frame_id for s in outcome.statuses.values())
        never_planned = spec.executable == "planner" and not planned
        lost_clock = spec.executable == "field_simulator" and timed
        end |= simulator or never_planned or lost_clock or status == 2
    return end
