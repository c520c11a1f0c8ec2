"""A plan as a motion in time: cruises, ramps between them, and stands."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from persist_ros.model.plan import Halt, RobotPlan


class Stand(NamedTuple):
    """The robot is at rest at `arc` from `arrival` seconds into the lap, for `halts` in turn.

    Their seconds are those spent at rest: the plan's, less what braking and setting off lose.
    """

    arc: float
    arrival: float
    halts: tuple[Halt, ...]

    @property
    def seconds(self) -> float:
        """How long the robot is at rest."""
        return sum(halt.seconds for halt in self.halts)

    @property
    def turn(self) -> float:
        """The radians that it turns meanwhile."""
        return sum(halt.turn for halt in self.halts)

    def at(self, elapsed: float) -> tuple[Halt, float]:
        """The halt in force `elapsed` seconds after the arrival, and the radians turned by then."""
        turned = 0.0
        for halt in self.halts:
            if elapsed < halt.seconds:
                return halt, turned + halt.turn * max(elapsed, 0.0) / (halt.seconds or 1.0)
            elapsed -= halt.seconds
            turned += halt.turn
        return self.halts[-1], turned


class Timeline:
    """Arc length against time, over any number of laps, with the same zero as the plan's `times`.

    Under an acceleration limit each change of speed becomes a ramp centred in time on the
    cell's edge. Such a ramp gains what it loses, so the robot is on schedule in mid-cell. Where
    the robot halts, one ramp brings it to rest and another sets it off.
    """

    def __init__(self, plan: RobotPlan) -> None:
        self.period = plan.period
        self.length = float(plan.edges[-1])
        speeds, earlier, rests = plan.speeds, np.roll(plan.speeds, 1), plan.rests
        room, acceleration = np.diff(plan.edges) / speeds / 2, plan.limits.acceleration
        half = np.minimum(
            np.abs(speeds - earlier) / acceleration, np.minimum(room, np.roll(room, 1))
        )
        braking = np.minimum(earlier / acceleration / 2, np.roll(room, 1))
        leaving = np.minimum(speeds / acceleration / 2, room)
        fit = np.minimum(rests / np.maximum(braking + leaving, 1e-300), 1.0)
        braking, leaving = braking * fit, leaving * fit

        # Each cell has four pieces: braking, standing, a ramp and a cruise. Some take no time.
        halted, times, edges = rests > 0, plan.times[:-1], plan.edges[:-1]
        before, ramp = np.where(halted, braking, half), np.where(halted, leaving, half)
        stand_time, stand_arc = times + braking - half * ~halted, edges - half * earlier * ~halted
        lowest = earlier * ~halted
        self._times = _weave(times - before, stand_time, times + rests - ramp, times + rests + ramp)
        self._arcs = _weave(edges - before * earlier, stand_arc, stand_arc, edges + ramp * speeds)
        self._speeds = _weave(earlier, lowest, lowest, speeds)
        slopes = _slope(-earlier, braking), 0 * speeds, _slope(speeds - lowest, ramp), 0 * speeds
        self._slopes = _weave(*slopes)

        self.stands = [
            Stand(
                _snap(plan, cell),
                float(stand_time[cell]),
                _at_rest(list(halts), float(braking[cell]), float(leaving[cell])),
            )
            for cell, halts in groupby(plan.halts, key=lambda halt: halt.cell)
        ]
        self._arrivals = [stand.arrival for stand in self.stands]

    def arc_at(self, time: float) -> float:
        """The arc length reached at `time`."""
        laps, time = divmod(time - self._times[0], self.period)
        time += self._times[0]
        i = bisect_right(self._times, time) - 1
        time -= self._times[i]
        mean_speed = self._speeds[i] + self._slopes[i] * time / 2
        return laps * self.length + self._arcs[i] + mean_speed * time

    def time_at(self, arc: float) -> float:
        """The time at which `arc` is reached; for the place of a stand, at which it is left."""
        laps, arc = divmod(arc - self._arcs[0], self.length)
        i = bisect_right(self._arcs, arc + self._arcs[0]) - 1
        arc += self._arcs[0] - self._arcs[i]
        speed = self._speeds[i]
        final = math.sqrt(max(speed * speed + 2 * self._slopes[i] * arc, 0.0))
        return laps * self.period + self._times[i] + 2 * arc / (speed + final or 1.0)

    def stand_at(self, time: float) -> tuple[Stand, float] | None:
        """The stand that the robot is in at `time`, if any, and the seconds since it arrived."""
        if not self.stands:
            return None
        stand = self.stands[bisect_right(self._arrivals, time % self.period) - 1]
        elapsed = (time - stand.arrival) % self.period
        return (stand, elapsed) if elapsed <= stand.seconds else None


def _weave(*pieces: object) -> list[float]:
    """One list from several arrays, taking an item from each in turn."""
    return list(np.array(pieces).T.ravel().tolist())


def _slope(change: object, half: np.ndarray) -> object:
    return np.divide(np.asarray(change), 2 * half, out=np.zeros_like(half), where=half > 0)


def _snap(plan: RobotPlan, cell: int) -> float:
    """The arc length of a cell's start, or of the vertex that it is meant to be."""
    arc, arcs = float(plan.edges[cell]), plan.path.arcs[:-1]
    nearest = float(arcs[np.argmin(np.abs(arcs - arc))])
    return nearest if abs(nearest - arc) < 1e-6 * plan.path.length else arc


def _at_rest(halts: list[Halt], braking: float, leaving: float) -> tuple[Halt, ...]:
    """`halts` without the first `braking` seconds and the last `leaving`."""
    ends = np.cumsum([0.0, *(halt.seconds for halt in halts)])
    seconds = np.diff(np.clip(ends, braking, max(ends[-1] - leaving, braking))).tolist()
    return tuple(replace(halt, seconds=own) for halt, own in zip(halts, seconds, strict=True))
