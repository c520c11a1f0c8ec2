"""Distances to straight segments, and between them."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Floats


def to_segment(x: Floats, y: Floats, dx: Floats, dy: Floats) -> Floats:
    """The distance from (x, y) to the segment that runs from zero to (dx, dy)."""
    share = np.clip((x * dx + y * dy) / np.maximum(dx * dx + dy * dy, 1e-300), 0.0, 1.0)
    x, y = x - share * dx, y - share * dy
    return np.sqrt(x * x + y * y)


def to_segments(places: Floats, starts: Floats, steps: Floats) -> Floats:
    """The same for (..., 2) places, and segments that go by `steps` from `starts`."""
    x, y = places[..., 0] - starts[..., 0], places[..., 1] - starts[..., 1]
    return to_segment(x, y, steps[..., 0], steps[..., 1])


def between_segments(offsets: Floats, steps: Floats, others: Floats) -> Floats:
    """The distance from segments that go by `steps` from `offsets` to `others`, from zero.

    All three are (k, 2). Two segments that do not cross are nearest at an end of one of them.
    """
    (x, y), (ux, uy), (ex, ey) = offsets.T, steps.T, others.T
    ends = [(x, y, ex, ey), (x + ux, y + uy, ex, ey), (-x, -y, ux, uy), (ex - x, ey - y, ux, uy)]
    sides = [px * dy - py * dx for px, py, dx, dy in ends]
    crossing = (sides[0] * sides[1] < 0) & (sides[2] * sides[3] < 0)
    return np.where(crossing, 0.0, np.minimum.reduce([to_segment(*end) for end in ends]))
