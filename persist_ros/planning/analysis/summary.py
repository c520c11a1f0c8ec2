"""A plan set against constant speed: what the command line and the report both tell."""

from __future__ import annotations

import math
from dataclasses import dataclass

from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.baseline import constant_speed
from persist_ros.planning.analysis.demand import find_demand
from persist_ros.planning.analysis.encounters import Encounter, find_encounters
from persist_ros.planning.analysis.evaluation import Evaluation, assess, in_task_order


@dataclass(frozen=True, eq=False)
class Summary:
    """`planned` evaluates `plan`, and `baseline` the same routes at the `constant` speeds."""

    task: Task
    plan: Plan
    planned: Evaluation
    constant: tuple[RobotPlan, ...]
    baseline: Evaluation
    encounters: list[Encounter]

    @property
    def gain(self) -> float:
        """The peak at constant speed over the planned one; infinite if the former diverges."""
        return self.baseline.peak / self.planned.peak if self.planned.peak else 1.0

    def comparison(self) -> str:
        """The gain in a sentence."""
        speeds = ", ".join(dict.fromkeys(f"{robot.speeds[0]:.3g}" for robot in self.constant))
        opening = f"At the best constant speed ({speeds} m/s)"
        if math.isinf(self.baseline.peak):
            return (
                f"{opening} the field would grow without bound "
                f"at {self.baseline.unstable} of {self.plan.points} points."
            )
        if abs(self.gain - 1) < 0.005:
            return f"{opening} the peak would be the same."
        return f"{opening} the peak would be {self.baseline.peak:.4g}, {self.gain:.2f} times this."


def summarise(task: Task, plan: Plan) -> Summary:
    """Evaluate `plan` and its baseline."""
    robots = in_task_order(task, plan.robots)
    demand = find_demand(task, [robot.path for robot in robots])
    constant = constant_speed(task, robots)
    planned, baseline = assess(task, demand, robots), assess(task, demand, constant)
    return Summary(task, plan, planned, constant, baseline, find_encounters(task, robots))
