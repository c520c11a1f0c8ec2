"""A task made ready for the linear programs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.task import Task
from persist_ros.planning.analysis.demand import Demand, find_demand
from persist_ros.planning.analysis.evaluation import Evaluation, assess
from persist_ros.planning.analysis.lap import Lap
from persist_ros.planning.analysis.steady_state import Schedule
from persist_ros.planning.course.course import Course, lay_course

Times = list[Floats]  # for each robot, the seconds in each cell (t_j)


@dataclass(frozen=True, eq=False)
class Problem:
    """One course for each robot, and the demand on them."""

    task: Task
    courses: tuple[Course, ...]
    demand: Demand

    @cached_property
    def laps(self) -> list[Lap]:
        """Each robot's cells."""
        return [Lap(course.path, course.edges) for course in self.courses]

    @property
    def fastest(self) -> Times:
        """The least time that each robot can spend in each cell."""
        return [course.lengths / course.fastest for course in self.courses]

    @property
    def slowest(self) -> Times:
        """The most time that each robot can spend in each cell."""
        return [course.lengths / course.min_speeds for course in self.courses]

    def schedules(self, times: Times) -> list[Schedule]:
        """Each robot's schedule."""
        return [
            Schedule(service, course.edges, own)
            for service, course, own in zip(self.demand.services, self.courses, times, strict=True)
        ]

    def select(self, points: Ints) -> Problem:
        """The problem of serving only some of the points."""
        return Problem(self.task, self.courses, self.demand.select(points))

    def capacity(self, times: Times) -> Floats:
        """(m,) the mean rate at which the robots together can consume at each point."""
        return np.sum([schedule.capacity for schedule in self.schedules(times)], axis=0)

    def speeds(self, times: Times) -> list[Floats]:
        """Each robot's speeds, with the solver's rounding errors clipped off."""
        return [
            np.clip(course.lengths / own, course.min_speeds, course.fastest)
            for course, own in zip(self.courses, times, strict=True)
        ]

    def sustained_share(self, times: Times) -> float:
        """The multiple of the production at which `times` just keep the field bounded."""
        producing = self.demand.production > 0
        shares = self.capacity(times)[producing] / self.demand.production[producing]
        return float(shares.min(initial=np.inf))

    def assess(self, times: Times) -> Evaluation:
        """What `times` achieve."""
        robots = map(Course.plan, self.courses, self.speeds(times))
        return assess(self.task, self.demand, list(robots))


def prepare(task: Task) -> Problem:
    """Lay the courses and find their coverage."""
    courses = tuple(lay_course(robot, task.site) for robot in task.robots)
    return Problem(task, courses, find_demand(task, [course.path for course in courses]))
