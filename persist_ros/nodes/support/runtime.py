"""What all our nodes share: clocks, quality of service, and how a process starts and ends."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import NameValidationException, ParameterException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from persist_ros.model.errors import InfeasibleError, InputError, PersistError
from persist_ros.nodes.support.stamps import SECOND
from persist_ros.nodes.support.wiring import PARENT_VARIABLE

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
DISCOVERY_TIME = 2.0  # real seconds after which a peer that has not been found is taken as absent

_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)
# Fast DDS 3.2 can deadlock when a peer leaves. SIGALRM then ends us, after this many seconds.
_SHUTDOWN_LIMIT = 10


class PersistNode(Node):
    """A node that can end itself, and whose timing a change of the system's date cannot upset."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.finished = False
        self.simulated_time = bool(self.get_parameter("use_sim_time").value)
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)

    def seconds(self) -> float:
        """The time to measure intervals by: simulated if `use_sim_time` is set, else steady."""
        return self.ros_seconds() if self.simulated_time else time.monotonic()

    def ros_seconds(self) -> float:
        """The time by the ROS clock, which stamps and timetables go by."""
        return float(self.get_clock().now().nanoseconds / SECOND)

    def age(self, stamp: int) -> float | None:
        """The seconds by which a stamp in nanoseconds trails the ROS clock; None if it is zero."""
        return float(self.get_clock().now().nanoseconds - stamp) / SECOND if stamp else None

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """Call back every `period` of the time that `seconds` gives."""
        clock = None if self.simulated_time else self._steady_clock
        self.create_timer(period, callback, clock=clock)

    def every_wall(self, period: float, callback: Callable[[], None]) -> None:
        """Call back every `period` of real time, whatever the ROS clock does."""
        self.create_timer(period, callback, clock=self._steady_clock)

    def close(self) -> None:
        """Say the last word, while the node can still publish."""


class Throttle:
    """Lets something happen at most once in `period` seconds of real time."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._next = 0.0

    def ready(self) -> bool:
        """Whether it may happen now, in which case the wait starts anew."""
        now = time.monotonic()
        if now < self._next:
            return False
        self._next = now + self._period
        return True


@contextmanager
def on_signals(handler: Callable[[], None]) -> Iterator[None]:
    """Call `handler` in place of ending on SIGINT, SIGTERM, SIGHUP or SIGQUIT."""
    caught = [n for n in _SIGNALS if n != signal.SIGHUP or signal.getsignal(n) != signal.SIG_IGN]
    previous = {number: signal.signal(number, lambda *_: handler()) for number in caught}
    try:
        yield
    finally:
        for number, action in previous.items():
            signal.signal(number, action)


@contextmanager
def ros_context(arguments: list[str] | None = None) -> Iterator[Any]:
    """Start ROS and yield an executor. Signals are left to us, so a node can publish as it ends."""
    try:
        rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        remedy = "Check the arguments after --ros-args, and the ROS_ variables."
        raise InputError("ROS", f"cannot start: {error}", remedy) from None
    executor = SingleThreadedExecutor()
    try:
        yield executor
    finally:
        signal.alarm(_SHUTDOWN_LIMIT)
        for node in executor.get_nodes():
            executor.remove_node(node)
            node.destroy_node()
        executor.shutdown()
        rclpy.shutdown()
        signal.alarm(0)


def run_node(make_node: Callable[[], PersistNode]) -> int:
    """Run a node until it finishes or is told to end, and return the exit status."""
    signals: list[bool] = []
    with on_signals(lambda: signals.append(True)):
        try:
            with ros_context() as executor:
                _spin(make_node(), executor, signals)
        except (NameValidationException, ParameterException) as error:
            print(f"error: {error}", file=sys.stderr)
            return 2
        except PersistError as error:
            print(f"error: {error}", file=sys.stderr)
            return {InputError: 2, InfeasibleError: 3}.get(type(error), 1)
    return 0


def _spin(node: PersistNode, executor: Any, signals: list[bool]) -> None:
    parent = os.environ.get(PARENT_VARIABLE)
    executor.add_node(node)
    node.every_wall(0.25, lambda: None)  # to notice signals; cheaper than a time-out on each wait
    try:
        while not (signals or node.finished or (parent and parent != str(os.getppid()))):
            executor.spin_once()
    finally:
        node.close()
