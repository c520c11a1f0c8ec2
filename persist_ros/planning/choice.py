"""Chooses which programs to solve for one problem, and in what order."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import DEFAULT_RESERVE
from persist_ros.planning.diagnosis.feasibility import STRICT, Overload, Sustained, sustain
from persist_ros.planning.lingering import linger
from persist_ros.planning.lp.objectives import Margin, Objective, Peak, Reserve, Shortfall
from persist_ros.planning.lp.solver import hurried, solve_drivably
from persist_ros.planning.problem import Problem, Times
from persist_ros.planning.team.search import lower_bound, raise_reserve
from persist_ros.planning.timetable.search import find_timetable

RESERVE_PRICE = 0.02  # the share of the peak that is spent on more, at most
AMPLE_RESERVE = 1.0  # twice the production; nobody's rates are further out than that
_WORTHWHILE = 0.005  # the least reserve for which any of the peak is spent
_RESERVE_ROUNDS = 2  # each corrects the last one's error of second order in the period


class OverloadError(Exception):
    """The robots cannot sustain the production; `overload` has what the diagnosis needs."""

    def __init__(self, overload: Overload) -> None:
        super().__init__(overload)
        self.overload = overload


class Choice:
    """The speeds for `problem`'s objective. `warnings` gathers what had to give way."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._task = problem, problem.task
        self._required = STRICT
        if self._task.objective == "peak":
            self._required = max(self._task.reserve or 0.0, STRICT)
        self._preferred = DEFAULT_RESERVE if self._task.reserve is None else self._required
        self.warnings: list[str] = []

    def plans(self) -> list[RobotPlan]:
        """Each robot's plan."""
        if self._task.coordination == "clock":
            return self._timetable(quick=False)
        return self._problem.plans(self._times())

    def sustainable_share(self) -> float:
        """The multiple of the production that can be sustained. Raises as `plans` does."""
        if self._task.coordination == "clock":
            self._timetable(quick=True)
        return self.sustained.share

    def _timetable(self, quick: bool) -> list[RobotPlan]:
        problem, peak = self._problem, self._task.objective == "peak"
        start = self.sustained.times if peak or quick else self._times()
        reserve = self._affordable_reserve() if peak else self._required
        robots, warnings = find_timetable(problem, start, reserve, problem.progress, quick)
        self.warnings += warnings
        return list(robots)

    def _times(self) -> Times:
        problem, objective = self._problem, self._task.objective
        if not len(problem.demand.index):
            return problem.fastest
        if objective == "feasible":
            return self.sustained.times
        if objective == "peak":
            times = self._lowest_peak() if len(problem.courses) == 1 else self._lowest_bound()
            return self._with_more_reserve(times) if self._task.reserve is None else times
        if objective == "margin" and len(self._task.robots) == 1:
            return self._stable(lambda: Margin(problem))
        return self._most_robust()

    @cached_property
    def sustained(self) -> Sustained:
        """The plan that sustains the most production. Raises if that is not enough."""
        wanted = (1 + self._required) * (1 + STRICT)
        sustained = sustain(self._problem, wanted)
        if sustained.share < wanted:
            raise OverloadError(Overload(self._problem, sustained, wanted))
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
        found, out_of_time = lower_bound(problem, start, reserve)
        if out_of_time:
            self.warnings.append(
                f"The search for the team's peak used all of search_time "
                f"({self._task.search_time:g} s). The bound holds, but more time may lower it."
            )
        if kept < self._required or problem.peak(found) <= problem.peak(paper):
            return found
        if kept < reserve:
            self.warnings.append(f"The lowest peak found keeps a reserve of only {kept:.3g}.")
        return paper

    def _with_more_reserve(self, times: Times) -> Times:
        """`times`, or a plan with a slightly higher peak and as much reserve as that buys.

        The lowest peak leaves many points on the edge of the reserve, often for next to no gain.
        """
        problem, share = self._problem, self._problem.sustained_share(times)
        if share >= 1 + AMPLE_RESERVE:
            return times
        ceiling = problem.peak(times) * (1 + RESERVE_PRICE) / (1 + STRICT)
        if len(problem.courses) > 1:
            richer = raise_reserve(problem, times, ceiling, AMPLE_RESERVE)
        else:
            richer = self._most_reserve(times, ceiling)
        gained = problem.sustained_share(richer) - share
        return (
            richer
            if gained >= _WORTHWHILE and problem.peak(richer) <= ceiling * (1 + STRICT)
            else times
        )

    def _most_reserve(self, times: Times, ceiling: float) -> Times:
        problem = self._problem
        for _ in range(_RESERVE_ROUNDS):
            objective = Reserve(problem, times, ceiling)
            found = solve_drivably(objective, times)
            if found is None:
                return linger(problem, times, ceiling, AMPLE_RESERVE)
            times = found.times
            if problem.sustained_share(times) > 1 + AMPLE_RESERVE:  # then spend no more than needed
                found = solve_drivably(Peak(problem, AMPLE_RESERVE), times)
                return found.times if found else times
            if objective.budget < Reserve.budget / 2:  # too slow to repeat for a small correction
                break
        return times
