"""The peak against time for a fixed plan, for learning, and for known rates."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.learning import Estimate, Learning
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import evaluate, in_task_order
from persist_ros.replanning import routes
from persist_ros.replanning.best_effort import plan_for
from persist_ros.sim.drivers import Ideal
from persist_ros.sim.learning import SETTLING_LAPS, LearningWorld
from persist_ros.sim.readings import truth_of

_MOST_ROWS = 200
_STEPS_A_LAP, _STEPS_A_REACH = 200, 2  # at least; the field is swept exactly between poses


class Lap(NamedTuple):
    """In the stretch that ended at `time`, the field rose to `peak`.

    The plan then in force would settle at `planned` for the true rates, or at infinity.
    """

    time: float
    peak: float
    planned: float


def ideal_world(task: Task, plan: Plan) -> LearningWorld:
    """Robots that keep exactly to their plans, stepped once or more for each reading."""
    robots = in_task_order(task, plan.robots)
    coarsest = min(
        min(
            own.period / _STEPS_A_LAP, robot.footprint.reach / own.max_speeds.max() / _STEPS_A_REACH
        )
        for own, robot in zip(robots, task.robots, strict=True)
    )
    interval = 1 / truth_of(task).sensor.rate
    step = interval / math.ceil(interval / coarsest)
    served = evaluate(task, robots).served
    return LearningWorld(task, [Ideal(robot) for robot in robots], served, plan, step)


def informed_plan(task: Task, plan: Plan, rates: Floats) -> Plan:
    """The plan, on the routes of `plan`, of a planner that knows the `rates`."""
    return plan_for(routes.keeping(task, plan), Estimate(rates, 0 * rates, rates, rates >= 0))


def learning_study(
    task: Task, plan: Plan, seed: int, advance: Callable[[float], object]
) -> dict[str, Any]:
    """A row for about each lap, and the times of the `changes` and of the learner's `replans`."""
    truth = truth_of(task)
    truth = replace(truth, sensor=replace(truth.sensor, seed=truth.sensor.seed + seed))
    task = replace(task, truth=truth, learning=task.learning or Learning())
    informed = [informed_plan(task, plan, rates) for rates in truth.rates]
    lap = max(robot.period for each in informed for robot in each.robots)
    duration = truth.times[-1] + 1.5 * SETTLING_LAPS * lap
    count = min(math.ceil(duration / lap), _MOST_ROWS)
    stretch = math.ceil(duration / count * truth.sensor.rate) / truth.sensor.rate
    fixed = replace(task, learning=None)
    learning = ideal_world(task, plan)
    runs = {
        "fixed": _laps(ideal_world(fixed, plan), stretch, []),
        "learning": _laps(learning, stretch, []),
        "known": _laps(
            ideal_world(fixed, informed[0]),
            stretch,
            list(zip(truth.times[1:], informed[1:], strict=True)),
        ),
    }
    rows = []
    for _ in range(count):
        laps = {name: next(run) for name, run in runs.items()}
        row = {"time": laps["known"].time} | {name: own.peak for name, own in laps.items()}
        rows.append(row | {"learned_plan": laps["learning"].planned})
        advance(1 / count)
    replans = [replan.time for replan in learning.replans]
    return {"changes": list(truth.times[1:]), "replans": replans, "rows": rows}


def _laps(world: LearningWorld, stretch: float, told: list[tuple[float, Plan]]) -> Iterator[Lap]:
    """Run `world` for ever, changing to each of the plans that it is `told` at its time."""
    while True:
        peak = 0.0
        for level in world.run(stretch):
            peak = max(peak, float(np.max(level, initial=0.0)))
            if told and world.time >= told[0][0]:
                world.change_to(told.pop(0)[1], "the rates changed")
        yield Lap(world.time, peak, world.evaluate().peak)
