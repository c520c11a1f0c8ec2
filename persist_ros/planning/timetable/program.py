"""The linear program for one step from a draft, with the order of all visits and passages fixed.

The variables are the cell times of each kind of robot, as in `Layout`; every robot's phase; and
one variable for each term of `Judge.cost`. The rows are

    a point's gain over a window ≤ peak
    what a point needs in a cycle + surplus - what is consumed there ≤ surplus forgone + shortfall
    guard + comfort - the headway in a box ≤ comfort forgone + overlap
    laps·period = cycle, for every robot

with the acceleration limits and bases of any other plan.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.planning.analysis.periodic import Moments
from persist_ros.planning.lp.constraints.acceleration import Acceleration
from persist_ros.planning.lp.constraints.basis import Basis
from persist_ros.planning.lp.highs import minimise_last, widened
from persist_ros.planning.lp.layout import Layout
from persist_ros.planning.lp.rows import elapsed_rows
from persist_ros.planning.timetable import trials
from persist_ros.planning.timetable.fleet import Draft
from persist_ros.planning.timetable.trials import Judge

PEAK, SHORTFALL, OVERLAP = range(3)
_PHASE_STEP = 0.15  # laps by which a phase may move, for each unit of the radius


class Models(NamedTuple):
    """Rows with `slopes`·(x, f, phases) + `constants` ≤ the term of the cost named in `terms`.

    Each is on behalf of one of `owners`, a point or a box.
    """

    slopes: Any
    constants: Floats
    terms: Ints
    owners: Ints

    def select(self, rows: Bools) -> Models:
        """Some of the rows."""
        return Models._make(part[np.flatnonzero(rows)] for part in self)

    @staticmethod
    def join(*parts: Models) -> Models:
        """All the rows of `parts`."""
        slopes, *rest = zip(*parts, strict=True)
        return Models(sparse.vstack(slopes, format="csr"), *map(np.concatenate, rest))


class Step(NamedTuple):
    """The LP's `draft`, the `cost` and `peak` that it expects, and each model's `slack`."""

    draft: Draft
    cost: float
    peak: float
    slack: Floats


class StepProgram:
    """Writes and solves the LPs for the drafts that `judge` tries."""

    def __init__(self, judge: Judge) -> None:
        self._judge, self._fleet = judge, judge.fleet
        self._layout = Layout(self._fleet.distinct)
        self._width = self._layout.width + len(self._fleet.robots)
        self._bases = Basis(self._fleet.distinct).rows(self._layout)

    def variables(self, draft: Draft) -> Floats:
        """(x, f, phases) for `draft`."""
        cells = self._layout.scaled([draft.times[robot] for robot in self._fleet.firsts])
        return np.r_[cells, np.ones(self._layout.robots), draft.phases / self._judge.lap]

    def slopes(self, moments: Moments, draft: Draft) -> Any:
        """Sparse rows that give the sums of `moments` from the variables, near `draft`."""
        layout, count = self._layout, len(moments.weights)
        rows = np.zeros((count, self._width))
        row, column = np.nonzero(moments.weights)
        robots = moments.robots[row, column]
        seconds, laps, weights = (part[row, column] for part in moments[1:])
        np.add.at(rows, (row, layout.width + robots), weights * self._judge.lap)
        for kind, first in enumerate(self._fleet.firsts):
            own, times = self._fleet.kinds[robots] == kind, draft.times[first]
            begins, size = np.cumsum(times) - times, len(times)
            cell = np.clip(np.searchsorted(begins, seconds[own], side="right") - 1, 0, size - 1)
            share = (seconds[own] - begins[cell]) / np.maximum(times[cell], 1e-300)
            within = elapsed_rows(count, size, row[own], cell, share, weights[own])
            lapped = np.bincount(row[own], weights[own] * laps[own], count)[:, None]
            rows[:, layout.cells_of(kind)] = (within + lapped) * layout.units[kind]
        rows[np.abs(rows) < 1e-11 * np.abs(rows).max(initial=0.0)] = 0.0
        return sparse.csr_matrix(rows)

    def solve(self, models: Models, centre: Draft, radius: float) -> Step | None:
        """The best draft whose cells are within a factor 1 + `radius` of those of `centre`."""
        layout, fleet, width = self._layout, self._fleet, self._width
        weights = sum(rows.own.shape[1] for rows in self._bases)
        total = width + weights + 6
        peak, soft, goal = total - 6, total - 3, total - 1  # the hard terms follow the peak

        count, eased = len(models.terms), np.flatnonzero(models.terms != PEAK)
        columns = np.r_[peak + models.terms, soft - SHORTFALL + models.terms[eased]]
        places = np.r_[np.arange(count), eased], columns
        terms = sparse.csr_matrix((np.ones(len(columns)), places), (count, total))
        periods = np.zeros((layout.robots, total))
        for kind, first in enumerate(fleet.firsts):
            seconds = layout.units[kind] * centre.laps[first] / centre.laps.max()
            periods[kind, layout.cells_of(kind)] = seconds / self._judge.lap
        cost = trials.CYCLE_PRICE * periods[:1]
        cost[0, peak:soft] = 1.0, trials.SHORTFALL_PRICE, trials.OVERLAP_PRICE
        cost[0, soft:] = trials.SURPLUS_PRICE, trials.COMFORT_PRICE, -1.0
        ramps = Acceleration(fleet.distinct, [centre.times[r] for r in fleet.firsts]).rows(layout)
        rows = sparse.vstack(
            [
                widened(models.slopes, total) - terms,
                sparse.csr_matrix(cost),
                *(widened(ramp.shared, total) for ramp in ramps),
            ]
        )
        equalities = [sparse.csr_matrix(periods[1:] - periods[0])]
        if self._bases:
            shared = widened(sparse.vstack([rows.shared for rows in self._bases]), width)
            own = sparse.block_diag([rows.own for rows in self._bases])
            equalities.append(widened(sparse.hstack([shared, own]), total))
        equal = sparse.vstack(equalities)

        bounds = np.tile([-np.inf, np.inf], (total, 1))
        bounds[:width] = self._bounds(centre, radius)
        bounds[peak:goal, 0], bounds[soft:goal, 1] = 0.0, (self._judge.surplus, trials.COMFORT)
        limits = np.pad(-models.constants, (0, rows.shape[0] - count))
        found = minimise_last(
            rows, limits, equal, np.zeros(equal.shape[0]), bounds, np.zeros(0), False
        )
        if found is None:
            return None
        cells = np.clip(found.values[: layout.cells], layout.lowest, layout.highest)
        phases = found.values[layout.width : width] * self._judge.lap
        draft = Draft(fleet.shared_out(layout.unscaled(cells)), phases, centre.laps)
        height = float(found.values[peak]) * self._judge.scale
        return Step(draft, float(found.values[goal]), height, found.slack[:count])

    def _bounds(self, centre: Draft, radius: float) -> Floats:
        layout, at = self._layout, self.variables(centre)
        cells = np.clip(at[: layout.cells], layout.lowest, layout.highest)
        low = np.maximum(layout.lowest, cells / (1 + radius))
        high = np.minimum(layout.highest, cells * (1 + radius))
        moves = _PHASE_STEP * min(radius, 1.0) * centre.cycle / centre.laps / self._judge.lap
        moves[0] = 0.0  # only differences of phase matter
        phases = at[layout.width :]
        return np.vstack(
            [np.c_[low, high], np.ones((layout.robots, 2)), np.c_[phases - moves, phases + moves]]
        )
