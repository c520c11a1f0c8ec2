"""How an autopilot flies a mission, as far as the field can tell.

It takes a waypoint as reached one acceptance radius early. There the next leg's speed takes
effect, and the vehicle cuts the corner to join that leg one radius past the waypoint. It brakes
ahead of corners and holds, but not ahead of a change of speed, which it has not read yet.
"""

from __future__ import annotations

import math

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.mission import Legs
from persist_ros.model.path import Path
from persist_ros.model.plan import Halt, RobotPlan
from persist_ros.model.robot import Limits

_ACCELERATION = 3.0  # m/s², PX4's MPC_ACC_HOR
_CORNERING = 0.5  # the share of the acceleration that PX4 plans corners with (MPC_XY_TRAJ_P)
_CORNER = np.linspace(0, 1, 7)[:, None]
_STRAIGHT = (1 - np.cos(np.linspace(0, np.pi, 13)[1:-1, None])) / 2  # fine where speeds change
_FITS = 12  # rounds that match the commanded speeds to the times wanted


def acceleration_of(limits: Limits) -> float:
    """The m/s² that the autopilot is taken to use."""
    return limits.acceleration if math.isfinite(limits.acceleration) else _ACCELERATION


class Flight:
    """The curve that is flown along `legs`. It starts where the first waypoint is accepted.

    A *stretch* is the part of it on which one leg's speed holds; `edges` are their arc lengths.
    """

    def __init__(self, legs: Legs, limits: Limits) -> None:
        acceleration = acceleration_of(limits)
        self.legs, self.acceleration = legs, acceleration
        line = Path(legs.waypoints)
        cuts = np.where(legs.holds > 0, 0.0, legs.radius)[:, None]
        entries = legs.waypoints - cuts * np.roll(line.tangents, 1, axis=0)
        exits = legs.waypoints + cuts * line.tangents
        corners = [
            (1 - _CORNER) ** 2 * entry + 2 * _CORNER * (1 - _CORNER) * at + _CORNER**2 * leave
            if hold == 0
            else at[None]
            for entry, at, leave, hold in zip(
                entries, legs.waypoints, exits, legs.holds, strict=True
            )
        ]
        self.path = Path(np.concatenate(corners))

        bends = legs.radius * np.tan((np.pi - np.abs(line.turns)) / 2) + 1e-9  # each turn's radius
        turning = [
            min(math.sqrt(_CORNERING * acceleration * bend), limits.cornering_speed(bend))
            for bend in bends.tolist()
        ]
        places, caps = [], []
        for corner, end, cap in zip(corners, np.roll(entries, -1, axis=0), turning, strict=True):
            places.append(np.vstack([corner, corner[-1] + _STRAIGHT * (end - corner[-1])]))
            own = [math.inf] * len(places[-1])
            own[len(corner) // 2] = cap if len(corner) > 1 else 0.0
            caps += own
        self._cells = Path(np.concatenate(places)).arcs
        self._firsts = np.cumsum([0, *map(len, places)])
        self.edges: Floats = self._cells[self._firsts]
        self._ceiling = self._braking_envelope(np.array(caps))

    def _braking_envelope(self, caps: Floats) -> Floats:
        """The greatest speed at each cell's end from which every cap ahead can be kept."""
        arcs = np.concatenate([self._cells[:-1], self._cells[:-1] + self._cells[-1]])
        energy = np.tile(caps, 2) ** 2 + 2 * self.acceleration * arcs
        least = np.minimum.accumulate(energy[::-1])[::-1] - 2 * self.acceleration * arcs
        return np.sqrt(np.maximum(least[1 : len(caps) + 1], 0.0))

    def _cell_times(self, speeds: Floats) -> Floats:
        commands = np.repeat(speeds, np.diff(self._firsts)).tolist()
        cells = list(
            zip(np.diff(self._cells).tolist(), commands, self._ceiling.tolist(), strict=True)
        )
        speed, times = 0.0, []
        for length, command, ceiling in cells[self._firsts[-2] :] + cells:  # with a run-up
            speed, seconds = _cross(length, speed, command, ceiling, self.acceleration)
            times.append(seconds)
        return np.array(times[-len(cells) :])

    def mean_speeds(self, speeds: Floats) -> Floats:
        """(k,) the mean speed on each stretch, when `speeds` are commanded."""
        return np.diff(self.edges) / np.add.reduceat(self._cell_times(speeds), self._firsts[:-1])

    def commands(self, wanted: Floats, low: Floats, high: Floats) -> Floats:
        """(k,) the speeds to command, from `low` to `high`, for the `wanted` mean speeds."""
        speeds = np.clip(wanted, low, high)
        for _ in range(_FITS):
            speeds = np.clip(speeds * wanted / self.mean_speeds(speeds), low, high)
        return speeds

    def halts(self, speeds: Floats) -> tuple[Halt, ...]:
        """The halt at the start of each stretch that has one: its hold, less the way in."""
        legs, halts = self.legs, []
        for leg in np.flatnonzero(legs.holds).tolist():
            radius = float(legs.radii[leg])
            arriving = min(speeds[leg - 1], math.sqrt(2 * self.acceleration * radius))
            _, way_in = _cross(radius, arriving, arriving, 0.0, self.acceleration)
            if legs.holds[leg] > way_in:
                halts.append(Halt(leg, legs.holds[leg] - way_in, working=bool(legs.working[leg])))
        return tuple(halts)

    def flown(self, name: str, speeds: Floats) -> RobotPlan:
        """What the vehicle does when `speeds` are commanded, as a plan that can be evaluated."""
        means = np.diff(self._cells) / self._cell_times(speeds)
        halts = tuple(
            Halt(int(self._firsts[halt.cell]), halt.seconds, working=halt.working)
            for halt in self.halts(speeds)
        )
        return RobotPlan(name, self.path, self._cells, means, means, means, halts=halts)


def _cross(
    length: float, speed: float, command: float, ceiling: float, acceleration: float
) -> tuple[float, float]:
    """The speed after a cell, and the seconds in it: a ramp to `command`, then any braking."""
    budget = 2 * acceleration * length
    free = min(max(command**2, speed**2 - budget), speed**2 + budget)  # squared, like `top`
    end = min(free, ceiling**2)
    if speed**2 - end >= budget * (1 - 1e-9):  # braking all the way
        return math.sqrt(end), 2 * length / (speed + math.sqrt(end))
    top = min(free, (speed**2 + end + budget) / 2)
    ramps = (abs(top - speed**2) + top - end) / (2 * acceleration)
    changes = abs(math.sqrt(top) - speed) + math.sqrt(top) - math.sqrt(end)
    return math.sqrt(end), changes / acceleration + (length - ramps) / math.sqrt(top)
