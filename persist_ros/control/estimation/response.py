"""How a base answers its commands: after a delay, and through a first-order lag."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

_KEPT = 4096  # commands; 20 s at the highest rate, which is twice the longest pose_timeout


class Order(NamedTuple):
    """A command: `drive` is the forward speed, or a multicopter's velocity in the plan's frame.

    `doubtful` marks a speed so low that the base may or may not answer it.
    """

    drive: complex
    turn: float
    doubtful: bool = False


class History:
    """The commands that were sent, each in force until the next."""

    def __init__(self) -> None:
        self._times = [-math.inf]
        self._orders = [Order(0.0, 0.0)]

    def add(self, time: float, order: Order) -> None:
        """Note that `order` was sent at `time`, which never falls."""
        self._times.append(time)
        self._orders.append(order)
        if len(self._times) > 2 * _KEPT:
            del self._times[1:_KEPT], self._orders[1:_KEPT]

    def between(self, start: float, end: float) -> Iterator[tuple[float, Order]]:
        """Each order in force from `start` to `end`, after the seconds for which it was."""
        i = bisect_right(self._times, start)
        while start < end:
            until = min(self._times[i], end) if i < len(self._times) else end
            if until > start:
                yield until - start, self._orders[i - 1]
            start, i = until, i + 1


def settling(lag: float, dt: float) -> tuple[float, float]:
    """Of a gap between speed and command: the share left after `dt`, and the mean share left."""
    if lag < 1e-3 * dt:
        return 0.0, 0.0
    left = math.exp(-dt / lag)
    return left, (1 - left) * lag / dt
