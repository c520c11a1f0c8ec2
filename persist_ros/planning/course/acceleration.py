"""The acceleration limit between neighbouring cells.

With the faster speed u, the slower v and the shorter cell's length d, we ask (u - v)·u ≤ a·d.
The change then takes no longer than either cell does, so the controller can centre a ramp on
their common edge and lose no time. It implies u² - v² ≤ 2·a·d.

`halted` (n,) marks the cells at whose start the robot stands. Nothing ties the speeds either side
of such an edge to each other: each cell's own upper limit lets the robot stop.
"""

from __future__ import annotations

import math

import numpy as np

from persist_ros.model.arrays import Bools, Floats


def _budgets(lengths: Floats, acceleration: float, halted: Bools | None) -> Floats:
    """(n,) a·d between each cell and the next."""
    budgets = acceleration * np.minimum(lengths, np.roll(lengths, -1))
    return budgets if halted is None else np.where(np.roll(halted, -1), np.inf, budgets)


def strain(
    speeds: Floats, lengths: Floats, acceleration: float, halted: Bools | None = None
) -> float:
    """The largest share of the limit that `speeds` use."""
    following = np.roll(speeds, -1)
    used = np.abs(following - speeds) * np.maximum(following, speeds)
    return float((used / _budgets(lengths, acceleration, halted)).max())


def slow_to_fit(
    speeds: Floats, lengths: Floats, acceleration: float, halted: Bools | None = None
) -> Floats:
    """The fastest drivable speeds that are nowhere above `speeds`."""
    if math.isinf(acceleration):
        return speeds
    result, budgets = speeds.tolist(), _budgets(lengths, acceleration, halted).tolist()
    count, slowest = len(result), int(np.argmin(speeds))
    for way in (1, -1):
        for step in range(count):
            here = (slowest + way * step) % count
            there = (here + way) % count
            budget = budgets[here if way == 1 else there]
            reachable = (result[here] + math.sqrt(result[here] ** 2 + 4 * budget)) / 2
            result[there] = min(result[there], reachable)
    return np.array(result)


def tangents(
    speeds: Floats, lengths: Floats, acceleration: float, way: int, halted: Bools | None = None
) -> tuple[Floats, Floats]:
    """Slopes and offsets, each (n,), such that t[j + way] ≥ slope[j]·t[j] + offset[j] is safe.

    The least time in a neighbour is a concave function of a cell's own, so its tangent at
    `speeds` errs only on the slow side.
    """
    budgets = np.roll(_budgets(lengths, acceleration, halted), 0 if way == 1 else 1)
    root = np.sqrt(speeds**2 + 4 * budgets)
    reachable = (speeds + root) / 2
    slope = speeds**2 / (root * reachable)  # of the neighbour's pace against our own
    beside = np.roll(lengths, -way)
    return slope * beside / lengths, beside * (1 / reachable - slope / speeds)


def neighbours_limits(limits: Floats, halted: Bools) -> Floats:
    """(n,) the lower of the `limits` of each cell's two neighbours, leaving out any past a halt.

    A ramp reaches into the cells either side of its edge, so each must keep these too.
    """
    before = np.where(halted, np.inf, np.roll(limits, 1))
    return np.minimum(before, np.where(np.roll(halted, -1), np.inf, np.roll(limits, -1)))
