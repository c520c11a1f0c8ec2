"""Ctrl-Z, which would otherwise freeze a controller with its last speed in force."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable

from rclpy.node import Node


class Suspension:
    """On SIGTSTP, calls `stop_robot` between two callbacks, and only then suspends the process."""

    def __init__(self, node: Node, stop_robot: Callable[[], None]) -> None:
        self._stop_robot = stop_robot
        self._asked = False
        self._guard = node.create_guard_condition(self._suspend)
        signal.signal(signal.SIGTSTP, self._on_signal)
        signal.signal(signal.SIGCONT, self._on_signal)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)  # a log line from the background sends it

    def close(self) -> None:
        """Let nothing suspend the process while it ends."""
        signal.signal(signal.SIGTSTP, signal.SIG_IGN)

    def _on_signal(self, number: int, _: object) -> None:
        self._asked = number == signal.SIGTSTP
        if self._asked:
            self._guard.trigger()

    def _suspend(self) -> None:
        self._stop_robot()
        if self._asked:  # else `fg` has come meanwhile
            os.kill(os.getpid(), signal.SIGSTOP)
