"""Named routes, for trying things out before there is a real route."""

from __future__ import annotations

import numpy as np

from persist_ros.formats.schema.robot import SHAPE_KEYS
from persist_ros.formats.syntax.entry import Entry
from persist_ros.model.arrays import Floats

_VERTICES = 360
_VERTICES_A_LEAF = 120


def read_bounds(entry: Entry) -> tuple[Floats, Floats]:
    """The low and high corner of [x0, y0, x1, y1]."""
    low, high = np.array(entry.value, dtype=float).reshape(2, 2)
    if (low > high).any():
        raise entry.error("has its corners out of order", "Write [x0, y0, x1, y1], low first.")
    return low, high


def draw_shape(entry: Entry) -> Floats:
    """(k, 2) the vertices of the shape that a `path` mapping names."""
    shape = entry.get("shape")
    for key in entry.value:
        if key not in ("shape", "rotation", *SHAPE_KEYS[shape]):
            raise entry[key].error(
                f"does not go with a {shape}", f"Give {', '.join(SHAPE_KEYS[shape])}."
            )
    if shape == "rectangle":
        low, high = read_bounds(entry["bounds"])
        center = (low + high) / 2
        outline = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * (high - low) / 2
    else:
        center = np.array(entry["center"].value)
        outline = _figure_eight(entry) if shape == "figure_eight" else _polar(entry)
    cos, sin = np.cos(entry.get("rotation", 0.0)), np.sin(entry.get("rotation", 0.0))
    vertices: Floats = center + outline @ np.array([[cos, sin], [-sin, cos]])
    return vertices


def _angles(count: int) -> Floats:
    return np.linspace(0, 2 * np.pi, count, endpoint=False)


def _figure_eight(entry: Entry) -> Floats:
    width, height = entry["size"].value
    angle = _angles(_VERTICES)
    return np.column_stack([width / 2 * np.sin(2 * angle), height / 2 * np.sin(angle)])


def _polar(entry: Entry) -> Floats:
    """A clover, or a circle: a clover whose radius does not swing."""
    outer = inner = entry["radius"].number()
    leaves = 0
    if entry.get("shape") == "clover":
        inner, leaves = entry["inner_radius"].number(), int(entry["leaves"].number())
        if inner > outer:
            raise entry["inner_radius"].error(f"is above the radius, {outer:g}", "Lower it.")
    angle = _angles(max(_VERTICES, _VERTICES_A_LEAF * leaves))
    radius = (outer + inner) / 2 + (outer - inner) / 2 * np.cos(leaves * angle)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
