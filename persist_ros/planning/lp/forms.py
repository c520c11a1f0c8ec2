"""The two forms that a program can take. They differ in how they hold the speed limits."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from persist_ros.model.arrays import Bools, Floats
from persist_ros.planning.lp.blocks import Blocks
from persist_ros.planning.lp.highs import matrix
from persist_ros.planning.lp.layout import Layout
from persist_ros.planning.problem import Times

_LARGE_TEAM = 3000  # cells, past which the last 0.1 % of the goal takes most of the time


class Unknowns(NamedTuple):
    """The variables y that the solver is given, where (x, f) = `change`·y.

    The speed limits are `limits`·y ≤ 0, and `bounds`, a (least, most) pair for each y.
    """

    change: Any
    limits: Any
    bounds: Floats


class Form(ABC):
    """How the variables of `layout` are put to the solver. A `large` one is solved roughly."""

    large = False

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    @abstractmethod
    def unknowns(self, tied: Bools) -> Unknowns:
        """The solver's variables. `tied` marks the cells that some constraint's rows hold."""

    def sums(self) -> tuple[Any, Floats]:
        """Rows on (x, f) that the form holds equal to these totals."""
        return sparse.csr_matrix((0, self.layout.width)), np.zeros(0)

    def refine(self, values: Floats, costs: Floats, tolerance: float) -> bool:
        """Choose better unknowns if they could gain over `tolerance`, and say whether it did.

        `values` are (x, f) at an optimum, and `costs` the goal's change for a unit of each.
        """
        return False


class Timed(Form):
    """Every f is 1, so the cell variables are times and the speed limits are their bounds."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self._low, self._high = layout.lowest, layout.highest

    def stay_near(self, times: Times, ratio: float) -> None:
        """Keep each cell within a factor `ratio` of `times`."""
        layout = self.layout
        centre = np.clip(layout.scaled(times), layout.lowest, layout.highest)
        self._low = np.maximum(layout.lowest, centre / ratio)
        self._high = np.minimum(layout.highest, centre * ratio)

    def unknowns(self, tied: Bools) -> Unknowns:
        """(x, f) themselves."""
        width = self.layout.width
        bounds = np.vstack([np.c_[self._low, self._high], np.ones((self.layout.robots, 2))])
        return Unknowns(sparse.eye(width, format="csr"), sparse.csr_matrix((0, width)), bounds)


class Normalised(Form):
    """The paper's team LP: each robot's x have a fixed sum, and so are shares of its lap.

    A team's capacity Σ c·τ/T is then linear in x, although every robot has a period of its own.
    """

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout)
        self.large = layout.robots > 1 and layout.cells > _LARGE_TEAM
        self._blocks = Blocks(layout.robot)
        self._span = layout.highest - layout.lowest

    def sums(self) -> tuple[Any, Floats]:
        """Each robot's x add up to its number of cells, which keeps them about 1."""
        layout = self.layout
        places = layout.robot, np.arange(layout.cells)
        rows = sparse.csr_matrix((np.ones(layout.cells), places), (layout.robots, layout.width))
        return rows, np.bincount(layout.robot).astype(float)

    def unknowns(self, tied: Bools) -> Unknowns:
        """One z for each block of cells, then f, with x = f·lowest + z·(highest - lowest).

        The speed limits of a whole block are then the single row z ≤ f, and z ≥ 0.
        """
        layout, blocks = self.layout, self._blocks
        blocks.isolate(np.isin(layout.robot, layout.robot[tied]))
        first = blocks.first_cells
        count, width = len(first), len(first) + layout.robots
        cells = matrix(width, (blocks.of_cell, self._span), (count + layout.robot, layout.lowest))
        frequencies = matrix(width, (count + np.arange(layout.robots), 1.0))
        limits = matrix(width, (np.arange(count), 1.0), (count + layout.robot[first], -1.0))
        slowest = np.bincount(layout.robot) / np.bincount(layout.robot, layout.highest)
        bounds = np.c_[np.r_[np.zeros(count), slowest], np.full(width, np.inf)]
        return Unknowns(sparse.vstack([cells, frequencies], format="csr"), limits, bounds)

    def refine(self, values: Floats, costs: Floats, tolerance: float) -> bool:
        """Split the blocks whose cells would part ways."""
        layout, span = self.layout, self._span
        times = values[: layout.cells] / values[layout.cells + layout.robot]
        slowness = (times - layout.lowest) / np.where(span, span, 1.0)
        return self._blocks.refine(slowness, costs[: layout.cells] * span, tolerance)
