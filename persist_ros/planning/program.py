"""The frame that all the linear programs share: speed limits, bases and acceleration.

The variables are each cell's time, in `units` that make them about 1; a frequency f for each
robot; the weights of any smooth basis; and lastly the goal, which is minimised. In a *timed*
program f is 1. In a *normalised* one, the paper's team LP, each robot's cell variables have a
fixed sum, and the true times are those divided by f.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.errors import SolverError
from persist_ros.planning.acceleration import tangents
from persist_ros.planning.problem import Problem, Times

TOLERANCE = 3e-7  # on rows of about unit size; HiGHS holds them to 1e-7
_INFEASIBLE = 2  # linprog's status


class Cuts(NamedTuple):
    """Rows `cells`·x + `goal`·g ≤ `limit`, each on behalf of one of `points`."""

    cells: Any  # sparse (k, total cells)
    goal: Floats
    limit: Floats
    points: Ints

    def select(self, rows: Bools) -> Cuts:
        """Some of the rows."""
        return Cuts(*(part[np.flatnonzero(rows)] for part in self))

    @staticmethod
    def join(*parts: Cuts) -> Cuts:
        """All the rows of `parts`."""
        cells, *rest = zip(*parts, strict=True)
        return Cuts(sparse.vstack(cells, format="csr"), *map(np.concatenate, rest))


@dataclass(frozen=True, eq=False)
class Solution:
    """An optimum: the variables, the true `times`, and each cut's `slack` and dual `price`.

    It is `settled` unless a normalised program needs another pass to place its speed limits.
    """

    variables: Times
    times: Times
    goal: float
    slack: Floats
    prices: Floats
    settled: bool


class Program:
    """Minimises the goal subject to the frame and to the cuts given."""

    def __init__(self, problem: Problem, normalised: bool, least_goal: float) -> None:
        self._courses, self._normalised, self._least_goal = problem.courses, normalised, least_goal
        sizes = [len(times) for times in problem.fastest]
        self.units = [float(times.mean()) for times in problem.fastest]
        self._splits = np.cumsum(sizes)[:-1]
        self._robot = np.repeat(np.arange(len(sizes)), sizes)
        self._cells = sum(sizes)
        self._lowest, self._highest = self.scaled(problem.fastest), self.scaled(problem.slowest)
        self._low, self._high = self._lowest, self._highest
        bases = [course.basis for course in self._courses]
        self._width = self._cells + len(sizes) + sum(b.shape[1] for b in bases if b is not None) + 1
        self._equalities = self._equality_rows()
        self._tangents = sparse.csr_matrix((0, self._width))
        self._frequencies = np.ones(len(sizes))
        self._slow = np.zeros(self._cells, dtype=bool)
        self._exact = np.array([basis is not None for basis in bases])[self._robot]

    def scaled(self, times: Times) -> Floats:
        """The cell variables that stand for `times` when f is 1."""
        return np.concatenate([own / unit for own, unit in zip(times, self.units, strict=True)])

    def cuts(self, rows: list[Floats], goal: float, limit: Floats | float, points: Ints) -> Cuts:
        """Cuts from each robot's (k, n) coefficients on its seconds."""
        blocks = []
        for own, unit in zip(rows, self.units, strict=True):
            own = own * unit
            own[np.abs(own) < 1e-12] = 0.0
            blocks.append(sparse.csr_matrix(own))
        cells = sparse.hstack(blocks, format="csr") if len(blocks) > 1 else blocks[0]
        return Cuts(cells, np.full(len(points), goal), limit + np.zeros(len(points)), points)

    def no_cuts(self) -> Cuts:
        """An empty set of cuts."""
        none = np.zeros(0)
        return Cuts(sparse.csr_matrix((0, self._cells)), none, none, none.astype(np.intp))

    def stay_near(self, times: Times, ratio: float) -> None:
        """Keep each cell of a timed program within a factor `ratio` of `times`."""
        centre = np.clip(self.scaled(times), self._lowest, self._highest)
        self._low = np.maximum(self._lowest, centre / ratio)
        self._high = np.minimum(self._highest, centre * ratio)

    def limit_acceleration(self, times: Times) -> None:
        """Impose the acceleration limits by their tangents at `times`."""
        blocks = [self._tangents[:0]]
        for robot, (course, own) in enumerate(zip(self._courses, times, strict=True)):
            if math.isfinite(course.acceleration):
                cells = np.flatnonzero(self._robot == robot)
                self._exact[cells] = True
                for way in (1, -1):
                    slope, offset = tangents(
                        course.lengths / own, course.lengths, course.acceleration, way
                    )
                    offset /= self.units[robot]
                    terms = [(cells, slope), (np.roll(cells, -way), -1.0)]
                    blocks.append(self._matrix(*terms, (self._cells + robot, offset)))
        self._tangents = sparse.vstack(blocks, format="csr")

    def solve(self, cuts: Cuts, finishing: bool = False) -> Solution | None:
        """The optimum, or None if there is none. `finishing` says that no cut is new."""
        count = len(cuts.points)
        filler = sparse.csr_matrix((count, self._width - self._cells - 1))
        rows = [sparse.hstack([cuts.cells, filler, sparse.csr_matrix(cuts.goal[:, None])])]
        rows.append(self._tangents)
        equalities, totals = self._equalities
        bounds = np.tile([-np.inf, np.inf], (self._width, 1))
        frequencies = slice(self._cells, self._cells + len(self.units))
        bounds[-1, 0] = self._least_goal
        if self._normalised:
            change, limits, room = self._measured_from_limits()
            inequalities = sparse.vstack([sparse.vstack(rows) @ change, limits])
            equalities = equalities @ change
            bounds[: self._cells, 0], bounds[: self._cells, 1] = 0.0, room
            bounds[frequencies, 0] = np.bincount(self._robot) / np.bincount(self._robot, self._high)
        else:
            inequalities = sparse.vstack(rows)
            bounds[: self._cells], bounds[frequencies] = np.c_[self._low, self._high], 1.0

        limit = np.pad(cuts.limit, (0, inequalities.shape[0] - count))
        result = _minimise_last(inequalities, limit, equalities, totals, bounds)
        if result is None:
            return None
        values, settled = result.x, True
        if self._normalised:
            values = change @ values
            pressed = np.abs(result.upper.marginals[: self._cells]) > 1e-9
            settled = self._move_on(values[: self._cells], values[frequencies], pressed, finishing)
        cells = np.split(values[: self._cells], self._splits)
        variables = [own * unit for own, unit in zip(cells, self.units, strict=True)]
        times = [own / f for own, f in zip(variables, values[frequencies], strict=True)]
        prices = -result.ineqlin.marginals[:count]
        return Solution(variables, times, values[-1], result.slack[:count], prices, settled)

    def _measured_from_limits(self) -> tuple[Any, Any, Floats]:
        """Restate f·low ≤ x ≤ f·high with few rows, which is what makes large teams quick.

        Nearly every cell ends at a limit. So each is measured from the limit it was last nearest,
        which is then a plain bound. The far limit is a plain bound too, placed by the last f, and
        gets its true row only in `_exact` cells. Returns the change of variables, those rows and
        the far bounds.
        """
        cells, others = np.arange(self._cells), np.arange(self._cells, self._width)
        frequency, span = self._cells + self._robot, self._high - self._low
        near = np.where(self._slow, self._high, self._low)
        change = sparse.vstack(
            [
                self._matrix((cells, np.where(self._slow, -1.0, 1.0)), (frequency, near)),
                self._matrix((others, 1.0)),
            ]
        )
        exact = np.flatnonzero(self._exact)
        limits = self._matrix((exact, 1.0), (frequency[exact], -span[exact]))
        return change, limits, np.where(self._exact, np.inf, span * self._frequencies[self._robot])

    def _move_on(self, cells: Floats, frequencies: Floats, pressed: Bools, finishing: bool) -> bool:
        """Remember the nearest limits; return whether the far bounds made no difference."""
        low, high = self._low * frequencies[self._robot], self._high * frequencies[self._robot]
        wrong = (cells < low - TOLERANCE) | (cells > high + TOLERANCE) | (pressed & (high > low))
        wrong &= ~self._exact
        if finishing:  # so that passes cannot go on for ever
            self._exact |= wrong
        self._slow, self._frequencies = cells > (low + high) / 2, frequencies
        return not wrong.any()

    def _equality_rows(self) -> tuple[Any, Floats]:
        blocks, totals = [sparse.csr_matrix((0, self._width))], [np.zeros(0)]
        column = self._cells + len(self._courses)
        for robot, course in enumerate(self._courses):
            own = self._matrix((np.flatnonzero(self._robot == robot), 1.0))
            if self._normalised:
                blocks.append(sparse.csr_matrix(own.sum(axis=0)))
                totals.append(np.array([own.shape[0]], dtype=float))
            if course.basis is not None:
                weights = self._matrix((column + np.arange(course.basis.shape[1]), 1.0))
                blocks.append(own - sparse.csr_matrix(course.basis) @ weights)
                totals.append(np.zeros(own.shape[0]))
                column += course.basis.shape[1]
        return sparse.vstack(blocks, format="csr"), np.concatenate(totals)

    def _matrix(self, *terms: tuple[Ints | int, Floats | float]) -> Any:
        """Rows over all variables: each term gives every row a column and a value."""
        count = np.size(terms[0][0])
        columns, values = (
            np.concatenate([np.broadcast_to(item, count) for item in part])
            for part in zip(*terms, strict=True)
        )
        rows = np.tile(np.arange(count), len(terms))
        return sparse.csr_matrix((values, (rows, columns)), shape=(count, self._width))


def _minimise_last(rows: Any, limits: Floats, equalities: Any, totals: Floats, bounds: Floats) -> Any:
    cost = np.zeros(len(bounds))
    cost[-1] = 1.0
    # Presolve costs more than it saves on these small, dense programs.
    for method, presolve in (("highs-ds", False), ("highs-ds", True), ("highs-ipm", True)):
        result = linprog(
            cost, rows, limits, equalities, totals, bounds, method, options={"presolve": presolve}
        )
        if result.success:
            return result
        if result.status == _INFEASIBLE:
            return None
    raise SolverError(f"The LP solver failed: {result.message} Try fewer cells or other units.")
