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

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.planning.course.acceleration import tangents
from persist_ros.planning.lp.blocks import Blocks
from persist_ros.planning.lp.highs import matrix, minimise_last
from persist_ros.planning.problem import Problem, Times

TOLERANCE = 3e-7  # on rows of about unit size; HiGHS holds them to 1e-7
_LARGE_TEAM = 3000  # cells


class Cuts(NamedTuple):
    """Rows `cells`·x + `goal`·g ≤ `limit`, each on behalf of one of `points`."""

    cells: Any  # sparse (k, total cells)
    goal: Floats
    limit: Floats
    points: Ints

    def select(self, rows: Bools) -> Cuts:
        """Some of the rows."""
        return Cuts._make(part[np.flatnonzero(rows)] for part in self)

    @staticmethod
    def join(*parts: Cuts) -> Cuts:
        """All the rows of `parts`."""
        cells, *rest = zip(*parts, strict=True)
        return Cuts(sparse.vstack(cells, format="csr"), *map(np.concatenate, rest))


@dataclass(frozen=True, eq=False)
class Solution:
    """An optimum: the variables, the true `times`, and each cut's `slack` and dual `price`.

    It is `settled` unless a normalised program could still gain by splitting its blocks.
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
        self.large = normalised and len(sizes) > 1 and self._cells > _LARGE_TEAM
        self._lowest, self._highest = self.scaled(problem.fastest), self.scaled(problem.slowest)
        self._low, self._high = self._lowest, self._highest
        bases = [course.basis for course in self._courses]
        self._width = self._cells + len(sizes) + sum(b.shape[1] for b in bases if b is not None) + 1
        self._equalities = self._equality_rows()
        self._tangents = sparse.csr_matrix((0, self._width))
        self._blocks = Blocks(self._robot)
        self._blocks.isolate(np.array([basis is not None for basis in bases])[self._robot])

    def tolerance(self, goal: float) -> float:
        """By how much a row may be broken. A large team's LP has a long tail, which is cut off."""
        if self.large:
            return 1e-3 * abs(goal) + 1e-5
        return TOLERANCE * max(1.0, abs(goal))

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
                self._blocks.isolate(self._robot == robot)
                for way in (1, -1):
                    slope, offset = tangents(
                        course.lengths / own, course.lengths, course.acceleration, way
                    )
                    offset /= self.units[robot]
                    terms = (cells, slope), (np.roll(cells, -way), -1.0)
                    blocks.append(matrix(self._width, *terms, (self._cells + robot, offset)))
        self._tangents = sparse.vstack(blocks, format="csr")

    def solve(self, cuts: Cuts, cushion: float = 0.0) -> Solution | None:
        """The optimum, or None if there is none.

        Among equal optima, it prefers those that leave up to `cushion` of slack in each cut.
        """
        count = len(cuts.points)
        filler = sparse.csr_matrix((count, self._width - self._cells - 1))
        rows = sparse.hstack([cuts.cells, filler, sparse.csr_matrix(cuts.goal[:, None])])
        rows = sparse.vstack([rows, self._tangents], format="csr")
        equalities, totals = self._equalities
        change, speed_limits, bounds = self._in_blocks() if self._normalised else self._in_cells()
        bounds = np.vstack([bounds, np.tile([-np.inf, np.inf], (change.shape[1] - len(bounds), 1))])
        bounds[-1, 0] = self._least_goal
        inequalities = sparse.vstack([rows @ change, speed_limits])
        limits = np.pad(cuts.limit, (0, inequalities.shape[0] - count))
        cushions = np.full(count if cushion and not self.large else 0, cushion)
        result = minimise_last(
            inequalities, limits, equalities @ change, totals, bounds, cushions, self.large
        )
        if result is None:
            return None

        values = change @ result.values
        cells, frequencies = values[: self._cells], values[self._cells :][: len(self.units)]
        settled = True
        if self._normalised:
            costs = rows.T @ result.prices[: rows.shape[0]] + equalities.T @ result.equality_prices
            span = self._high - self._low
            slowness = (cells / frequencies[self._robot] - self._low) / np.where(span, span, 1.0)
            tolerance = self.tolerance(values[-1]) + 1e-5 * abs(values[-1])
            settled = not self._blocks.refine(slowness, costs[: self._cells] * span, tolerance)
        cells = np.split(cells, self._splits)
        variables = [own * unit for own, unit in zip(cells, self.units, strict=True)]
        times = [own / f for own, f in zip(variables, frequencies, strict=True)]
        slack, prices = result.slack[:count], result.prices[:count]
        return Solution(variables, times, float(values[-1]), slack, prices, settled)

    def _in_cells(self) -> tuple[Any, Any, Floats]:
        """The LP's own variables as a map to ours, rows for the speed limits, and bounds."""
        bounds = np.vstack([np.c_[self._low, self._high], np.ones((len(self.units), 2))])
        return sparse.eye(self._width, format="csr"), self._tangents[:0], bounds

    def _in_blocks(self) -> tuple[Any, Any, Floats]:
        """The same where x = f·low + z·(high - low), with one z from 0 to f for each block."""
        first = self._blocks.first_cells
        count, rest = len(first), np.arange(self._width - self._cells)
        width = count + len(rest)
        cells = (self._blocks.of_cell, self._high - self._low), (count + self._robot, self._low)
        change = sparse.vstack([matrix(width, *cells), matrix(width, (count + rest, 1.0))])
        limits = matrix(width, (np.arange(count), 1.0), (count + self._robot[first], -1.0))
        slowest = np.bincount(self._robot) / np.bincount(self._robot, self._high)
        least = np.r_[np.zeros(count), slowest]
        return change.tocsr(), limits, np.c_[least, np.full(len(least), np.inf)]

    def _equality_rows(self) -> tuple[Any, Floats]:
        blocks, totals = [sparse.csr_matrix((0, self._width))], [np.zeros(0)]
        column = self._cells + len(self._courses)
        for robot, course in enumerate(self._courses):
            own = matrix(self._width, (np.flatnonzero(self._robot == robot), 1.0))
            if self._normalised:
                blocks.append(sparse.csr_matrix(own.sum(axis=0)))
                totals.append(np.array([own.shape[0]], dtype=float))
            if course.basis is not None:
                weights = matrix(self._width, (column + np.arange(course.basis.shape[1]), 1.0))
                blocks.append(own - sparse.csr_matrix(course.basis) @ weights)
                totals.append(np.zeros(own.shape[0]))
                column += course.basis.shape[1]
        return sparse.vstack(blocks, format="csr"), np.concatenate(totals)
