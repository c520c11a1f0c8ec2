"""A task made ready for the linear programs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.errors import InputError
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.planning.analysis.demand import Demand, Part, find_demand, find_parts
from persist_ros.planning.analysis.evaluation import peaks_at_any_phase
from persist_ros.planning.analysis.lap import Lap
from persist_ros.planning.analysis.steady_state import Schedule
from persist_ros.planning.course.course import Course, lay_course
from persist_ros.planning.progress import Progress

MAX_ACCELERATED_CELLS = 20_000  # their rows tie every cell to the next; this takes about a minute
MAX_BASIS_TERMS = 250_000  # cells times functions; these rows are dense, and this takes as long
MAX_TEAM_TERMS = 5_000_000  # robots times cells in one problem; a round's rows then fill 2 GB

Times = list[Floats]  # for each robot, the seconds in each cell of its `Lap` (t_j)


@dataclass(frozen=True, eq=False)
class Problem:
    """One course for each of some or all of `task`'s robots, and the demand on them."""

    task: Task
    courses: tuple[Course, ...]
    demand: Demand
    progress: Progress = field(default_factory=Progress)

    @cached_property
    def laps(self) -> list[Lap]:
        """Each robot's cells."""
        return list(map(_lap, self.courses))

    @property
    def fastest(self) -> Times:
        """The least time that each robot can spend in each cell."""
        return [lap.times(c.fastest) for lap, c in zip(self.laps, self.courses, strict=True)]

    @property
    def slowest(self) -> Times:
        """The most time that each robot can spend in each cell."""
        return [lap.times(c.min_speeds) for lap, c in zip(self.laps, self.courses, strict=True)]

    def schedules(self, times: Times) -> list[Schedule]:
        """Each robot's schedule."""
        return [
            Schedule(service, lap.edges, own, lap.waits)
            for service, lap, own in zip(self.demand.services, self.laps, times, strict=True)
        ]

    def select(self, points: Ints) -> Problem:
        """The problem of serving only some of the points."""
        return replace(self, demand=self.demand.select(points))

    def capacity(self, times: Times) -> Floats:
        """(m,) the mean rate at which the robots together can consume at each point."""
        return np.sum([schedule.capacity for schedule in self.schedules(times)], axis=0)

    def speeds(self, times: Times) -> list[Floats]:
        """Each robot's speeds, with the solver's rounding errors clipped off."""
        return [
            np.clip(lap.speeds(own), course.min_speeds, course.fastest)
            for course, lap, own in zip(self.courses, self.laps, times, strict=True)
        ]

    def sustained_share(self, times: Times) -> float:
        """The multiple of the production at which `times` just keep the field bounded."""
        producing = self.demand.production > 0
        shares = self.capacity(times)[producing] / self.demand.production[producing]
        return float(shares.min(initial=np.inf))

    def plans(self, times: Times) -> list[RobotPlan]:
        """The plans that drive `times`."""
        return list(map(Course.plan, self.courses, self.speeds(times)))

    def peak(self, times: Times) -> float:
        """The peak that `times` give, at any phases."""
        peaks = peaks_at_any_phase(self.schedules(times), self.demand.production)
        return float(peaks.max(initial=0.0))


def of(task: Task, courses: Sequence[Course]) -> Problem:
    """The one problem of all `task`'s robots, on ready-made `courses`."""
    return Problem(task, tuple(courses), find_demand(task, list(map(_lap, courses))))


def prepare(task: Task) -> Problem:
    """The one problem of all `task`'s robots."""
    return of(task, lay_courses(task, Progress()))


def lay_courses(task: Task, progress: Progress) -> list[Course]:
    """Every robot's course."""
    courses = []
    for robot in task.robots:
        _check_size(robot, robot.cells or 0)
        progress.tick(f"laying the course of {robot.name}")
        courses.append(lay_course(robot, task.site))
        _check_size(robot, len(courses[-1].lengths))
    return courses


def separate(
    task: Task, courses: Sequence[Course], progress: Progress
) -> tuple[list[Part], list[Problem]]:
    """The parts of `task` that share no point, and their problems. A timetable is one whole."""
    parts = find_parts(task, list(map(_lap, courses)), task.coordination == "none", progress.tick)
    for robots, _ in parts:
        cells = sum(len(courses[robot].lengths) for robot in robots)
        if len(robots) * cells > MAX_TEAM_TERMS:
            raise InputError(
                "robots",
                f"{len(robots):,} robots are planned together, with {cells:,} cells in all, "
                f"and the two may multiply to {MAX_TEAM_TERMS:,} at most",
                "Lower `cells`, or give the robots areas that share no point.",
            )
    return parts, [
        Problem(task, tuple(courses[robot] for robot in robots), demand, progress)
        for robots, demand in parts
    ]


def _check_size(robot: Robot, cells: int) -> None:
    """Refuse at once the combinations whose LP would take hours."""
    where, size = f"robot {robot.name}, cells", robot.basis.size
    if (robot.cells or 0) > MAX_ACCELERATED_CELLS and math.isfinite(robot.limits.acceleration):
        remedy = f"Give {MAX_ACCELERATED_CELLS:,} at most, or leave it to the planner."
        raise InputError(where, f"is {cells:,}, too many for a limit on acceleration", remedy)
    if robot.basis.type != "rectangular" and size < cells and cells * size > MAX_BASIS_TERMS:
        raise InputError(
            where,
            f"{cells:,} cells times {size:,} basis functions is more than {MAX_BASIS_TERMS:,}",
            "Lower either, or use the rectangular basis, which is never worse.",
        )


def _lap(course: Course) -> Lap:
    return Lap(course.path, course.edges, course.halts, course.robot.waits)
