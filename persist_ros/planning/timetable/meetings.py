"""The time that a timetable leaves between robots wherever their courses meet.

Two robots can touch only when both are in one box of `closeness`. Let d be the clock time at which
the one is due at its place in the box, less that for the other. Their laps repeat, so they are
there together exactly if d is a multiple of the *beat*, the greatest common divisor of their
periods. Over a whole region of boxes d must therefore stay between two neighbouring multiples,
and a *guard* away from both. That one rule covers a crossing, a shared route and a corridor that
is driven both ways, and it is linear in the phases and the cell times.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.robot import Robot
from persist_ros.model.timetable import JITTER
from persist_ros.planning.analysis.lap import Lap
from persist_ros.planning.analysis.periodic import Moments, Rhythm
from persist_ros.planning.problem import Times
from persist_ros.planning.timetable.closeness import find_boxes, safe_distance

_LEAST_LATE = 0.5  # seconds that any robot may be late and still be let into a shared stretch


class Leeway(NamedTuple):
    """For each robot, the seconds that a start from rest costs, and its narrowest window."""

    restart: Floats
    early: Floats
    late: Floats

    @classmethod
    def of(cls, robots: Sequence[Robot], top_speeds: Sequence[float]) -> Leeway:
        """A window has room for the waits, for setting off at its entry, and for one restart."""
        restart = np.array(
            [
                speed / (2 * robot.limits.acceleration) + robot.lag
                for robot, speed in zip(robots, top_speeds, strict=True)
            ]
        )
        late = 2 * restart + JITTER + _LEAST_LATE + [robot.waits for robot in robots]
        return cls(restart, np.full(len(robots), 2 * JITTER), late)


class Meetings:
    """Every box of a team, twice: once with each robot as the `leader`, who must be gone first.

    `arcs` (2, k, 2) are the box's stretches of the leader's course and of the `follower`'s.
    `guards` (k,) are the seconds to leave between them: the leader may be late, the follower
    early, and each clock wrong by `tolerance`.
    """

    def __init__(
        self, robots: Sequence[Robot], laps: Sequence[Lap], leeway: Leeway, tolerance: float
    ) -> None:
        self.leeway, self._laps = leeway, laps
        pairs, arcs, regions = [np.zeros((2, 0), np.intp)], [np.zeros((2, 0, 2))], []
        known, count = {}, 0
        for i, j in itertools.combinations(range(len(robots)), 2):
            paths, distance = (laps[i].path, laps[j].path), safe_distance(robots[i], robots[j])
            key = (*(path.vertices.tobytes() for path in paths), distance)
            if key not in known:
                known[key] = find_boxes(*paths, distance)
            if boxes := known[key]:
                pairs.append(np.tile([[i], [j]], len(boxes.regions)))
                arcs.append(np.array([boxes.ones, boxes.others]))
                regions.append(count + np.flatnonzero(np.diff(boxes.regions, prepend=-1)))
                count += len(boxes.regions)
        once, stretches = np.hstack(pairs), np.concatenate(arcs, axis=1)
        self.leader, self.follower = np.hstack([once, once[::-1]])
        self.arcs = np.concatenate([stretches, stretches[::-1]], axis=1)
        self.guards = leeway.late[self.leader] + leeway.early[self.follower] + 2 * tolerance
        starts = np.concatenate([np.zeros(0, np.intp), *regions])
        self._starts = np.r_[starts, starts + count]
        self.region = np.repeat(np.arange(2 * len(starts)), np.diff(np.r_[self._starts, 2 * count]))

        # All the robots' marks are laid on one axis, so that one interpolation times every box.
        offsets = np.cumsum([0.0, *(lap.edges[-1] + lap.pause for lap in laps)])
        self._axis = np.concatenate(
            [lap.edges + at for lap, at in zip(laps, offsets, strict=False)]
        )
        self._leaving, self._entering = np.zeros((2, 2 * count))
        for robot, lap in enumerate(laps):
            for marks, own, arc, side in (
                (self._leaving, self.leader == robot, self.arcs[0, :, 1], "right"),
                (self._entering, self.follower == robot, self.arcs[1, :, 0], "left"),
            ):
                halts = np.searchsorted(lap.halt_arcs, arc[own], side=side)  # type: ignore[call-overload]
                marks[own] = offsets[robot] + arc[own] + lap.pause * halts

    def timed(self, times: Times, rhythm: Rhythm) -> Passages:
        """When the robots pass each box, if their cells take `times`."""
        clock = np.concatenate([np.r_[0.0, np.cumsum(own)] for own in times])
        leaves, enters = (
            np.interp(at, self._axis, clock) for at in (self._leaving, self._entering)
        )
        return Passages(self, self._starts, leaves, enters, rhythm)

    def place(self, box: int) -> tuple[float, float]:
        """The middle of the region that holds `box`."""
        arcs = self.arcs[0, self.region == self.region[box]].mean(axis=1)
        x, y = self._laps[self.leader[box]].path.position_at(np.sort(arcs)[len(arcs) // 2])
        return float(x), float(y)


class Passages:
    """The seconds into their laps at which leaders leave boxes and followers enter them."""

    def __init__(
        self, meetings: Meetings, starts: Ints, leaves: Floats, enters: Floats, rhythm: Rhythm
    ) -> None:
        self._meetings, self._leaves, self._enters, self._rhythm = meetings, leaves, enters, rhythm
        self._leader, self._follower = meetings.leader[starts], meetings.follower[starts]
        self._beats = rhythm.cycle / np.lcm(rhythm.laps[self._leader], rhythm.laps[self._follower])
        self._headways = enters - leaves - meetings.guards
        self._least = np.minimum.reduceat(self._headways, starts) if len(starts) else np.zeros(0)

    def spare(self, phases: Floats) -> Floats:
        """The seconds to spare in each region, beyond the guard; negative where it is broken."""
        return self._least + self._shifts(phases)[0]

    def spare_in_boxes(self, phases: Floats) -> Floats:
        """The same for each box."""
        return self._headways + self._shifts(phases)[0][self._meetings.region]

    def gaps(self, robot: int, phases: Floats) -> Floats:
        """Shifts of one robot's phase, midway between those at which it would meet another."""
        spare, period = self.spare(phases), self._rhythm.periods[robot]
        closing = []
        for own, way in ((self._leader == robot, 1), (self._follower == robot, -1)):
            for seconds, beat in zip(spare[own], self._beats[own], strict=True):
                closing.append(way * seconds + np.arange(round(period / beat)) * beat)
        edges = np.sort(np.concatenate([np.zeros(0), *closing]) % period)
        middles: Floats = edges + np.diff(edges, append=edges[:1] + period) / 2
        return middles

    def overlaps(self, boxes: Ints, phases: Floats) -> Moments:
        """By how long the leader leaves each of `boxes` after the follower has entered it."""
        meetings = self._meetings
        leader, region = meetings.leader[boxes], meetings.region[boxes]
        behind = (self._shifts(phases)[1] * self._beats)[region] / self._rhythm.periods[leader]
        return Moments(
            np.c_[leader, meetings.follower[boxes]],
            np.c_[self._leaves[boxes], self._enters[boxes]],
            np.c_[behind, 0 * behind],
            np.tile([1.0, -1.0], (len(boxes), 1)),
        )

    def _shifts(self, phases: Floats) -> tuple[Floats, Floats]:
        """What the phases add to each region's headway, and the whole beats taken off for that.

        A region and its twin, with the roles swapped, share one beat between their headways. The
        multiple is chosen that shares it most evenly.
        """
        half, ahead = len(self._least) // 2, phases[self._follower] - phases[self._leader]
        headways = self._least + ahead
        beats = np.floor((headways[:half] - headways[half:]) / (2 * self._beats[:half]))
        beats = np.r_[beats, -1 - beats]
        return ahead - beats * self._beats, beats
