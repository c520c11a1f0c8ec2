"""What designed routes would gain over the ones that a user gave."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from persist_ros.model.errors import InfeasibleError
from persist_ros.model.plan import Plan
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.planning import planner
from persist_ros.planning.analysis.evaluation import evaluate
from persist_ros.routing.designer import design

_WORTH_IT = 1.02  # a smaller gain is within what another seed changes


class Gain(NamedTuple):
    """The plan on the `given` routes, and the `designed` task with its `plan`.

    Without those two, `failure` says why no routes were found.
    """

    given: Plan
    designed: Task | None = None
    plan: Plan | None = None
    failure: str = ""

    @property
    def factor(self) -> float | None:
        """How many times lower the peak is on the designed routes."""
        return self.given.peak / self.plan.peak if self.plan and self.plan.peak else None

    def describe(self) -> str:
        """The finding, in a sentence or two."""
        if not self.plan:
            return f"No designed route was found to compare with. {self.failure}"
        same = f"the same {self.given.points} points"
        if self.plan.points != self.given.points:
            same = f"{self.plan.points} of {same}"
        found = f"On {same}, designed routes peak at {self.plan.peak:.6g}"
        if (self.factor or 0.0) < _WORTH_IT:
            return f"{found}, so yours are as good."
        return f"{found}, which is {self.factor:.3g} times lower. To use them, write `path: auto`."


def compare_routes(task: Task, given: Plan, progress: Callable[[str], None] | None = None) -> Gain:
    """Design every robot's route afresh, for the points that the plan `given` serves."""
    task = task.select(np.flatnonzero(evaluate(task, given.robots).served))
    task = replace(task, robots=tuple(map(_freed, task.robots)), ignore_unreachable=True)
    try:
        designed = design(task, progress)
        return Gain(given, designed, planner.plan(designed, given.objective, progress))
    except InfeasibleError as error:
        return Gain(given, failure=error.diagnosis.reason.removesuffix(" For example:"))


def _freed(robot: Robot) -> Robot:
    """The robot without its route, or what was measured along that."""
    zones = tuple(zone for zone in robot.speed.zones if zone.along is None)
    return replace(robot, path=None, cells=None, speed=replace(robot.speed, zones=zones))
