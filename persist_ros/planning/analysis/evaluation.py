"""What given speeds achieve. Every figure in a plan comes from here, never from the solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.errors import InputError
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis import team_bound
from persist_ros.planning.analysis.demand import Demand, find_demand
from persist_ros.planning.analysis.steady_state import Schedule


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The steady state at each of a task's points; the arrays are (m,).

    `peaks` is infinite where the field diverges and NaN where a point is not served; for a team
    it is a bound for all phases. `capacity` is the mean rate at which the robots can consume.
    The other figures are those of `Plan`.
    """

    peaks: Floats
    capacity: Floats
    peak: float
    margin: float | None
    production_tolerance: float

    @property
    def served(self) -> Bools:
        """Which points count. The rest are out of reach, and ignored or producing nothing."""
        return ~np.isnan(self.peaks)

    @property
    def unstable(self) -> int:
        """How many points diverge."""
        return int(np.isinf(self.peaks).sum())

    def worst_points(self, most: int = 5, within: float = 1e-3) -> Ints:
        """The points whose peak is `within` a share of the highest, highest first."""
        near = np.flatnonzero(self.peaks >= (1 - within) * self.peak)
        return near[np.argsort(-self.peaks[near], kind="stable")[:most]]


def evaluate(task: Task, robots: Sequence[RobotPlan]) -> Evaluation:
    """Evaluate the plans of `task`'s robots, which may have been made for other rates."""
    robots = in_task_order(task, robots)
    return assess(task, find_demand(task, [robot.path for robot in robots]), robots)


def steady_state(task: Task, robot: RobotPlan, arcs: Sequence[float] | Floats) -> Floats:
    """(len(arcs), m) the field Z̄(q, θ) when a lone robot is at each of `arcs`, in metres.

    It is infinite where the field diverges, and NaN where a point is not served.
    """
    demand = find_demand(task, [in_task_order(task, [robot])[0].path])
    (schedule,) = _schedules(demand, [robot])
    levels = np.full((len(arcs), len(task.points)), np.nan)
    found = schedule.levels(demand.production, np.asarray(arcs, dtype=float))
    levels[:, demand.index] = np.where(schedule.capacity > demand.production, found, np.inf)
    return levels


def assess(task: Task, demand: Demand, robots: Sequence[RobotPlan]) -> Evaluation:
    """`evaluate`, for a caller that has the coverage already."""
    schedules, production = _schedules(demand, robots), demand.production
    peaks, capacity = np.full(len(task.points), np.nan), np.zeros(len(task.points))
    capacity[demand.index] = sum(schedule.capacity for schedule in schedules)
    spare = capacity[demand.index] - production
    margin = None
    if len(schedules) == 1:
        (alone,) = schedules
        found = np.where(spare > 0, alone.peaks(production), np.inf)
        with np.errstate(divide="ignore"):
            margins = spare * alone.period / alone.service.consumption
        margin = float(margins.min(initial=np.inf))
    else:
        found = team_bound.tightened(schedules, production)
    peaks[demand.index] = found
    tolerance = float(spare.min(initial=np.inf))
    return Evaluation(peaks, capacity, float(found.max(initial=0.0)), margin, tolerance)


def in_task_order(task: Task, robots: Sequence[RobotPlan]) -> list[RobotPlan]:
    """The plan of each of `task`'s robots, refusing plans that were made for others."""
    planned = {robot.name: robot for robot in robots}
    names = [robot.name for robot in task.robots]
    if sorted(names) != sorted(robot.name for robot in robots):
        raise InputError(
            "plan",
            f"is for {', '.join(planned)}, but the scenario has {', '.join(names)}",
            "Make the plan again from this scenario.",
        )
    return [planned[name] for name in names]


def _schedules(demand: Demand, robots: Sequence[RobotPlan]) -> list[Schedule]:
    return [
        Schedule(service, robot.edges, np.diff(robot.edges) / robot.speeds)
        for service, robot in zip(demand.services, robots, strict=True)
    ]
