"""The acceleration limit, as rows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from persist_ros.planning.course.acceleration import tangents
from persist_ros.planning.lp.constraints.base import Rows
from persist_ros.planning.lp.highs import matrix
from persist_ros.planning.lp.layout import Layout
from persist_ros.planning.problem import Problem, Times


@dataclass(frozen=True, eq=False)
class Acceleration:
    """Neighbouring cells with speeds u > v keep (u - v)·u ≤ a·d.

    That gives a cell's neighbour a least time, which is concave in the cell's own time t. Its
    tangent at `times` lies above it, so the row slope·t + offset ≤ t_neighbour is safe, and is
    exact at `times`. Each cell has one row for the next cell and one for the last.
    """

    problem: Problem
    times: Times

    def rows(self, layout: Layout) -> list[Rows]:
        """The tangents, for each robot that has a limit."""
        found = []
        for robot, course in enumerate(self.problem.courses):
            if math.isfinite(course.acceleration):
                driven = self.problem.laps[robot].driven
                cells = layout.cells_of(robot)[driven]
                speeds = course.lengths / self.times[robot][driven]
                for way in (1, -1):
                    slope, offset = tangents(
                        speeds, course.lengths, course.acceleration, way, course.halted
                    )
                    constant = layout.frequency_of(robot), offset / layout.units[robot]
                    terms = (cells, slope), (np.roll(cells, -way), -1.0), constant
                    halt_between = np.roll(course.halted, -1) if way == 1 else course.halted
                    found.append(Rows(matrix(layout.width, *terms)[np.flatnonzero(~halt_between)]))
        return found
