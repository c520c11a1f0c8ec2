"""From a task to a plan."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeVar

from persist_ros.model.errors import InfeasibleError, SolverError, explained_by
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import assess_parts, in_task_order
from persist_ros.planning.choice import Choice, OverloadError
from persist_ros.planning.course.course import Course
from persist_ros.planning.diagnosis import cautions, conflicts
from persist_ros.planning.problem import lay_courses, separate
from persist_ros.planning.progress import Progress

T = TypeVar("T")


def plan(
    task: Task, objective: str | None = None, progress: Callable[[str], None] | None = None
) -> Plan:
    """Choose every robot's speeds for `objective`, which defaults to the task's.

    `progress` is called with a line of text now and then during long work. Raises
    `InfeasibleError` if there is no plan, and `InputError` for a route that cannot be driven.
    """
    task = replace(task, objective=objective) if objective else task
    reporter = Progress(progress)
    with explained_by(task.warnings):
        return _plan(task, lay_courses(task, reporter), reporter)


def _plan(task: Task, courses: Sequence[Course], progress: Progress) -> Plan:
    job = _Job(task, courses, progress)
    robots = in_task_order(task, [plan for plans in job.each(Choice.plans) for plan in plans])
    figures = assess_parts(task, job.parts, robots)
    if figures.unstable:
        raise SolverError("The LP's solution is not stable. Try fewer cells or other units.")
    adrift = [replace(robot, slot=None) for robot in robots if robot.slot]
    return Plan(
        robots=tuple(robots),
        objective=task.objective,
        points=job.points,
        peak=figures.peak,
        margin=figures.margin,
        production_tolerance=figures.production_tolerance,
        frame=task.frame,
        origin=task.origin,
        warnings=(*job.warnings, *cautions.fragile(task, robots, figures)),
        peak_if_clocks_lost=assess_parts(task, job.parts, adrift).peak if adrift else None,
    )


class Verdict(NamedTuple):
    """A feasible task: the multiple of its production that can be sustained, on so many points."""

    sustainable_share: float
    points: int
    warnings: tuple[str, ...]


def check(task: Task, progress: Callable[[str], None] | None = None) -> Verdict:
    """Decide whether `task` has a plan, without choosing one. Raises as `plan` does."""
    with explained_by(task.warnings):
        reporter = Progress(progress)
        job = _Job(task, lay_courses(task, reporter), reporter)
        return Verdict(min(job.each(Choice.sustainable_share)), job.points, job.warnings)


class _Job:
    """A task as separate problems, all of whose points are within reach."""

    def __init__(self, task: Task, courses: Sequence[Course], progress: Progress) -> None:
        self._progress = progress
        self.parts, problems = separate(task, courses, progress)
        self._choices = [Choice(problem) for problem in problems]
        self.points = sum(len(part.demand.index) for part in self.parts)
        self._found = [warning for course in courses for warning in course.warnings]
        with explained_by(self._found):
            conflicts.check_reach(problems)
        self._found += cautions.left_out(task, self.points) + cautions.unseen(problems)

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that the user should know so far."""
        chosen = (warning for choice in self._choices for warning in choice.warnings)
        return tuple(dict.fromkeys((*self._found, *chosen)))

    def each(self, step: Callable[[Choice], T]) -> list[T]:
        """Take `step` in every problem. The diagnosis is of all those that are overloaded."""
        results, overloads = [], []
        for number, choice in enumerate(self._choices, start=1):
            if len(self._choices) > 1:
                self._progress.stage = f"group {number} of {len(self._choices)}: "
            try:
                results.append(step(choice))
            except OverloadError as error:
                overloads.append(error.overload)
        if overloads:
            with explained_by(self._found):
                raise InfeasibleError(conflicts.overloaded(overloads))
        return results
