"""Controllers, unicycles and the field together, without ROS."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import evaluate
from persist_ros.sim.drivers import Tracking, tracked
from persist_ros.sim.world import World

_LAPS_ALONE, _LAPS_TOGETHER = 3, 8  # doubled twice more if the field has not settled


@dataclass(frozen=True, eq=False)
class Simulation:
    """What was observed in `duration` simulated seconds.

    `peaks` (m,) is the highest level at each point, NaN where it is not served. `unstable` counts
    the points that never came back to zero in the second half of the run.
    """

    peak: float
    planned_peak: float
    peaks: Floats
    unstable: int
    duration: float
    robots: tuple[Tracking, ...]


def simulate(
    task: Task,
    plan: Plan,
    *,
    duration: float | None = None,
    lag: float | None = None,
    phases: Sequence[float] | None = None,
) -> Simulation:
    """Drive `plan` with the real controller, and integrate the field from the poses.

    The field starts at zero once the robots are under way, and rises to its steady state. Without
    a `duration`, in seconds, the run lasts until the peak has settled. `lag` is the time constant
    of the vehicles' speeds, by default each robot's own. `phases` are the shares of a lap at which
    the robots start.
    """
    if duration is not None and not 0 < duration < math.inf:
        raise InputError("duration", f"is {duration}", "Give a positive number of seconds.")
    planned = evaluate(task, plan.robots)
    drivers = tracked(task, plan.robots, lag, phases)
    world = World(task, drivers, planned.served)
    alone = len(plan.robots) == 1
    half = (duration or world.lap * (_LAPS_ALONE if alone else _LAPS_TOGETHER)) / 2
    peaks = np.zeros(len(world.field.level))
    for stretch in [half, half] if duration else [half, half, 2 * half, 4 * half]:
        earlier, uncleared = peaks.max(initial=0.0), np.ones(len(peaks), dtype=bool)
        for level in world.run(stretch):
            np.maximum(peaks, level, out=peaks)
            uncleared &= level > 0
        if (
            not uncleared.any()
            and peaks.max(initial=0.0) <= 1.01 * earlier
            and world.time > 1.5 * half
        ):
            break
    observed = np.full(len(task.points), np.nan)
    observed[planned.served] = peaks
    robots = tuple(driver.tracking for driver in drivers)
    peak = float(peaks.max(initial=0.0))
    return Simulation(peak, planned.peak, observed, int(uncleared.sum()), world.time, robots)
