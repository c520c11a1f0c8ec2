"""Which variable of a linear program stands for which cell, and in what unit."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning.problem import Problem, Times


class Layout:
    """The cell variables x: every robot's cells in turn, followed by a frequency f for each robot.

    A cell takes x·unit/f seconds. Each robot's unit is the mean time of its cells at top speed,
    so that the variables are about 1 and the solver's tolerances are relative. `robot` gives the
    owner of each cell. The speed limits are f·`lowest` ≤ x ≤ f·`highest`.
    """

    def __init__(self, problem: Problem) -> None:
        sizes = [len(times) for times in problem.fastest]
        self._starts = np.cumsum([0, *sizes])
        self.units = [float(times.mean()) for times in problem.fastest]
        self.robot = np.repeat(np.arange(len(sizes)), sizes)
        self.cells, self.robots = sum(sizes), len(sizes)
        self.lowest, self.highest = self.scaled(problem.fastest), self.scaled(problem.slowest)

    @property
    def width(self) -> int:
        """How many cell variables and frequencies there are."""
        return self.cells + self.robots

    def cells_of(self, robot: int) -> Ints:
        """The columns of one robot's cells."""
        return np.arange(self._starts[robot], self._starts[robot + 1])

    def frequency_of(self, robot: int) -> int:
        """The column of one robot's frequency."""
        return self.cells + robot

    def scaled(self, times: Times) -> Floats:
        """The cell variables that stand for `times` when f is 1."""
        return np.concatenate([own / unit for own, unit in zip(times, self.units, strict=True)])

    def unscaled(self, cells: Floats) -> Times:
        """The times that the cell variables stand for when f is 1."""
        parts = np.split(cells, self._starts[1:-1])
        return [own * unit for own, unit in zip(parts, self.units, strict=True)]
