"""The frame that all the linear programs share.

A program minimises one variable, the goal, over the cell times. It is built from three things,
and knows none of them by name:

- a `Form`, which holds the speed limits;
- the `Constraint`s imposed on it, which stay until they are replaced;
- the `Cuts` of an objective, which tie the goal to the times and change from round to round.

The columns are the solver's unknowns for the cells, the constraints' own variables, and the goal.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.planning.lp.constraints.base import Constraint, Rows
from persist_ros.planning.lp.forms import Form
from persist_ros.planning.lp.highs import minimise_last, widened
from persist_ros.planning.lp.lap_time import minimise_over_lap
from persist_ros.planning.problem import Times

TOLERANCE = 3e-7  # on rows of about unit size; HiGHS holds them to 1e-7
_ROUGH = 1e-3  # share of the goal at which a large program's long tail is cut off
_NEGLIGIBLE = 1e-5  # a gain, as a share of the goal, that is not worth another round


class Cuts(NamedTuple):
    """Rows `cells`·x + `goal`·g ≤ `limit`, each on behalf of one of `points`."""

    cells: Any  # sparse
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

    It is `settled` unless the form of the program has since been refined, and could gain more.
    """

    values: Floats  # of every column
    variables: Times
    times: Times
    goal: float
    slack: Floats
    prices: Floats
    settled: bool


class Program:
    """Minimises the goal, down to `least_goal` at most, which keeps the first round bounded."""

    def __init__(self, form: Form, least_goal: float, constraints: Iterable[Constraint]) -> None:
        self.form, self.layout, self._least_goal = form, form.layout, least_goal
        self._imposed: dict[type, list[Rows]] = {}
        self.impose(*constraints)

    def impose(self, *constraints: Constraint) -> None:
        """Add each constraint, in place of any earlier one of its kind."""
        self._imposed |= {type(each): each.rows(self.layout) for each in constraints}
        parts = [rows for kind in self._imposed.values() for rows in kind]
        self._inequalities, self._equalities, self._totals = self._assemble(parts)
        self._tied = np.zeros(self.layout.width, dtype=bool)
        for rows in parts:
            self._tied[rows.shared.indices] = True

    def tolerance(self, goal: float) -> float:
        """By how much a row may be broken."""
        if self.form.large:
            return _ROUGH * abs(goal) + _NEGLIGIBLE
        return TOLERANCE * max(1.0, abs(goal))

    def cuts(self, rows: list[Floats], goal: float, limit: Floats | float, points: Ints) -> Cuts:
        """Cuts from each robot's (k, n) coefficients on its seconds."""
        parts = []
        for own, unit in zip(rows, self.layout.units, strict=True):
            own = own * unit
            own[np.abs(own) < 1e-12] = 0.0  # what cancellation leaves would fill the matrix
            parts.append(sparse.csr_matrix(own))
        cells = sparse.hstack(parts, format="csr") if len(parts) > 1 else parts[0]
        return Cuts(cells, np.full(len(points), goal), limit + np.zeros(len(points)), points)

    def no_cuts(self) -> Cuts:
        """An empty set of cuts."""
        none = np.zeros(0)
        return Cuts(sparse.csr_matrix((0, self.layout.cells)), none, none, none.astype(np.intp))

    def solve(self, cuts: Cuts, cushion: float = 0.0) -> Solution | None:
        """The optimum, or None if there is none.

        Among equal optima, it prefers those that leave up to `cushion` of slack in each cut.
        """
        layout, count, width = self.layout, len(cuts.points), self._equalities.shape[1]
        own = widened(cuts.cells, width - 1), sparse.csr_matrix(cuts.goal[:, None])
        rows = sparse.vstack([sparse.hstack(own), self._inequalities], format="csr")

        # Restate the rows in the form's unknowns. The variables after those are free.
        unknowns, free = self.form.unknowns(self._tied[: layout.cells]), width - layout.width
        change = sparse.block_diag([unknowns.change, sparse.eye(free)], format="csr")
        bounds = np.vstack([unknowns.bounds, np.tile([-np.inf, np.inf], (free, 1))])
        bounds[-1, 0] = self._least_goal
        inequalities = sparse.vstack([rows @ change, widened(unknowns.limits, len(bounds))])
        limits = np.pad(cuts.limit, (0, inequalities.shape[0] - count))
        cushions = np.full(count if cushion and not self.form.large else 0, cushion)
        equalities = self._equalities @ change
        program = inequalities, limits, equalities, self._totals, bounds, cushions
        if layout.robots == 1:
            result = minimise_over_lap(unknowns.change.shape[1] - 1, *program)
        else:
            result = minimise_last(*program, self.form.large)
        if result is None:
            return None

        values = change @ result.values
        goal = float(values[-1])
        costs = (
            rows.T @ result.prices[: rows.shape[0]] + self._equalities.T @ result.equality_prices
        )
        refined = self.form.refine(values, costs, self.tolerance(goal) + _NEGLIGIBLE * abs(goal))
        variables = layout.unscaled(values[: layout.cells])
        times = [own / values[layout.frequency_of(robot)] for robot, own in enumerate(variables)]
        slack, prices = result.slack[:count], result.prices[:count]
        return Solution(values, variables, times, goal, slack, prices, not refined)

    def _assemble(self, parts: list[Rows]) -> tuple[Any, Any, Floats]:
        """The standing inequalities, the equalities and their totals, over all the columns."""
        width = self.layout.width + sum(p.own.shape[1] for p in parts if p.own is not None) + 1
        sums, totals = self.form.sums()
        inequalities, equalities = [sparse.csr_matrix((0, width))], [widened(sums, width)]
        column = self.layout.width
        for rows, own, equal in parts:
            if own is not None:
                rows = sparse.hstack([widened(rows, column), own], format="csr")
                column += own.shape[1]
            (equalities if equal else inequalities).append(widened(rows, width))
        stacked = sparse.vstack(equalities, format="csr")
        totals = np.pad(totals, (0, stacked.shape[0] - len(totals)))
        return sparse.vstack(inequalities, format="csr"), stacked, totals
