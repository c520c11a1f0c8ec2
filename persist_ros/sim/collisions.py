"""Counts the times that simulated bodies touch, and starts them apart."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.geometry.separation import are_level, touching_distance
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Robot

_BATCH = 256  # steps that are judged together, which is far cheaper than one by one
_STARTS = 512  # places on a lap that are tried as a start
_ROOMY = 3.0  # bodies start this many times their touching distance apart, if they can
_GRAZE = 1e-6  # metres of overlap that are put down to rounding


class Collision(NamedTuple):
    """Two `robots` began to touch at (`x`, `y`)."""

    time: float
    robots: tuple[str, str]
    x: float
    y: float


class Collisions:
    """Watches bodies, which are disks. Two that hold altitudes far enough apart never touch.

    Between two observations each is taken to move in a straight line, so a quick pass is not
    missed. A contact counts once, however long it lasts. The bodies pass through one another.
    """

    def __init__(self, robots: Sequence[Robot], obstacles: Obstacles | None = None) -> None:
        sizes, altitudes = [r.size for r in robots], [r.link.altitude for r in robots]
        self._begin([robot.name for robot in robots], sizes, altitudes, obstacles)

    @classmethod
    def of_bodies(
        cls,
        names: Sequence[str],
        sizes: Sequence[float],
        altitudes: Sequence[float | None] | None = None,
        obstacles: Obstacles | None = None,
    ) -> Collisions:
        """The same, for a caller that has no task."""
        watch = cls(())
        watch._begin(names, sizes, altitudes or [None] * len(names), obstacles)
        return watch

    def _begin(
        self,
        names: Sequence[str],
        sizes: Sequence[float],
        altitudes: Sequence[float | None],
        obstacles: Obstacles | None,
    ) -> None:
        self._names, self._radii, self._obstacles = names, np.array(sizes) / 2, obstacles
        pairs = [
            (i, j)
            for i, j in itertools.combinations(range(len(names)), 2)
            if are_level(altitudes[i], altitudes[j], (sizes[i] + sizes[j]) / 2)
        ]
        self._one, self._other = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        self._touching = np.zeros(len(pairs), dtype=bool)
        self._scraping = np.zeros(len(names), dtype=bool)
        self._times: list[float] = []
        self._places: list[list[complex]] = []
        self._judged = 0
        self._count = self._wall_contacts = 0
        self._least_gap = math.inf
        self._first: Collision | None = None

    def observe(self, time: float, poses: Sequence[Sequence[float] | None]) -> None:
        """Note each robot's pose, which begins with x and y, or None where it is not known."""
        self._times.append(time)
        self._places.append([math.nan if p is None else complex(p[0], p[1]) for p in poses])
        if len(self._times) > _BATCH:
            self._judge()

    @property
    def count(self) -> int:
        """How often two robots have come into contact."""
        self._judge()
        return self._count

    @property
    def wall_contacts(self) -> int:
        """How often a robot has come into contact with an obstacle."""
        self._judge()
        return self._wall_contacts

    @property
    def least_gap(self) -> float:
        """The least metres between two bodies; negative if they overlapped."""
        self._judge()
        return self._least_gap

    @property
    def first(self) -> Collision | None:
        """The first contact between two robots."""
        self._judge()
        return self._first

    def describe(self) -> str:
        """The record in a sentence or two; empty if there was nothing to watch for."""
        text, first = "", self.first
        if first:
            text = (
                f"{self.count} collision{'s' * (self.count > 1)}; the first was of "
                f"{' and '.join(first.robots)} at ({first.x:.4g}, {first.y:.4g}), "
                f"after {first.time:.0f} s."
            )
        elif math.isfinite(self.least_gap):
            text = f"No collisions; the least gap between bodies was {self.least_gap:.3g} m."
        if self.wall_contacts:
            text += f" Contacts with obstacles: {self.wall_contacts}."
        return text.strip()

    def _judge(self) -> None:
        if len(self._times) == self._judged:
            return
        times, places = self._times, np.array(self._places, dtype=complex)
        fresh = places[self._judged :]
        if not self._judged:
            times, places = [times[0], *times], np.vstack([places[:1], places])
        self._times, self._places, self._judged = self._times[-1:], self._places[-1:], 1
        self._judge_pairs(times, places)
        if self._obstacles is not None:
            known, room = np.isfinite(fresh), np.full(fresh.shape, np.inf)
            room[known] = self._obstacles.distance(np.c_[fresh[known].real, fresh[known].imag])
            scraping = np.vstack([self._scraping, room < self._radii - _GRAZE])
            self._wall_contacts += int((scraping[1:] & ~scraping[:-1]).sum())
            self._scraping = scraping[-1]

    def _judge_pairs(self, times: list[float], places: Floats) -> None:
        apart = places[:, self._one] - places[:, self._other]
        after = apart[1:]
        before = np.where(np.isfinite(apart[:-1]), apart[:-1], after)
        step = after - before
        with np.errstate(invalid="ignore"):
            share = np.clip(-(before * step.conj()).real / (np.abs(step) ** 2 + 1e-300), 0, 1)
            gaps = np.abs(before + share * step) - self._radii[self._one] - self._radii[self._other]
        gaps = np.where(np.isfinite(gaps), gaps, np.inf)
        touching = np.vstack([self._touching, gaps < -_GRAZE])
        steps, pairs = np.nonzero(touching[1:] & ~touching[:-1])
        self._touching, self._count = touching[-1], self._count + len(steps)
        self._least_gap = min(self._least_gap, float(gaps.min(initial=np.inf)))
        if len(steps) and self._first is None:
            row, i, j = steps[0] + 1, self._one[pairs[0]], self._other[pairs[0]]
            x, y = (float(f(places[row, i] + places[row, j]) / 2) for f in (np.real, np.imag))
            self._first = Collision(times[row], (self._names[i], self._names[j]), x, y)


def starting_moments(
    robots: Sequence[Robot], plans: Sequence[RobotPlan], clock: float = 0.0
) -> list[float]:
    """How many seconds into its lap each robot starts, so that no two are on one spot.

    On a timetable that is its slot at the time `clock`. Otherwise it is the first vertex, or if
    that is taken the nearest free place behind it, so that robots on one route form a queue.
    """
    moments: list[float] = []
    placed: list[tuple[Robot, Floats]] = []
    for robot, plan in zip(robots, plans, strict=True):
        tried = -np.arange(_STARTS) / _STARTS % 1 * plan.period
        if plan.slot:
            tried = np.array([plan.slot.due(clock)])
        places = plan.path.position_at(np.interp(tried, plan.times, plan.edges))
        room = np.full(len(tried), _ROOMY)
        for other, place in placed:
            if touching := touching_distance(robot, other):
                room = np.minimum(room, np.hypot(*(places - place).T) / touching)
        best = int(np.argmax(room))
        moments.append(float(tried[best]))
        placed.append((robot, places[best]))
    return moments
