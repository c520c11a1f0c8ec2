"""Runs the graph's processes where `ros2 launch` is not at hand."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Sequence

from persist_ros.nodes.bringup.graph import NodeSpec
from persist_ros.nodes.support.wiring import PARENT_VARIABLE

_GRACE = 5.0  # seconds for a node to end before it is killed


def command_line(spec: NodeSpec) -> list[str]:
    """The command that runs a node with this interpreter."""
    ros = ["--ros-args", "-r", f"__ns:={spec.namespace}", *spec.parameter_arguments]
    return [sys.executable, "-m", spec.module, *ros]


class Supervisor:
    """A context in which the nodes run. They also end if this process is killed outright."""

    def __init__(self, specs: Sequence[NodeSpec]) -> None:
        self._specs = specs
        self._running: list[tuple[NodeSpec, subprocess.Popen[bytes]]] = []

    def __enter__(self) -> Supervisor:
        environment = {**os.environ, PARENT_VARIABLE: str(os.getpid())}
        for spec in self._specs:
            # In a session of its own, Ctrl-Z cannot freeze a controller while its robot drives.
            process = subprocess.Popen(
                command_line(spec),
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=2,
                start_new_session=True,
            )
            self._running.append((spec, process))
        return self

    def __exit__(self, *_: object) -> None:
        for _spec, process in self._running:
            process.terminate()
        deadline = time.monotonic() + _GRACE
        for _spec, process in self._running:
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def newly_ended(self) -> list[tuple[NodeSpec, int]]:
        """The nodes that have ended since the last call, with their exit status."""
        ended = [pair for pair in self._running if pair[1].poll() is not None]
        self._running = [pair for pair in self._running if pair not in ended]
        return [(spec, process.returncode) for spec, process in ended]
