"""A smooth basis for the speeds, as rows."""

from __future__ import annotations

from dataclasses import dataclass

from scipy import sparse

from persist_ros.planning.lp.constraints.base import Rows
from persist_ros.planning.lp.highs import matrix
from persist_ros.planning.lp.layout import Layout
from persist_ros.planning.problem import Problem


@dataclass(frozen=True, eq=False)
class Basis:
    """The times of a robot's cells are a weighted sum of its basis functions: t = B·w."""

    problem: Problem

    def rows(self, layout: Layout) -> list[Rows]:
        """One equality for each cell, with the weights as variables of their own."""
        return [
            Rows(
                matrix(layout.width, (layout.cells_of(robot)[self.problem.laps[robot].driven], 1)),
                -sparse.csr_matrix(course.basis),
                equal=True,
            )
            for robot, course in enumerate(self.problem.courses)
            if course.basis is not None
        ]
