"""What given speeds achieve. Every figure in a plan comes from here, never from the solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.errors import InputError, explained_by
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.planning.analysis import periodic, team_bound
from persist_ros.planning.analysis.demand import Demand, Part, find_demand, find_parts
from persist_ros.planning.analysis.lap import Lap
from persist_ros.planning.analysis.steady_state import Schedule


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The steady state at each of a task's points; the arrays are (m,).

    `peaks` is infinite where the field diverges and NaN where a point is not served; for a team
    with no timetable it is a bound for all phases. `capacity` is the mean rate at which the robots
    can consume. The other figures are those of `Plan`.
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
    with explained_by(task.warnings):
        return assess_parts(task, parts_of(task, robots), robots)


def steady_state(task: Task, robot: RobotPlan, arcs: Sequence[float] | Floats) -> Floats:
    """(len(arcs), m) the field Z̄(q, θ) when a lone robot is at each of `arcs`, in metres.

    It is infinite where the field diverges, and NaN where a point is not served.
    """
    (robot,) = in_task_order(task, [robot])
    lap = Lap.of(robot)
    demand = find_demand(task, [lap])
    schedule = Schedule(demand.services[0], lap.edges, lap.times(robot.speeds))
    levels = np.full((len(arcs), len(task.points)), np.nan)
    found = schedule.levels(demand.production, lap.marks(np.mod(arcs, robot.edges[-1])))
    levels[:, demand.index] = np.where(schedule.capacity > demand.production, found, np.inf)
    return levels


def assess(task: Task, demand: Demand, robots: Sequence[RobotPlan]) -> Evaluation:
    """`evaluate`, for a caller that has the demand on all the robots already."""
    return assess_parts(task, [Part(list(range(len(robots))), demand)], robots)


def assess_parts(task: Task, parts: Sequence[Part], robots: Sequence[RobotPlan]) -> Evaluation:
    """The same for a demand that comes in `parts`. `robots` are in the task's order."""
    peaks, capacity = np.full(len(task.points), np.nan), np.zeros(len(task.points))
    margin = None
    for part in parts:
        index, production = part.demand.index, part.demand.production
        schedules = schedules_of(task, part, robots)
        capacity[index] = sum(schedule.capacity for schedule in schedules)
        slots = [slot for robot in part.robots if (slot := robots[robot].slot)]
        if len(slots) == len(schedules):
            waits = [task.robots[robot].waits for robot in part.robots]
            peaks[index] = periodic.peaks(schedules, production, slots, waits)
        else:
            peaks[index] = peaks_at_any_phase(schedules, production)
        if len(robots) == 1:
            (alone,) = schedules
            with np.errstate(divide="ignore"):
                margins = (alone.capacity - production) * alone.period / alone.service.consumption
            margin = float(margins.min(initial=np.inf))
    served = ~np.isnan(peaks)
    tolerance = float((capacity - task.production)[served].min(initial=np.inf))
    return Evaluation(peaks, capacity, float(peaks[served].max(initial=0.0)), margin, tolerance)


def peaks_at_any_phase(schedules: Sequence[Schedule], production: Floats) -> Floats:
    """(m,) each point's peak: exact for one robot, and a bound for several."""
    if len(schedules) > 1:
        return team_bound.tightened(schedules, production)
    return np.where(schedules[0].capacity > production, schedules[0].peaks(production), np.inf)


def laps_of(task: Task, robots: Sequence[RobotPlan]) -> list[Lap]:
    """The laps of `robots`, which are in the task's order."""
    return [_lap(robot, plan) for robot, plan in zip(task.robots, robots, strict=True)]


def parts_of(task: Task, robots: Sequence[RobotPlan]) -> list[Part]:
    """The demand on `robots`, which are in the task's order."""
    return find_parts(task, laps_of(task, robots))


def schedules_of(task: Task, part: Part, robots: Sequence[RobotPlan]) -> list[Schedule]:
    """The schedules of those of `robots` that are in `part`."""
    schedules = []
    for robot, service in zip(part.robots, part.demand.services, strict=True):
        lap = _lap(task.robots[robot], robots[robot])
        schedules.append(Schedule(service, lap.edges, lap.times(robots[robot].speeds), lap.waits))
    return schedules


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


def _lap(robot: Robot, plan: RobotPlan) -> Lap:
    """On a timetable a robot makes up for its waits, so they do not lengthen its lap."""
    return Lap.of(plan, 0.0 if plan.slot else robot.waits)
