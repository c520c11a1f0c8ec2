"""A closed polyline, measured in metres of arc length."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints, coordinates, store
from persist_ros.model.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

VERTEX_TURN = math.radians(3)  # the most that a vertex turns where a course follows an arc
_SAME_VERTEX = 1e-9  # as a share of the whole length


def wrap_angle(angle: Floats) -> Floats:
    """Bring angles into [-π, π)."""
    return (angle + np.pi) % (2 * np.pi) - np.pi


def is_corner(turns: Floats) -> Bools:
    """Which vertices turn by more than those of an arc do."""
    return abs(turns) > 1.01 * VERTEX_TURN


@dataclass(frozen=True, eq=False)
class Path:
    """A closed polyline: a robot's route, or its course (γ in the paper).

    `vertices` is (k, 2), in metres. Segment i runs from vertex i to the next, and the last one
    closes it. A vertex that repeats its neighbour is dropped.
    """

    vertices: Floats

    def __post_init__(self) -> None:
        vertices = coordinates(self.vertices, "path")
        vertices = vertices[self.distinct(vertices)]
        if len(vertices) < 2:
            raise InputError("path", "has only one distinct point", "Give at least two.")
        store(self, vertices=coordinates(vertices, "path"))

    @staticmethod
    def distinct(vertices: Floats) -> Bools:
        """(k,) which vertices of a closed line differ from the next."""
        steps: Floats = np.hypot(*(np.roll(vertices, -1, axis=0) - vertices).T)
        return steps > _SAME_VERTEX * float(steps.sum())

    @cached_property
    def steps(self) -> Floats:
        """(k, 2) the vector along each segment."""
        return np.roll(self.vertices, -1, axis=0) - self.vertices

    @cached_property
    def lengths(self) -> Floats:
        """(k,) the length of each segment."""
        return np.hypot(*self.steps.T)

    @cached_property
    def arcs(self) -> Floats:
        """(k + 1,) the arc length at each vertex, ending with the whole length."""
        return np.concatenate([[0.0], np.cumsum(self.lengths)])

    @property
    def length(self) -> float:
        """The length of one lap."""
        return float(self.arcs[-1])

    @cached_property
    def tangents(self) -> Floats:
        """(k, 2) the unit direction of each segment."""
        return self.steps / self.lengths[:, None]

    @cached_property
    def headings(self) -> Floats:
        """(k,) the direction of each segment, in radians."""
        return np.arctan2(self.steps[:, 1], self.steps[:, 0])

    @cached_property
    def turns(self) -> Floats:
        """(k,) the change of heading at each vertex, positive to the left."""
        return wrap_angle(self.headings - np.roll(self.headings, 1))

    @cached_property
    def curvatures(self) -> Floats:
        """(k,) each vertex's turn, spread over the halves of its two segments, in 1/m."""
        return 2 * self.turns / (self.lengths + np.roll(self.lengths, 1))

    def segment_at(self, arc: ArrayLike) -> Ints:
        """The segment that holds each arc length, which may lie outside one lap."""
        found = np.searchsorted(self.arcs, np.mod(arc, self.length), side="right")
        return np.minimum(found, len(self.vertices)) - 1

    def position_at(self, arc: ArrayLike) -> Floats:
        """(..., 2) the place at each arc length."""
        segment = self.segment_at(arc)
        along = np.asarray(np.mod(arc, self.length) - self.arcs[segment])
        return self.vertices[segment] + along[..., None] * self.tangents[segment]

    def heading_at(self, arc: ArrayLike) -> Floats:
        """The direction of travel at each arc length."""
        return self.headings[self.segment_at(arc)]

    def heading_before(self, arc: ArrayLike) -> Floats:
        """The direction in which each arc length is reached, even where it is a vertex's."""
        return self.heading_at(np.subtract(arc, _SAME_VERTEX / 2 * self.length))

    def stretch(self, begin: float, end: float) -> Floats:
        """(k, 2) the open polyline from one arc length to a later one, which may be laps on."""
        laps, arcs = np.divmod([begin, end], self.length)
        first, last = laps.astype(np.intp) * len(self.vertices) + self.segment_at(arcs) + 1
        start, goal = self.position_at(arcs)
        return np.vstack([start, self.vertices.take(range(first, last), axis=0, mode="wrap"), goal])

    def project(self, x: float, y: float) -> tuple[Floats, Floats]:
        """For each segment, the arc length nearest to (x, y) and the distance to there."""
        dx, dy = x - self.vertices[:, 0], y - self.vertices[:, 1]
        cos, sin = self.tangents.T
        along = np.clip(dx * cos + dy * sin, 0.0, self.lengths)
        return self.arcs[:-1] + along, np.hypot(dx - along * cos, dy - along * sin)
