"""The paper's linear programs. Each says which of its rows a trial solution breaks the most."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning.analysis.steady_state import Schedule
from persist_ros.planning.lp.constraints.basis import Basis
from persist_ros.planning.lp.forms import Form, Normalised, Timed
from persist_ros.planning.lp.layout import Layout
from persist_ros.planning.lp.program import Cuts, Program, Solution
from persist_ros.planning.lp.rows import cover_rows, window_rows, worst_offenders
from persist_ros.planning.problem import Problem, Times

_BATCH = 24  # rows of each kind added in one round, for one robot
_SAMPLE = 4000  # points that are checked in every round
_RICHEST = 100.0  # a gain in share that no step reaches, to keep the first round bounded

Check = tuple[Floats, Callable[[Ints], Cuts]]  # each point's excess, and how to get its row


class Objective(ABC):
    """A goal to minimise over a `problem`; `program` is its frame and `cuts` its rows so far.

    The solver gives up once it has been handed more than `budget` coefficients in all.
    """

    budget = math.inf

    def __init__(self, problem: Problem, form: type[Form], least_goal: float) -> None:
        self.problem = problem
        self.program = Program(form(Layout(problem)), least_goal, [Basis(problem)])
        self.cuts = self.program.no_cuts()
        self._periods = [float(times.sum()) for times in problem.fastest]
        self._batch = int(_BATCH * len(problem.courses) ** 0.67)  # each row costs a team more
        count = len(problem.demand.index)
        self._watch(np.arange(0, count, count // _SAMPLE + 1))

    def violated(self, solution: Solution, thorough: bool) -> Cuts:
        """A few of the rows that `solution` breaks; none only if it breaks none.

        A large field is checked in full only if `thorough`, or once a sample of it is content.
        The sample then takes in the worst of the points that were not.
        """
        whole = len(self._watched) == len(self.problem.demand.index)
        if whole or not thorough:
            cuts = self._cuts_in_sample(solution)
            if whole or len(cuts.points):
                return cuts
        checks = self._checks(self.problem, solution.variables, solution.goal)
        missed = [worst_offenders(excess, _SAMPLE // 2) for excess, _ in checks]
        self._watch(np.union1d(self._watched, np.concatenate(missed)))
        return self._cuts_in_sample(solution)

    @abstractmethod
    def _checks(self, problem: Problem, variables: Times, goal: float) -> list[Check]:
        """One check of `problem`'s points for each kind of row."""

    def _watch(self, points: Ints) -> None:
        self._watched, self._sample = points, self.problem.select(points)

    def _cuts_in_sample(self, solution: Solution) -> Cuts:
        checks = self._checks(self._sample, solution.variables, solution.goal)
        cuts = Cuts.join(*(rows(worst_offenders(excess, self._batch)) for excess, rows in checks))
        return cuts._replace(points=self._watched[cuts.points])

    def _consumed_rows(self, problem: Problem, points: Ints) -> list[Floats]:
        """Each robot's rows for c·τ, over its quickest lap."""
        services = problem.demand.select(points).services
        return [
            cover_rows(service, lap.edges) * (service.consumption / period)[:, None]
            for service, lap, period in zip(services, problem.laps, self._periods, strict=True)
        ]

    def _excess(self, values: Floats, goal: float) -> Floats:
        return values - goal - self.program.tolerance(goal)


class Shortfall(Objective):
    """The team LP: minimise the largest of (p - Σ c·τ/T) / max(p, `unit`)."""

    def __init__(self, problem: Problem, unit: float) -> None:
        self._unit, demand = unit, problem.demand
        most = sum(service.consumption for service in demand.services)
        best = (demand.production - most) / np.maximum(demand.production, unit)
        super().__init__(problem, Normalised, least_goal=float(best.max()))

    @classmethod
    def absolute(cls, problem: Problem) -> Shortfall:
        """The LP that maximises the error that can be added to the production."""
        demand = problem.demand
        least = 1e-3 * max(float(service.consumption.max()) for service in demand.services)
        return cls(problem, max(float(demand.production.max()), least))

    @classmethod
    def relative(cls, problem: Problem) -> Shortfall:
        """The LP that maximises the multiple of the production; that is 1 - goal."""
        production = problem.demand.production
        return cls(problem.select(np.flatnonzero(production)), 1e-9 * float(production.max()))

    def _checks(self, problem: Problem, variables: Times, goal: float) -> list[Check]:
        production = problem.demand.production
        weights = np.maximum(production, self._unit)

        def cuts(points: Ints) -> Cuts:
            rows = [-own / weights[points, None] for own in self._consumed_rows(problem, points)]
            return self.program.cuts(rows, -1.0, -production[points] / weights[points], points)

        return [(self._excess((production - problem.capacity(variables)) / weights, goal), cuts)]


