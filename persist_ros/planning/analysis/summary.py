"""A plan set against its baselines: what the command line and the report both tell."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.baseline import constant_speed, top_speed
from persist_ros.planning.analysis.demand import Part
from persist_ros.planning.analysis.encounters import Encounter, find_encounters
from persist_ros.planning.analysis.evaluation import (
    Evaluation,
    assess_parts,
    in_task_order,
    parts_of,
)
from persist_ros.planning.analysis.survival import Survival, find_survival

_SAME = 0.005  # peaks within this share of each other print as a gain of 1.00


@dataclass(frozen=True, eq=False)
class Summary:
    """What `plan` achieves on `task`. Each figure is worked out when it is first asked for."""

    task: Task
    plan: Plan

    @cached_property
    def robots(self) -> list[RobotPlan]:
        """The robots' plans, in the task's order."""
        return in_task_order(self.task, self.plan.robots)

    @cached_property
    def planned(self) -> Evaluation:
        """The plan's own steady state."""
        return assess_parts(self.task, self._parts, self.robots)

    @cached_property
    def top(self) -> tuple[RobotPlan, ...]:
        """The same courses at top speed, slowing only where the limits force it."""
        return top_speed(self.task, self.robots)

    @cached_property
    def at_top_speed(self) -> Evaluation:
        """The steady state of `top`, which is the baseline to lead with."""
        return assess_parts(self.task, self._parts, self.top)

    @cached_property
    def constant(self) -> tuple[RobotPlan, ...]:
        """The same courses, each at the one speed that all of it allows."""
        return constant_speed(self.task, self.robots)

    @cached_property
    def baseline(self) -> Evaluation:
        """The steady state of `constant`."""
        return assess_parts(self.task, self._parts, self.constant)

    @cached_property
    def survival(self) -> Survival:
        """How much can go wrong before the field diverges."""
        return find_survival(self.task, self._parts, self.robots)

    @cached_property
    def encounters(self) -> list[Encounter]:
        """The places where courses pass within the robots' size of each other."""
        return find_encounters(self.task, self.robots)

    @property
    def top_speed_gain(self) -> float:
        """The peak at top speed over the planned one; infinite if the former diverges."""
        return self._gain(self.at_top_speed)

    @property
    def gain(self) -> float:
        """The same for constant speed."""
        return self._gain(self.baseline)

    def comparison(self) -> str:
        """The gain over top speed, in a sentence."""
        plain, gain = self.at_top_speed, self.top_speed_gain
        opening = "At top speed, slowing only where the limits force it,"
        if self.robots[0].slot:
            opening = "At top speed with no timetable,"
        if math.isinf(plain.peak):
            return (
                f"{opening} the field would grow without bound "
                f"at {plain.unstable} of {self.plan.points} points."
            )
        if abs(gain - 1) < _SAME:
            return f"{opening} the peak would be the same: choosing speeds gains nothing here."
        if gain < 1 and self.robots[0].slot:
            return (
                f"{opening} the peak could reach {plain.peak:.4g}. The timetable's is higher, "
                "since it keeps the robots apart and leaves them speed to catch up with."
            )
        if gain < 1 and plain.production_tolerance < self.planned.production_tolerance:
            return (
                f"{opening} the peak would be {plain.peak:.4g}: these speeds do not lower it, "
                "but leave more room for error."
            )
        verb = "would be" if len(self.robots) == 1 else "could reach"
        return f"{opening} the peak {verb} {plain.peak:.4g}, {gain:.2f} times this."

    def room_for_error(self) -> list[str]:
        """What the stated peak allows for, and what the field survives, in two sentences."""
        inset = min(robot.inset for robot in self.task.robots)
        waits = min(robot.waits for robot in self.task.robots)
        error = f"position errors up to {inset:g} m" if inset else "no position error (see inset)"
        delay = f"hold-ups of {waits:g} s a lap" if waits else "no hold-up (see waits)"
        lines, most = [f"The peak allows for {error} and {delay}."], self.survival
        if most.production < math.inf:
            faults = [f"{_figure(100 * most.production)} % more production"]
            faults += [f"a position error of {_figure(most.position_error)} m"] * (
                most.position_error > 0
            )
            faults += [f"hold-ups of {_figure(most.delay)} s a lap"] * (not self.robots[0].slot)
            lines.append(f"The field stays bounded with {', or '.join(faults)}.")
        return lines

    @cached_property
    def _parts(self) -> list[Part]:
        return parts_of(self.task, self.robots)

    def _gain(self, other: Evaluation) -> float:
        return other.peak / self.planned.peak if self.planned.peak else 1.0


def summarise(task: Task, plan: Plan) -> Summary:
    """Evaluate `plan` and its baselines."""
    return Summary(task, plan)


def _figure(value: float) -> str:
    """`value` to two figures or a whole number, rounded down so that it promises no more."""
    if value <= 0:
        return "0"
    step = min(10.0 ** (math.floor(math.log10(value)) - 1), 1.0)
    return f"{math.floor(value / step + 1e-3) * step:,.10g}"
