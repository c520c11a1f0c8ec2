"""The paper's linear programs. Each says which of its rows a trial solution breaks the most."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning.problem import Problem, Times
from persist_ros.planning.program import TOLERANCE, Cuts, Program
from persist_ros.planning.rows import cover_rows, window_rows, worst_offenders

_BATCH = 24  # rows a robot added in one round


class Objective(ABC):
    """A goal to minimise over a `problem`; `program` is its frame and `cuts` its rows so far."""

    def __init__(self, problem: Problem, normalised: bool, least_goal: float) -> None:
        self.problem = problem
        self.program = Program(problem, normalised, least_goal)
        self.cuts = self.program.no_cuts()
        self._production = problem.demand.production
        self._lap = [float(times.sum()) for times in problem.fastest]

    @abstractmethod
    def violated(self, variables: Times, goal: float) -> Cuts:
        """A few of the rows that `variables` and `goal` break; none only if they break none."""

    def _offenders(self, values: Floats, goal: float) -> Ints:
        excess = values - goal - TOLERANCE * max(1.0, abs(goal))
        return worst_offenders(excess, _BATCH * len(self.problem.courses))

    def _consumed_rows(self, points: Ints) -> list[Floats]:
        """Each robot's rows for c·τ, over its quickest lap."""
        rows = []
        for service, course, lap in zip(
            self.problem.demand.services, self.problem.courses, self._lap, strict=True
        ):
            some = service.select(points)
            rows.append(cover_rows(some, course.edges) * (some.consumption / lap)[:, None])
        return rows


class Shortfall(Objective):
    """The team LP: minimise the largest of (p - Σ c·τ/T) / weight."""

    def __init__(self, problem: Problem, weights: Floats | float) -> None:
        demand = problem.demand
        self._weights = np.broadcast_to(weights, len(demand.production))
        best = (demand.production - sum(s.consumption for s in demand.services)) / self._weights
        super().__init__(problem, normalised=True, least_goal=float(best.max()))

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
        return cls(problem, np.maximum(production, 1e-9 * production.max()))

    def violated(self, variables: Times, goal: float) -> Cuts:
        """The stability rows of the points with the worst shortfall."""
        capacity = sum(schedule.capacity for schedule in self.problem.schedules(variables))
        points = self._offenders((self._production - capacity) / self._weights, goal)
        weights = self._weights[points]
        rows = [-own / weights[:, None] for own in self._consumed_rows(points)]
        return self.program.cuts(rows, -1.0, -self._production[points] / weights, points)


class Margin(Objective):
    """One robot: maximise B, the least of τ - (p/c)·T. The goal is -B over the quickest lap."""

    def __init__(self, problem: Problem) -> None:
        longest = problem.slowest[0].sum() / problem.fastest[0].sum()
        super().__init__(problem, normalised=False, least_goal=-float(longest))
        self._consumption = problem.demand.services[0].consumption

    def violated(self, variables: Times, goal: float) -> Cuts:
        """The rows of the points with the least margin."""
        (schedule,), (lap,) = self.problem.schedules(variables), self._lap
        lacking = self._production / self._consumption * schedule.period - schedule.cover_times
        points = self._offenders(100 * lacking / lap, 100 * goal)
        rows = self._production[points, None] / lap - self._consumed_rows(points)[0]
        return self.program.cuts([100 * rows / self._consumption[points, None]], -100.0, 0, points)


class Peak(Objective):
    """One robot: minimise the peak, while stable at the production times 1 + `reserve`."""

    def __init__(self, problem: Problem, reserve: float) -> None:
        super().__init__(problem, normalised=False, least_goal=0.0)
        self._needed = self._production * (1 + reserve)
        self._scale = typical_peak(problem)
        self._weights = np.maximum(self._needed, 1e-6 * problem.demand.services[0].consumption)

    def violated(self, variables: Times, goal: float) -> Cuts:
        """The worst window of the highest points, and the stability rows most broken."""
        (schedule,), (lap,) = self.problem.schedules(variables), self._lap
        points = self._offenders(schedule.peaks(self._production) / self._scale, goal)
        some, production = schedule.select(points), self._production[points]
        edges = self.problem.courses[0].edges
        rows = window_rows(some.service, edges, production, some.worst_windows(production))
        windows = self.program.cuts([rows / self._scale], -1.0, 0.0, points)

        points = self._offenders((self._needed - schedule.capacity) / self._weights, 0.0)
        rows = self._needed[points, None] / lap - self._consumed_rows(points)[0]
        stability = self.program.cuts([rows / self._weights[points, None]], 0.0, 0.0, points)
        return Cuts.join(windows, stability)


def typical_peak(problem: Problem) -> float:
    """A lone robot's peak were there no limit to consumption: a unit for the LP's rows."""
    (schedule,) = problem.schedules(problem.fastest)
    gaps = (schedule.period - schedule.cover_times) / schedule.service.coverage.counts
    production = problem.demand.production
    return max(float((production * gaps).max()), 1e-6 * production.max() * schedule.period) or 1.0
