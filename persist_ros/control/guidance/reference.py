"""A plan as a smooth motion that can be looked up by arc length, in near-constant time."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import replace

import numpy as np

from persist_ros.control.steering.limiter import top_yaw_rate
from persist_ros.control.timeline import Timeline
from persist_ros.model.path import VERTEX_TURN, is_corner, wrap_angle
from persist_ros.model.plan import RobotPlan

_TURN_TIMES = 0.12, 0.4  # the least and most seconds over which the turn at a vertex is spread
_FREE_TURN_TIME = 0.3  # the same for a robot that may turn as fast as it likes


class Reference:
    """The place, heading, speed and curvature that a plan asks for at each arc length.

    `step` is the controller's period. Speeds are those of driving straight through any halts,
    and the heading changes at once where the robot turns on the spot. The tables are lists,
    which Python indexes faster than arrays.
    """

    def __init__(self, plan: RobotPlan, step: float) -> None:
        path = plan.path
        self.plan = plan
        self.length = path.length
        self.top_speed = float(plan.max_speeds.max())
        self.timeline = Timeline(plan)
        self._step = step
        self._driving = (
            Timeline(replace(plan, halts=(), slot=None)) if plan.halts else self.timeline
        )
        self._arcs: list[float] = path.arcs[:-1].tolist()
        self._edges: list[float] = plan.edges[:-1].tolist()
        self._bounds: list[list[float]] = np.column_stack(
            [plan.min_speeds, plan.max_speeds]
        ).tolist()

        pivots = np.zeros(len(path.turns))
        for stand in self.timeline.stands:
            pivots[path.segment_at(stand.arc)] += stand.turn
        turns = np.where(pivots, wrap_angle(path.turns - pivots), path.turns)
        headings = np.cumsum(turns)
        # What is left of each segment's heading, up to whole turns, once smoothed turns are out.
        bases = path.headings[0] - turns[0] + np.cumsum(pivots) - pivots[0]
        self._segments: list[list[float]] = np.column_stack(
            [path.vertices, path.tangents, bases]
        ).tolist()

        rounded = plan.limits.tightest_radius(1.0) > 0
        gentle = 2.5 * VERTEX_TURN / top_yaw_rate(plan.limits, float(plan.speeds.max()))
        sharp = is_corner(turns).any()
        spread = float(np.clip(math.inf if sharp else gentle, *_TURN_TIMES))
        self._turn_time = spread if rounded else _FREE_TURN_TIME
        times = np.array([self._driving.time_at(arc) for arc in [*self._arcs, self.length]])
        self._start = float(times[0])
        self._winding = float(turns.sum())
        self._vertex_times: list[float] = (times[:-1] - times[0]).tolist()
        self._headings: list[float] = headings.tolist()
        self._integrals: list[float] = [0.0, *np.cumsum(headings * np.diff(times)).tolist()]

    def pose_at(self, arc: float) -> tuple[float, float, float]:
        """The x, y and smoothed heading at `arc`."""
        arc %= self.length
        i = bisect_right(self._arcs, arc) - 1
        x, y, cos, sin, base = self._segments[i]
        along = arc - self._arcs[i]
        return x + along * cos, y + along * sin, base + self._heading(self._driving.time_at(arc))

    def bend_at(self, arc: float) -> tuple[float, float]:
        """The smoothed heading at `arc`, and the curvature over the step that follows."""
        arc %= self.length
        now = self._driving.time_at(arc)
        heading = self._heading(now)
        turn = self._heading(now + self._step) - heading
        base = self._segments[bisect_right(self._arcs, arc) - 1][4]
        return base + heading, turn / (self._driving.arc_at(now + self._step) - arc)

    def speeds_at(self, arc: float) -> tuple[float, float, float]:
        """The mean speed over the step from `arc`, and the least and greatest that it allows."""
        arc %= self.length
        distance = self._driving.arc_at(self._driving.time_at(arc) + self._step) - arc
        low, high = self._bounds[bisect_right(self._edges, arc) - 1]
        return min(distance / self._step, high), low, high

    def _heading(self, time: float) -> float:
        """The turn so far, unwrapped and averaged over a short time either side."""
        half = self._turn_time / 2
        return (self._integral(time + half) - self._integral(time - half)) / self._turn_time

    def _integral(self, time: float) -> float:
        period = self._driving.period
        laps, time = divmod(time - self._start, period)
        i = bisect_right(self._vertex_times, time) - 1
        within = self._integrals[i] + self._headings[i] * (time - self._vertex_times[i])
        whole = self._integrals[-1] + self._winding * (period * (laps - 1) / 2 + time)
        return within + laps * whole
