"""A plan as a smooth motion that can be looked up by arc length, in near-constant time."""

from __future__ import annotations

import math
from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from persist_ros.control.limiter import top_yaw_rate
from persist_ros.model.plan import RobotPlan

_TURN_TIMES = 0.12, 0.4  # the least and most seconds over which the turn at a vertex is spread
_VERTEX_TURN = math.radians(3)  # the most that a vertex of a rounded path turns


class Target(NamedTuple):
    """What the plan asks at one place; `speed` and `curvature` hold for the coming step."""

    x: float
    y: float
    heading: float
    speed: float
    curvature: float
    min_speed: float


class Timetable:
    """Arc length against time, over any number of laps.

    Under an acceleration limit each change of speed becomes a ramp centred in time on the
    cell's edge. Such a ramp gains what it loses, so the robot is on schedule in mid-cell.
    """

    def __init__(self, plan: RobotPlan) -> None:
        self.period = plan.period
        self.length = float(plan.edges[-1])
        speeds, earlier = plan.speeds, np.roll(plan.speeds, 1)
        durations = np.diff(plan.times)
        room = np.minimum(durations, np.roll(durations, 1)) / 2
        half = np.minimum(np.abs(speeds - earlier) / plan.limits.acceleration, room)
        slopes = np.divide(speeds - earlier, 2 * half, out=np.zeros_like(half), where=half > 0)
        times, edges = plan.times[:-1] + half[0], plan.edges[:-1]

        def alternate(ramp: object, cruise: object) -> list[float]:
            return list(map(float, np.array([ramp, cruise]).T.ravel()))

        self._times = alternate(times - half, times + half)
        self._arcs = alternate(edges - half * earlier, edges + half * speeds)
        self._speeds = alternate(earlier, speeds)
        self._slopes = alternate(slopes, np.zeros_like(slopes))

    def arc_at(self, time: float) -> float:
        """The arc length reached at `time`."""
        laps, time = divmod(time, self.period)
        i = bisect_right(self._times, time) - 1
        time -= self._times[i]
        mean_speed = self._speeds[i] + self._slopes[i] * time / 2
        return laps * self.length + self._arcs[i] + mean_speed * time

    def time_at(self, arc: float) -> float:
        """The time at which `arc` is reached."""
        laps, arc = divmod(arc - self._arcs[0], self.length)
        i = bisect_right(self._arcs, arc + self._arcs[0]) - 1
        arc += self._arcs[0] - self._arcs[i]
        speed = self._speeds[i]
        final = math.sqrt(max(speed * speed + 2 * self._slopes[i] * arc, 0.0))
        return laps * self.period + self._times[i] + 2 * arc / (speed + final)


class Reference:
    """The place, heading, speed and curvature that a plan asks for at each arc length.

    `step` is the controller's period; `lookahead` takes speed and curvature from that many
    seconds further on. The tables are lists, which Python indexes faster than arrays.
    """

    def __init__(self, plan: RobotPlan, step: float, lookahead: float = 0.0) -> None:
        path = plan.path
        self.plan = plan
        self.length = path.length
        self._step = step
        # Only gradual changes are anticipated. An instant one, taken early, is simply misplaced.
        rounded = plan.limits.tightest_radius(1.0) > 0
        self._turn_lead = lookahead if rounded else 0.0
        self._speed_lead = lookahead if math.isfinite(plan.limits.acceleration) else 0.0
        gentle = 2.5 * _VERTEX_TURN / top_yaw_rate(plan.limits, float(plan.speeds.max()))
        sharp = np.abs(path.turns).max() > 1.01 * _VERTEX_TURN
        self._turn_time = float(np.clip(math.inf if sharp or not rounded else gentle, *_TURN_TIMES))
        self._timetable = Timetable(plan)
        self._arcs: list[float] = path.arcs[:-1].tolist()
        self._segments: list[list[float]] = np.hstack([path.vertices, path.tangents]).tolist()
        self._edges: list[float] = plan.edges[:-1].tolist()
        self._bounds: list[list[float]] = np.column_stack(
            [plan.min_speeds, plan.max_speeds]
        ).tolist()

        times = np.array([self._timetable.time_at(arc) for arc in [*self._arcs, self.length]])
        headings = path.headings[0] + np.cumsum(path.turns) - path.turns[0]
        self._start = float(times[0])
        self._winding = float(path.turns.sum())
        self._vertex_times: list[float] = (times[:-1] - times[0]).tolist()
        self._headings: list[float] = headings.tolist()
        self._integrals: list[float] = [0.0, *np.cumsum(headings * np.diff(times)).tolist()]

    def pose_at(self, arc: float) -> tuple[float, float, float]:
        """The x, y and smoothed heading at `arc`."""
        arc %= self.length
        i = bisect_right(self._arcs, arc) - 1
        x, y, cos, sin = self._segments[i]
        along = arc - self._arcs[i]
        return x + along * cos, y + along * sin, self._heading(self._timetable.time_at(arc))

    def target_at(self, arc: float) -> Target:
        """The target for a robot that has reached `arc`."""
        arc %= self.length
        now = self._timetable.time_at(arc)
        turning, ramping = now + self._turn_lead, now + self._speed_lead
        turn = self._heading(turning + self._step) - self._heading(turning)
        distance = self._timetable.arc_at(ramping + self._step) - self._timetable.arc_at(ramping)
        low, high = self._bounds[bisect_right(self._edges, arc) - 1]
        return Target(*self.pose_at(arc), min(distance / self._step, high), turn / distance, low)

    def _heading(self, time: float) -> float:
        """The polyline's heading, unwrapped and averaged over a short time either side."""
        half = self._turn_time / 2
        return (self._integral(time + half) - self._integral(time - half)) / self._turn_time

    def _integral(self, time: float) -> float:
        period = self._timetable.period
        laps, time = divmod(time - self._start, period)
        i = bisect_right(self._vertex_times, time) - 1
        within = self._integrals[i] + self._headings[i] * (time - self._vertex_times[i])
        whole = self._integrals[-1] + self._winding * (period * (laps - 1) / 2 + time)
        return within + laps * whole
