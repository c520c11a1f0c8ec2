"""Places in the plane as complex numbers, x + iy in metres."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from persist_ros.model.arrays import Floats

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Places = NDArray[np.complexfloating[Any, Any]]
else:
    Places = Any

Line = list[complex]  # the vertices of a polyline


def to_places(points: ArrayLike) -> Places:
    """(k,) the places of (k, 2) points."""
    x, y = np.asarray(points, dtype=float).reshape(-1, 2).T
    return x + 1j * y


def to_points(places: ArrayLike) -> Floats:
    """(k, 2) the coordinates of some places."""
    flat = np.asarray(places, dtype=complex).ravel()
    return np.column_stack([flat.real, flat.imag])


def lap_length(route: Line) -> float:
    """The metres round a closed line."""
    return float(np.abs(np.diff([*route, route[0]])).sum())


def spaced(line: Line, step: float) -> Places:
    """Places along an open line, with its vertices among them, at most `step` apart."""
    parts = [
        np.linspace(start, end, int(abs(end - start) / step) + 1, endpoint=False)
        for start, end in pairwise(line)
    ]
    return np.concatenate([*parts, line[-1:]])
