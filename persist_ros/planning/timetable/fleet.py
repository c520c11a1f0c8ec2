"""The robots as a timetable sees them: slowed to keep speed in hand, and with twins tied."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.path import Path
from persist_ros.model.plan import RobotPlan
from persist_ros.planning.analysis.periodic import Rhythm
from persist_ros.planning.course.course import Course
from persist_ros.planning.problem import Problem, Times
from persist_ros.planning.timetable.meetings import Leeway, Meetings


class Draft(NamedTuple):
    """A timetable: each robot's cell `times`, its phase, and the `laps` that it drives a cycle."""

    times: Times
    phases: Floats
    laps: Ints

    @property
    def cycle(self) -> float:
        """The seconds after which it repeats."""
        return float(self.times[0].sum() * self.laps[0])


class Fleet:
    """`problem` is the given one with every speed limit divided by the robot's `top_paces`.

    Its accelerations are divided by their square, so a robot can drive any plan of it that much
    faster. Twins, which differ in nothing that the field sees, get the same speeds: `distinct`
    holds one of each kind, and `kinds` says which is each robot's. `routes` numbers the courses.
    """

    def __init__(self, given: Problem) -> None:
        self._given, timing = given, given.task.timing
        self.robots = [course.robot for course in given.courses]
        self.waits = np.array([robot.waits for robot in self.robots])
        driving = np.array([(course.lengths / course.fastest).sum() for course in given.courses])
        # A robot must be able to make up its waits within a lap.
        self.top_paces = np.maximum(1 / (1 - timing.speed_in_hand), 1 + self.waits / driving)
        courses = tuple(map(_with_speed_in_hand, given.courses, self.top_paces.tolist()))
        self.problem = problem = replace(given, courses=courses)
        self.routes = number_routes([course.path for course in courses])
        self.kinds = _numbered([_kind(problem, robot) for robot in range(len(courses))])
        self.firsts: list[int] = np.unique(self.kinds, return_index=True)[1].tolist()
        services = tuple(problem.demand.services[robot] for robot in self.firsts)
        self.distinct = replace(
            problem,
            courses=tuple(courses[robot] for robot in self.firsts),
            demand=replace(problem.demand, services=services),
        )
        leeway = Leeway.of(self.robots, [float(course.fastest.max()) for course in courses])
        self.meetings = Meetings(self.robots, problem.laps, leeway, timing.clock_tolerance)

    def rhythm(self, draft: Draft) -> Rhythm:
        """The cycle of `draft`, and how its robots may be held up."""
        return Rhythm(draft.cycle, draft.laps, self.waits, self.top_paces)

    def shared_out(self, distinct: Times) -> Times:
        """Each robot's times, from those of each kind."""
        return [distinct[kind] for kind in self.kinds]

    def adopted(self, times: Times) -> Times:
        """`times` of the given problem, slowed as a whole to leave the speed in hand."""
        speeds = self._given.speeds(times)
        slowed = [self.problem.laps[r].times(speeds[r] / self.top_paces[r]) for r in self.firsts]
        return self.shared_out(slowed)

    def plans(self, times: Times) -> list[RobotPlan]:
        """The plans that drive `times`, with the robots' true limits."""
        return list(map(Course.plan, self._given.courses, self.problem.speeds(times)))


def number_routes(paths: Sequence[Path]) -> Ints:
    """The same number for robots whose courses are the same."""
    return _numbered([path.vertices.tobytes() for path in paths])


def _numbered(keys: Sequence[object]) -> Ints:
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _with_speed_in_hand(course: Course, pace: float) -> Course:
    limits = replace(course.robot.limits, acceleration=course.robot.limits.acceleration / pace**2)
    fastest = np.maximum(course.fastest / pace, course.min_speeds)
    if np.isfinite(limits.acceleration) and (fastest > course.fastest / pace).any():
        limits = course.robot.limits  # or it might not reach a minimum speed that binds
    return replace(course, robot=replace(course.robot, limits=limits, waits=0.0), fastest=fastest)


def _kind(problem: Problem, robot: int) -> object:
    course, service = problem.courses[robot], problem.demand.services[robot]
    arrays = (
        *(course.path.vertices, course.edges, course.min_speeds, course.fastest),
        *(service.consumption, *service.coverage.flatten()),
    )
    digest = hash(b"".join(np.ascontiguousarray(array).tobytes() for array in arrays))
    return digest, course.halts, course.acceleration, course.robot.basis
