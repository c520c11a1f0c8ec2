"""From a task to a plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from persist_ros.model.errors import InfeasibleError, SolverError
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.course.course import Course
from persist_ros.planning.diagnosis import conflicts
from persist_ros.planning.diagnosis.feasibility import STRICT, Sustained, sustain
from persist_ros.planning.lp.objectives import Margin, Objective, Peak, Shortfall
from persist_ros.planning.lp.solver import hurried, solve_drivably
from persist_ros.planning.problem import Problem, Times, prepare
from persist_ros.planning.team.search import lower_bound

DEFAULT_RESERVE = 0.05


def plan(
    task: Task, objective: str | None = None, progress: Callable[[str], None] | None = None
) -> Plan:
    """Choose every robot's speeds for `objective`, which defaults to the task's.

    `progress` is called with a line of text now and then during a team's search. Raises
    `InfeasibleError` if there is no plan, and `InputError` for a route that cannot be driven.
    """
    task = replace(task, objective=objective) if objective else task
    problem = _reachable(task)
    planner = _Planner(problem, progress or (lambda _: None))
    times = planner.choose()
    figures = problem.assess(times)
    if figures.unstable:
        raise SolverError("The LP's solution is not stable. Try fewer cells or other units.")
    return Plan(
        robots=tuple(map(Course.plan, problem.courses, problem.speeds(times))),
        objective=task.objective,
        points=len(problem.demand.index),
        peak=figures.peak,
        margin=figures.margin,
        production_tolerance=figures.production_tolerance,
        frame=task.frame,
        origin=task.origin,
        warnings=(*_warnings(problem), *planner.warnings, *conflicts.fragile(problem, figures)),
    )


class Verdict(NamedTuple):
    """A feasible task: the multiple of its production that can be sustained, on so many points."""

    sustainable_share: float
    points: int
    warnings: tuple[str, ...]


def check(task: Task) -> Verdict:
    """Decide whether `task` has a plan, without choosing one. Raises as `plan` does."""
    problem = _reachable(task)
    share = _Planner(problem, lambda _: None).sustained.share
    return Verdict(share, len(problem.demand.index), _warnings(problem))


def _reachable(task: Task) -> Problem:
    problem = prepare(task)
    if len(problem.demand.uncovered) or not len(problem.demand.index):
        raise InfeasibleError(conflicts.out_of_reach(problem))
    return problem


def _warnings(problem: Problem) -> tuple[str, ...]:
    warnings = [warning for course in problem.courses for warning in course.warnings]
    total = len(problem.task.points)
    dropped = total - len(problem.demand.index)
    if dropped:
        warnings.append(f"{dropped} of {total} points are unreachable and were left out.")
    return tuple(warnings)


class _Planner:
    def __init__(self, problem: Problem, progress: Callable[[str], None]) -> None:
        self._problem, self._task, self._progress = problem, problem.task, progress
        self._required = STRICT
        if self._task.objective == "peak":
            self._required = max(self._task.reserve or 0.0, STRICT)
        self._preferred = DEFAULT_RESERVE if self._task.reserve is None else self._required
        self.warnings: list[str] = []

    def choose(self) -> Times:
        alone, objective = len(self._problem.courses) == 1, self._task.objective
        if objective == "feasible":
            return self.sustained.times
        if objective == "peak":
            return self._lowest_peak() if alone else self._lowest_bound()
        if objective == "margin" and alone:
            return self._stable(lambda: Margin(self._problem))
        return self._most_robust()

    @cached_property
    def sustained(self) -> Sustained:
        """The plan that sustains the most production. Raises if that is not enough."""
        wanted = (1 + self._required) * (1 + STRICT)
        sustained = sustain(self._problem, wanted)
        if sustained.share < wanted:
            raise InfeasibleError(conflicts.overloaded(self._problem, sustained, wanted))
        return sustained

    def _most_robust(self) -> Times:
        return hurried(self._problem, self._stable(lambda: Shortfall.absolute(self._problem)))

    def _stable(self, objective: Callable[[], Objective]) -> Times:
        """Solve; if the result is not stable, solve again from a plan that is."""
        found = solve_drivably(objective())
        if found and self._problem.sustained_share(found.times) > 1 + STRICT:
            return found.times
        return self._from_sustained(objective)

    def _from_sustained(self, objective: Callable[[], Objective]) -> Times:
        start = self.sustained.times
        found = solve_drivably(objective(), start)
        return found.times if found and self._problem.sustained_share(found.times) > 1 else start

    def _affordable_reserve(self) -> float:
        spare = self.sustained.share - 1
        if self._task.reserve is not None or spare >= self._preferred + 2 * STRICT:
            return self._preferred
        self.warnings.append(
            f"The task cannot afford the default reserve of {DEFAULT_RESERVE:g}, "
            f"so {spare / 2:.3g} is used."
        )
        return spare / 2

    def _lowest_peak(self) -> Times:
        if not self._problem.demand.production.any():
            return self._most_robust()
        found = solve_drivably(Peak(self._problem, self._preferred))
        if found:
            return found.times
        reserve = self._affordable_reserve()
        return self._from_sustained(lambda: Peak(self._problem, reserve))

    def _lowest_bound(self) -> Times:
        problem, reserve = self._problem, self._preferred
        paper = start = self._most_robust()
        kept = problem.sustained_share(paper) - 1
        if kept < reserve:
            reserve, start = self._affordable_reserve(), self.sustained.times
        found, out_of_time = lower_bound(problem, start, reserve, self._progress)
        if out_of_time:
            self.warnings.append(
                f"The search for the team's peak used all of search_time "
                f"({self._task.search_time:g} s). The bound holds, but more time may lower it."
            )
        if kept < self._required or problem.assess(found).peak <= problem.assess(paper).peak:
            return found
        if kept < reserve:
            self.warnings.append(f"The lowest peak found keeps a reserve of only {kept:.3g}.")
        return paper