class Margin(Objective):
    """One robot: maximise B, the least of τ - (p/c)·T. The goal is -B in `_unit` seconds."""

    def __init__(self, problem: Problem) -> None:
        self._unit = float(problem.fastest[0].sum()) / 100
        super().__init__(problem, Timed, least_goal=-problem.slowest[0].sum() / self._unit)

    def _checks(self, problem: Problem, variables: Times, goal: float) -> list[Check]:
        (schedule,) = problem.schedules(variables)
        load = problem.demand.production / schedule.service.consumption

        def cuts(points: Ints) -> Cuts:
            covered = cover_rows(schedule.service.select(points), problem.laps[0].edges)
            rows = (load[points, None] - covered) / self._unit
            return self.program.cuts([rows], -1.0, 0.0, points)

        return [
            (self._excess((load * schedule.period - schedule.cover_times) / self._unit, goal), cuts)
        ]


class _Alone(Objective):
    """The two kinds of row that one robot's peak rests on."""

    def _windows(
        self, problem: Problem, schedule: Schedule, unit: float, goal: float | None
    ) -> Check:
        """No window gains more than `goal` times `unit`; or, with no goal, more than `unit`."""
        production, lap = problem.demand.production, problem.laps[0]

        def cuts(points: Ints) -> Cuts:
            some, rates = schedule.select(points), production[points]
            worst = some.worst_windows(rates)
            rows = window_rows(some.service, lap.edges, rates, worst, lap.waits > 0) / unit
            return self.program.cuts([rows], *((0.0, 1.0) if goal is None else (-1.0, 0.0)), points)

        return self._excess(schedule.peaks(production) / unit, 1.0 if goal is None else goal), cuts

    def _stability(
        self, problem: Problem, schedule: Schedule, share: float, goal: float | None
    ) -> Check:
        """With n = `share`·p, (n·T - c·τ) / (n·T₀) ≤ `goal`, or 0; T₀ is the quickest lap."""
        needed, quickest = share * problem.demand.production, self._periods[0]
        weights = np.maximum(needed, 1e-6 * schedule.service.consumption)

        def cuts(points: Ints) -> Cuts:
            rows = needed[points, None] / quickest - self._consumed_rows(problem, points)[0]
            rows /= weights[points, None]
            return self.program.cuts([rows], 0.0 if goal is None else -1.0, 0.0, points)

        lacking = (needed - schedule.capacity) / weights
        if goal is None:
            return self._excess(lacking, 0.0), cuts
        return self._excess(lacking * schedule.period / quickest, goal), cuts


class Peak(_Alone):
    """One robot: minimise the peak, while stable at the production times 1 + `reserve`."""

    def __init__(self, problem: Problem, reserve: float) -> None:
        super().__init__(problem, Timed, least_goal=0.0)
        self._reserve = reserve
        # The goal's unit is a rough peak, so that the solver's tolerances are relative.
        (schedule,) = self._sample.schedules(problem.fastest)
        gaps = (schedule.period - schedule.cover_times) / schedule.service.coverage.counts
        least = 1e-3 * problem.demand.production.max() * schedule.period
        self._unit = max(float((self._sample.demand.production * gaps).max()), least)

    def _checks(self, problem: Problem, variables: Times, goal: float) -> list[Check]:
        (schedule,) = problem.schedules(variables)
        return [
            self._windows(problem, schedule, self._unit, goal),
            self._stability(problem, schedule, 1 + self._reserve, None),
        ]


class Reserve(_Alone):
    """One robot: sustain a larger share of the production than `times`, with a peak of `ceiling`.

    The share c·τ/(p·T) is a ratio, so this is one step of Dinkelbach's method: maximise the least
    of (c·τ - λ·p·T)/p, where λ is the share of `times`. It is exact if T does not change.
    """

    budget = 3e6  # a few seconds; where thousands of points tie, it would take many minutes

    def __init__(self, problem: Problem, times: Times, ceiling: float) -> None:
        super().__init__(problem, Timed, least_goal=-_RICHEST)
        self._share, self._ceiling = problem.sustained_share(times), ceiling

    def _checks(self, problem: Problem, variables: Times, goal: float) -> list[Check]:
        (schedule,) = problem.schedules(variables)
        return [
            self._windows(problem, schedule, self._ceiling, None),
            self._stability(problem, schedule, self._share, goal),
        ]
