"""What robots on their plans have consumed by any time, without the error of a time step."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.motion import Pose
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.sim.field import Field

_STEPS = 500  # at least, in a lap


class Ledger:
    """Sweeps each robot's footprint round one lap, in steps that never span a vertex or an edge.

    It shares no code with the planner's coverage, so the studies do check the planner's figures.
    """

    def __init__(self, task: Task, robots: Sequence[RobotPlan]) -> None:
        self.lap = max(plan.period for plan in robots)
        self._laps = []
        for robot, plan in zip(task.robots, robots, strict=True):
            field = Field(task.points, task.production, [(robot.footprint, robot.consumption)])
            even = np.interp(np.linspace(0, plan.period, _STEPS), plan.times, plan.edges)
            arcs = np.unique(np.concatenate([plan.path.arcs, plan.edges, even]))
            times = np.interp(arcs, plan.edges, plan.times)
            headings = plan.path.heading_at((arcs[:-1] + arcs[1:]) / 2)
            places = pairwise(plan.path.position_at(arcs).tolist())
            steps = [
                dt * field.removal([Pose(x0, y0, yaw)], [Pose(x1, y1, yaw)])
                for ((x0, y0), (x1, y1)), yaw, dt in zip(
                    places, headings, np.diff(times), strict=True
                )
            ]
            self._laps.append((times, np.cumsum([0 * steps[0], *steps], axis=0)))

    def consumed(self, times: Floats) -> Floats:
        """(len(times), m) what could have been taken from each point since time 0."""
        return np.sum([self._one(own, totals, times) for own, totals in self._laps], axis=0)

    @staticmethod
    def _one(own: Floats, totals: Floats, times: Floats) -> Floats:
        laps, rest = np.divmod(times, own[-1])
        place = np.interp(rest, own, np.arange(len(own)))
        step = np.minimum(place.astype(np.intp), len(own) - 2)
        within = totals[step] + (place - step)[:, None] * (totals[step + 1] - totals[step])
        return laps[:, None] * totals[-1] + within
