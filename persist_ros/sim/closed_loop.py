"""Controllers, vehicles and the field together, without ROS."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import evaluate
from persist_ros.sim.collisions import Collisions
from persist_ros.sim.drivers import Tracking, tracked
from persist_ros.sim.learning import LearningWorld, Replan
from persist_ros.sim.world import World

TOLERANCE = 0.03  # share of the planned peak by which a delivered one may exceed it
MOST_STEPS = 100_000_000  # of all the controllers together; hours of computing
_LAPS_ALONE, _LAPS_TOGETHER = 3, 8  # doubled twice more if the field has not settled
_PROGRESS = 5.0  # seconds of real time between remarks


@dataclass(frozen=True, eq=False)
class Simulation:
    """What was observed in `duration` simulated seconds.

    `peaks` (m,) is the highest level at each point, NaN where it is not served. `unstable` counts
    the points that never came back to zero in the second half of the run. `collisions` counts the
    contacts between robots, and `wall_contacts` those with obstacles. `least_gap` is the least
    metres between two bodies, and `contacts` says all that in words. The plan was `missed` if the
    peak is too high, or if points stayed uncleared for a whole lap.

    Where rates change or are learned, `replans` lists the changes of plan. The peaks are then
    those after the last change has been learned, or in the second half of a given duration, and
    `planned_peak` is the highest of the plans then in force, at the true rates.
    """

    peak: float
    planned_peak: float
    peaks: Floats
    unstable: int
    duration: float
    robots: tuple[Tracking, ...]
    collisions: int = 0
    wall_contacts: int = 0
    least_gap: float = math.inf
    contacts: str = ""
    replans: tuple[Replan, ...] = ()
    missed: bool = False


def simulate(
    task: Task,
    plan: Plan,
    *,
    duration: float | None = None,
    lag: float | None = None,
    phases: Sequence[float] | None = None,
    progress: Callable[[str], object] | None = None,
) -> Simulation:
    """Drive `plan` with the real controller, and integrate the field from the true poses.

    The field starts at zero once the robots are under way, and rises to its steady state. Without
    a `duration`, in seconds, the run lasts until the peak has settled. Each robot has the base
    that its `plant` describes; `lag` replaces the time constant of their speeds. `phases` are the
    shares of a lap at which the robots start. `progress` is told how a long run is getting on.
    """
    laps = _LAPS_ALONE if len(plan.robots) == 1 else _LAPS_TOGETHER
    lap = max(robot.period for robot in plan.robots) + max(r.plant.hold_up for r in task.robots)
    half = (laps * lap if duration is None else duration) / 2
    check_duration(task, 2 * half)
    planned = evaluate(task, plan.robots)
    drivers = tracked(task, plan.robots, lag, phases)
    learner = None
    if task.learning or task.truth:
        learner = LearningWorld(task, drivers, planned.served, plan)
    world = learner or World(task, drivers, planned.served)
    contacts = Collisions(task.robots, Obstacles.of(task.site))
    stretches = [half, half] if duration else [half, half, 2 * half, 4 * half]
    if learner and (unmeasured := stretches.pop() if duration else learner.settling_time):
        check_duration(task, unmeasured)
        for _ in _reporting(world, unmeasured, unmeasured + sum(stretches[:2]), progress):
            contacts.observe(world.time, world.poses)
        if not duration:
            stretches = [stretch * max(world.lap / lap, 1.0) for stretch in stretches]
    peaks, began = np.zeros(len(world.field.level)), world.time
    for index, stretch in enumerate(stretches):
        earlier, uncleared = peaks.max(initial=0.0), np.ones(len(peaks), dtype=bool)
        end = max(began + sum(stretches[:2]), world.time + stretch)
        for level in _reporting(world, stretch, end, progress):
            np.maximum(peaks, level, out=peaks)
            uncleared &= level > 0
            contacts.observe(world.time, world.poses)
        if index and not uncleared.any() and peaks.max(initial=0.0) <= 1.01 * earlier:
            break
    observed = np.full(len(task.points), np.nan)
    observed[planned.served] = peaks
    peak = float(peaks.max(initial=0.0))
    promised = learner.promised_since(began) if learner else planned.peak
    diverges = bool(uncleared.any()) and stretch >= max(lap, world.lap)
    return Simulation(
        peak=peak,
        planned_peak=promised,
        missed=diverges or peak > (1 + TOLERANCE) * promised,
        peaks=observed,
        unstable=int(uncleared.sum()),
        duration=world.time,
        robots=tuple(driver.tracking for driver in drivers),
        collisions=contacts.count,
        wall_contacts=contacts.wall_contacts,
        least_gap=contacts.least_gap,
        contacts=contacts.describe(),
        replans=tuple(learner.replans) if learner else (),
    )


def check_duration(task: Task, duration: float) -> None:
    """Refuse a run of `duration` seconds that makes no sense, or would take many hours."""
    if not 0 < duration < math.inf:
        raise InputError("duration", f"is {duration}", "Give a positive number of seconds.")
    longest = MOST_STEPS / sum(robot.tuning.rate for robot in task.robots)
    if duration > longest:
        raise InputError(
            "duration",
            f"is {duration:.3g} s, which is over {MOST_STEPS:,} steps of the controllers",
            f"Give at most {math.floor(longest):,} s; the field usually settles in a few laps.",
        )


def _reporting(
    world: World, duration: float, end: float, progress: Callable[[str], object] | None
) -> Iterator[Floats]:
    """`world.run(duration)`, telling `progress` now and then how far it is from the time `end`."""
    due = time.monotonic() + _PROGRESS
    for level in world.run(duration):
        if progress and time.monotonic() > due:
            progress(f"Simulated {world.time:,.0f} of {end:,.0f} s")
            due = time.monotonic() + _PROGRESS
        yield level
