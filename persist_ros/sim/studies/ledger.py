"""What robots on their plans have consumed by any time, without the error of a time step."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.motion import Pose
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.sim.field import Field

_STEPS = 500  # at least, in a lap
_TURN_STEP = math.radians(2)  # of a turn on the spot


class Ledger:
    """Sweeps each robot's footprint round one lap, in steps that never span a vertex or an edge.

    It shares no code with the planner's coverage, so the studies do check the planner's figures.
    """

    def __init__(self, task: Task, robots: Sequence[RobotPlan]) -> None:
        self.lap = max(plan.period for plan in robots)
        self._laps = []
        for robot, plan in zip(task.robots, robots, strict=True):
            field = Field.of(replace(task, robots=(robot,)), np.ones(len(task.points), dtype=bool))
            durations, removals = [0.0], [np.zeros(len(task.points))]
            for dt, start, end in _steps(plan):
                durations.append(dt)
                removals.append(dt * field.removal([start], [end]))
            self._laps.append((np.cumsum(durations), np.cumsum(removals, axis=0)))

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


def _steps(plan: RobotPlan) -> Iterator[tuple[float, Pose | None, Pose | None]]:
    """The seconds of each step of a lap, and the poses at its ends; None if not working."""
    clock = np.r_[0.0, np.cumsum(np.diff(plan.edges) / plan.speeds)]  # less the halts
    even = np.interp(np.linspace(0, clock[-1], _STEPS), clock, plan.edges)
    arcs = np.unique(np.concatenate([plan.path.arcs, plan.edges, even]))
    headings = plan.path.heading_at((arcs[:-1] + arcs[1:]) / 2).tolist()
    places, halts = plan.path.position_at(arcs).tolist(), list(plan.halts)
    for step, dt in enumerate(np.diff(np.interp(arcs, plan.edges, clock)).tolist()):
        (x0, y0), (x1, y1) = places[step : step + 2]
        yaw = float(plan.path.heading_before(arcs[step]))
        while halts and plan.edges[halts[0].cell] <= arcs[step]:
            halt = halts.pop(0)
            count = math.ceil(abs(halt.turn) / _TURN_STEP) or 1
            for _ in range(count):
                start = Pose(x0, y0, yaw) if halt.working else None
                yaw += halt.turn / count
                yield halt.seconds / count, start, Pose(x0, y0, yaw)
        yield dt, Pose(x0, y0, headings[step]), Pose(x1, y1, headings[step])
