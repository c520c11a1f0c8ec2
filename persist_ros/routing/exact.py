"""What the planner will make of a route: the search's model is never trusted for that."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.diagnosis import Diagnosis
from persist_ros.model.errors import InfeasibleError, InputError
from persist_ros.model.path import Path
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import assess
from persist_ros.planning.course.course import lay_course
from persist_ros.planning.problem import Problem, prepare
from persist_ros.routing.ground.places import Line, to_places, to_points

_SLOWED = 4.0  # a cell is longer than a glimpse, so slowing for one gains less than it might


@dataclass(frozen=True, eq=False)
class Driven:
    """A `robot` with its route, and the `problem` that it has when it works alone."""

    robot: Robot
    problem: Problem

    @staticmethod
    def alone(task: Task, robot: Robot) -> Driven:
        """Lay the course of a robot that has a route, and find what it covers."""
        alone = replace(task, robots=(robot,), ignore_unreachable=True, coordination="none")
        return Driven(robot, prepare(alone))

    @property
    def served(self) -> Ints:
        """The task's points that the robot serves."""
        return self.problem.demand.index

    @property
    def sustained(self) -> Ints:
        """Those of them that it covers for long enough to keep up, if it slows there."""
        problem, speed = self.problem, self.robot.speed
        most = problem.capacity(problem.fastest) * max(speed.max / speed.min / _SLOWED, 1.0)
        return self.served[most > problem.demand.production]

    @property
    def course(self) -> Line:
        """The vertices of the curve that is driven."""
        line: Line = to_places(self.problem.courses[0].path.vertices).tolist()
        return line

    def peaks(self) -> Floats:
        """(m,) each point's peak with the robot at top speed; infinite if it is not served."""
        if not len(self.served):
            return np.full(len(self.problem.task.points), np.inf)
        problem = self.problem
        peaks = assess(problem.task, problem.demand, problem.plans(problem.fastest)).peaks
        return np.where(np.isnan(peaks), np.inf, peaks)


def drive(task: Task, robot: Robot, route: Line) -> Driven:
    """`robot` on a designed `route`, or on its course if that must stray beyond the tolerance."""
    robot = replace(robot, path=Path(to_points(route)))
    try:
        return Driven.alone(task, robot)
    except InputError:
        if not robot.limits.tightest_radius(robot.speed.min):
            raise
    try:
        course = lay_course(replace(robot, corner_tolerance=math.inf), task.site)
        return Driven.alone(task, replace(robot, path=course.path))
    except InputError as error:
        reason = (
            f"No route was found that {robot.name} can drive: {error.problem}. The search is not "
            "exhaustive. Raise design.effort, or keep the field out of places too tight to turn in."
        )
        raise InfeasibleError(Diagnosis(reason, proven=False, sustainable_share=0.0)) from None
