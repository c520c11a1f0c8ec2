"""The area that a robot acts on, in its body frame: x forward, y to the left."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely.geometry import Polygon as Shape

from persist_ros.model.arrays import Floats, coordinates, store
from persist_ros.model.errors import InputError

_TANGENT = 1e-9  # so that rounding errors do not turn a tangent into a sliver of cover


@dataclass(frozen=True)
class Disk:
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


@dataclass(frozen=True, eq=False)
class Polygon:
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


Footprint = Disk | Polygon
