"""The area that a robot acts on, in its body frame: x forward, y to the left."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry import Polygon as Shape

from persist_ros.model.arrays import Complexes, Floats, Ints, coordinates, store
from persist_ros.model.errors import InputError

_TANGENT = 1e-9  # so that rounding errors do not turn a tangent into a sliver of cover
_MITRED = 2  # shapely's join style; it takes more than a round one from a notch, never less


class _Area(ABC):
    """What the footprints have in common."""

    @property
    @abstractmethod
    def depth(self) -> float:
        """The radius of the largest disk that fits inside."""

    @abstractmethod
    def shrunk(self, margin: float) -> Footprint:
        """What is still covered if the robot is up to `margin` metres out, short of `depth`."""


@dataclass(frozen=True)
class Disk(_Area):
    """A circular footprint about the robot; `radius` in metres."""

    radius: float

    def __post_init__(self) -> None:
        if not 0 < self.radius < math.inf:
            raise InputError("footprint.radius", f"is {self.radius}", "Give a positive length.")

    @property
    def reach(self) -> float:
        """The distance from the robot to the farthest point covered."""
        return self.radius

    @property
    def depth(self) -> float:
        """The radius."""
        return self.radius

    def shrunk(self, margin: float) -> Disk:
        """A smaller disk."""
        return Disk(self.radius - margin)

    @property
    def outline(self) -> Floats:
        """(k, 2) the boundary, for drawing."""
        angle = np.linspace(0, 2 * np.pi, 48, endpoint=False)
        return self.radius * np.column_stack([np.cos(angle), np.sin(angle)])

    def clearance(self, x: Floats, y: Floats) -> Floats:
        """The distance from each place to the boundary, negative inside."""
        return np.sqrt(x * x + y * y) - self.radius

    def chords(self, y: Floats) -> tuple[Floats, Floats]:
        """(len(y), 1) the rear and front x of the footprint on each line of constant `y`."""
        square = self.radius**2 - y * y
        square[square < _TANGENT * self.radius**2] = 0.0
        half = np.sqrt(square)[:, None]
        return -half, half

    def turning_cover(self, places: Complexes, turn: float) -> tuple[Ints, Floats, Floats]:
        """As `Polygon.turning_cover`. A disk covers the same places throughout."""
        inside = np.flatnonzero(np.abs(places) < self.radius)
        return inside, np.zeros(len(inside)), np.ones(len(inside))


@dataclass(frozen=True, eq=False)
class Polygon(_Area):
    """A footprint that turns with the robot; `vertices` is (k, 2), in metres.

    It need not be convex, nor contain the robot.
    """

    vertices: Floats

    def __post_init__(self) -> None:
        vertices = coordinates(self.vertices, "footprint.polygon")
        vertices = vertices[(vertices != np.roll(vertices, -1, axis=0)).any(axis=1)]
        if len(vertices) < 3 or not Shape(vertices).is_valid:
            raise InputError(
                "footprint.polygon",
                "crosses itself or has no area",
                "List three or more corners in order round the outline.",
            )
        store(self, vertices=coordinates(vertices, "footprint.polygon"))

    @cached_property
    def reach(self) -> float:
        """The distance from the robot to the farthest point covered."""
        return float(np.hypot(*self.vertices.T).max())

    @property
    def outline(self) -> Floats:
        """(k, 2) the boundary, for drawing."""
        return self.vertices

    @cached_property
    def depth(self) -> float:
        """The radius of the largest disk that fits inside, never overstated."""
        shape, fits, too_wide = Shape(self.vertices), 0.0, self.reach
        while too_wide - fits > 1e-4 * too_wide:
            middle = (fits + too_wide) / 2
            gone = shape.buffer(-middle, join_style=_MITRED).is_empty
            fits, too_wide = (fits, middle) if gone else (middle, too_wide)
        return fits

    def shrunk(self, margin: float) -> Polygon:
        """The polygon with its sides moved in; its largest piece, if that parts it."""
        rest = Shape(self.vertices).buffer(-margin, join_style=_MITRED)
        largest = max(getattr(rest, "geoms", [rest]), key=lambda piece: piece.area)
        return Polygon(np.array(largest.exterior.coords))

    @cached_property
    def _sides(self) -> list[list[float]]:
        sides: list[list[float]]
        sides = np.hstack([self.vertices, np.roll(self.vertices, -1, axis=0)]).tolist()
        return sides

    @cached_property
    def _bands(self) -> tuple[Floats, Floats, Floats]:
        """Between consecutive vertex heights, the sides crossed, rear to front, as x = a + b·y."""
        heights = np.unique(self.vertices[:, 1])
        crossed = []
        for y in (heights[:-1] + heights[1:]) / 2:
            lines = [
                (x0 - y0 * (x1 - x0) / (y1 - y0), (x1 - x0) / (y1 - y0))
                for x0, y0, x1, y1 in self._sides
                if (y0 > y) != (y1 > y)
            ]
            crossed.append(sorted(lines, key=lambda line: line[0] + line[1] * y))
        table = np.zeros((len(heights) + 1, max(map(len, crossed)), 2))
        for band, lines in enumerate(crossed, start=1):
            table[band, : len(lines)] = np.reshape(lines, (-1, 2))
        heights[-1] = np.nextafter(heights[-1], np.inf)  # the boundary counts on both flanks
        return heights, table[..., 0].copy(), table[..., 1].copy()

    def clearance(self, x: Floats, y: Floats) -> Floats:
        """The distance from each place to the boundary, negative inside."""
        nearest = np.full(len(x), np.inf)
        inside = np.zeros(len(x), dtype=bool)
        for x0, y0, x1, y1 in self._sides:
            ex, ey, dx, dy = x1 - x0, y1 - y0, x - x0, y - y0
            share = np.clip((dx * ex + dy * ey) / (ex * ex + ey * ey), 0.0, 1.0)
            np.minimum(nearest, (dx - share * ex) ** 2 + (dy - share * ey) ** 2, out=nearest)
            if ey:
                inside ^= ((y0 > y) != (y1 > y)) & (dx < dy * (ex / ey))
        return np.where(inside, -1.0, 1.0) * np.sqrt(nearest)

    def chords(self, y: Floats) -> tuple[Floats, Floats]:
        """(len(y), j) the rear and front x of each piece that a line of constant `y` cuts.

        Pieces come rear first; those that a line lacks have no length.
        """
        heights, offsets, slopes = self._bands
        band = np.searchsorted(heights, y, side="right")
        x = offsets[band] + slopes[band] * y[:, None]
        return x[:, 0::2], x[:, 1::2]

    def turning_cover(self, places: Complexes, turn: float) -> tuple[Ints, Floats, Floats]:
        """When the footprint covers complex `places` while it turns evenly through `turn` radians.

        Returns an index into `places` for each interval, and its start and end as shares of the
        turn. In the body frame a place moves on a circle, so its cover can change only where that
        circle meets the line of a side.
        """
        changes = [np.zeros(len(places)), np.ones(len(places))]
        radii = np.maximum(np.abs(places), _TANGENT * self.reach)
        for x0, y0, x1, y1 in self._sides if turn else ():
            normal = complex(y1 - y0, x0 - x1) / math.hypot(x1 - x0, y1 - y0)
            spread = np.arccos(np.clip((x0 * normal.real + y0 * normal.imag) / radii, -1.0, 1.0))
            for side in (spread, -spread):
                angle = (np.angle(places / normal) + side) * math.copysign(1.0, turn) % math.tau
                changes.append(np.minimum(angle / abs(turn), 1.0))
        shares = np.sort(changes, axis=0)
        piece, index = np.nonzero(shares[1:] > shares[:-1])
        starts, ends = shares[piece, index], shares[piece + 1, index]
        middles = places[index] * np.exp(-0.5j * turn * (starts + ends))
        inside = self.clearance(middles.real, middles.imag) < 0
        return index[inside], starts[inside], ends[inside]


Footprint = Disk | Polygon
