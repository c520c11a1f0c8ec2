"""Runs of cells that share one variable, which is what makes a large team's LP quick.

Nearly every cell ends at a speed limit, as do its neighbours. So the LP is solved over a few
blocks, and a block is split only where the dual prices show that its cells would part ways.

The test is weak duality. At the present prices, moving one cell alone to its better limit would
lower the goal by some amount, its *gain*. The optimum over single cells is at most the sum of all
gains below the optimum over blocks, so once that sum is negligible the blocks cost nothing.
"""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints

_COARSE = 480  # blocks in the whole team to begin with; an LP this wide takes milliseconds
_MERGES = 12  # after so many passes blocks only split, so the passes must end
_KEEN = 0.02  # share of the best gain that a cell needs to be split off while others gain more
_ALIKE = 1e-3  # neighbours whose slowness differs by less may merge


class Blocks:
    """A partition of all the robots' cells; `robot` gives the owner of each cell."""

    def __init__(self, robot: Ints) -> None:
        size = -(-len(robot) // _COARSE)
        place = np.arange(len(robot)) - np.searchsorted(robot, robot)
        self._always = place % size == 0  # cells that begin a block whatever the prices
        self._starts = self._always.copy()
        self._passes = 0

    @property
    def of_cell(self) -> Ints:
        """The block that each cell is in."""
        return np.cumsum(self._starts) - 1

    @property
    def first_cells(self) -> Ints:
        """The first cell of each block."""
        return np.flatnonzero(self._starts)

    def isolate(self, cells: Bools) -> None:
        """Give each of `cells`, which are whole robots, a block of its own for good."""
        self._always |= cells
        self._starts |= cells

    def refine(self, slowness: Floats, costs: Floats, tolerance: float) -> bool:
        """Redraw the blocks, unless single cells could gain no more than `tolerance` in all.

        `slowness` runs from 0 at a cell's top speed to 1 at its least. `costs` is the change in
        the goal, at the present prices, for each unit of it. Returns whether anything changed.
        """
        gains = np.where(costs > 0, costs * slowness, -costs * (1 - slowness))
        if gains.sum() <= tolerance:
            return False
        # Split where a cell wishes to go faster, go slower or stay, and its neighbour does not.
        for least in (_KEEN * gains.max(), 0.0):
            wish = np.sign(costs) * (gains > least)
            splits = np.diff(wish, prepend=wish[0]) != 0
            if (splits & ~self._starts).any():
                break
        else:
            return False  # what remains is the solver's own rounding
        # Merge the neighbours that ended alike, which keeps the present optimum within reach.
        self._passes += 1
        if self._passes <= _MERGES:
            self._starts = self._always | (np.abs(np.diff(slowness, prepend=0)) > _ALIKE)
        self._starts |= splits
        return True
