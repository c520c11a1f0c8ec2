"""The points of a scenario's `field`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from persist_ros.formats.entry import Entry
from persist_ros.formats.shapes import read_bounds
from persist_ros.formats.sources import Sources
from persist_ros.model.arrays import Floats
from persist_ros.model.path import Path
from persist_ros.model.site import SiteMap


@dataclass(frozen=True, eq=False)
class Field:
    """(m, 2) points, with what is known of where they came from."""

    points: Floats
    spacing: tuple[float, float] | None = None
    site_map: SiteMap | None = None


def read_field(entry: Entry, paths: list[Path], sources: Sources) -> Field:
    """The points of a validated `field`."""
    if "points" in entry:
        return Field(sources.route(entry["points"]))
    low, high = read_bounds(entry["grid"]["bounds"])
    shape = np.array(entry["grid"].get("shape"), dtype=int)
    x, y = np.meshgrid(*(np.linspace(*axis) for axis in zip(low, high, shape, strict=True)))
    dx, dy = ((high - low) / np.maximum(shape - 1, 1)).tolist()
    return Field(np.column_stack([x.ravel(), y.ravel()]), (dx, dy) if dx and dy else None)
