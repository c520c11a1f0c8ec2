"""One lap as a row of cells, in which standing still is a cell like any other."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.path import Path
from persist_ros.model.plan import Halt, RobotPlan


class Lap:
    """The cells of a course, with a cell of fixed time for each halt and a last one for `waits`.

    Coverage and the rows of the LPs name a moment of the lap by its distance along the course,
    which stands still during a halt. So each fixed cell is lent the length `pause`, and a *mark*
    is an arc length plus the pauses before it. `edges` are marks. `driven` lists the cells that
    the robot drives, and `halted` the cell of each halt, which is at the arc length `halt_arcs`.
    With no halts and no waits, marks are arc lengths and every cell is driven.
    """

    def __init__(
        self, path: Path, edges: Floats, halts: Sequence[Halt] = (), waits: float = 0.0
    ) -> None:
        self.path, self.halts, self.waits = path, tuple(halts), waits
        count = len(edges) - 1
        before = np.array([halt.cell for halt in halts], dtype=np.intp)
        self.lengths, self.pause = np.diff(edges), float(edges[-1] / count)
        self.halt_arcs: Floats = edges[before]
        self.halted: Ints = before + np.arange(len(before))
        self.driven: Ints = np.arange(count) + np.searchsorted(before, np.arange(count), "right")

        self._fixed = np.zeros(count + len(halts) + (waits > 0))
        self._fixed[self.halted] = [halt.seconds for halt in halts]
        self._fixed[count + len(halts) :] = waits
        moves = np.zeros(len(self._fixed) + 1, dtype=np.intp)
        moves[self.driven + 1] = 1
        passed = np.cumsum(moves)  # driven cells before each edge
        self.edges: Floats = edges[passed] + self.pause * (np.arange(len(passed)) - passed)

    @staticmethod
    def of(plan: RobotPlan, waits: float = 0.0) -> Lap:
        """The lap that `plan` drives."""
        return Lap(plan.path, plan.edges, plan.halts, waits)

    @property
    def halt_poses(self) -> list[tuple[float, float, float]]:
        """The x, y and heading at the start of each halt."""
        places = self.path.position_at(self.halt_arcs).tolist()
        arriving = self.path.heading_before(self.halt_arcs).tolist()
        turned: dict[int, float] = {}
        poses = []
        for halt, (x, y), heading in zip(self.halts, places, arriving, strict=True):
            poses.append((x, y, heading + turned.get(halt.cell, 0.0)))
            turned[halt.cell] = turned.get(halt.cell, 0.0) + halt.turn
        return poses

    def times(self, speeds: Floats) -> Floats:
        """The seconds in every cell, given the `speeds` in those that are driven."""
        times = self._fixed.copy()
        times[self.driven] = self.lengths / speeds
        return times

    def speeds(self, times: Floats) -> Floats:
        """The speeds in the driven cells, given the `times` in all."""
        return self.lengths / times[self.driven]

    def marks(self, arcs: Floats) -> Floats:
        """The mark at which the robot arrives at each of `arcs`."""
        return arcs + self.pause * np.searchsorted(self.halt_arcs, arcs)
