"""The points of a scenario's `field`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from persist_ros.formats.places import lattice
from persist_ros.formats.readers.content import Feature
from persist_ros.formats.readers.nav2_map import read_map
from persist_ros.formats.scenario.shapes import read_bounds
from persist_ros.formats.scenario.sources import Sources, existing_file
from persist_ros.formats.schema.field import FIELD_SOURCES
from persist_ros.formats.syntax.entry import Entry
from persist_ros.model.arrays import Floats
from persist_ros.model.path import Path
from persist_ros.model.site import SiteMap


@dataclass(frozen=True, eq=False)
class Field:
    """(m, 2) points, with the grid's spacing, the map or the features that they came from."""

    points: Floats
    spacing: tuple[float, float] | None = None
    site_map: SiteMap | None = None
    features: Sequence[Feature] = ()


def read_field(entry: Entry, paths: dict[str, Path], sources: Sources) -> Field:
    """The points of a validated `field`. `paths` holds the given routes, by robot."""
    key = next(key for key in FIELD_SOURCES if key in entry)
    source = entry[key]
    if key == "points":
        features = sources.features(source, "points")
        field = Field(np.concatenate([f.vertices for f in features]), features=features)
    elif key == "grid":
        field = _read_grid(source, sources)
    elif key == "area":
        field = _read_area(source, sources)
    elif key == "map":
        field = _read_map(source, paths, sources)
    else:
        spacing, within = source["spacing"].number(), source["within"].number()
        routes = _given_routes(
            paths, source, "Give the field as `area`, `map`, `grid` or `points`."
        )
        points = lattice.fill_corridor(routes, spacing, within, source.where)
        field = Field(points, (spacing, spacing))
    if not len(field.points):
        raise source.error(
            "leaves no points",
            "Lower the spacing, and check that the site is where the routes are.",
        )
    return field


def _given_routes(paths: dict[str, Path], entry: Entry, remedy: str) -> list[Path]:
    if not paths:
        raise entry.error("is measured from the routes, but every robot's `path` is auto", remedy)
    return list(paths.values())


def _read_grid(entry: Entry, sources: Sources) -> Field:
    low, high = read_bounds(entry["bounds"])
    sources.frame.admit(np.array([low, high]), entry.where)
    shape = np.array(entry.get("shape"), dtype=int)
    lattice.check_points(entry["shape"].where, shape.prod())
    if ((low == high) & (shape > 1)).any():
        raise entry["bounds"].error("have no room for that shape", "Widen them.")
    points = lattice.grid(*(np.linspace(*axis) for axis in zip(low, high, shape, strict=True)))
    dx, dy = ((high - low) / np.maximum(shape - 1, 1)).tolist()
    return Field(points, (dx, dy) if shape.min() > 1 else None)


def _read_area(entry: Entry, sources: Sources) -> Field:
    area, spacing = sources.area(entry["outline"]), entry["spacing"].number()
    points = lattice.fill_area(area, spacing, entry["spacing"].where)
    for hole in entry.each("holes"):
        points = points[~lattice.inside(sources.area(hole), points)]
    return Field(points, (spacing, spacing))


def _read_map(entry: Entry, paths: dict[str, Path], sources: Sources) -> Field:
    site_map, warnings = read_map(existing_file(entry["file"]))
    sources.warnings += warnings
    sources.frame.admit(np.array([site_map.pose[:2]]), entry.where)
    wanted = entry.get("spacing", site_map.resolution)
    stride = max(1, round(wanted / site_map.resolution))
    spacing = stride * site_map.resolution
    if abs(spacing / wanted - 1) > 0.01:
        sources.warnings.append(
            f"{entry['spacing'].where}: became {spacing:g} m, a whole number of the map's cells."
        )
    if "within" in entry:
        routes = _given_routes(paths, entry["within"], "Remove it, to take all free cells.")
        points = lattice.fill_map(site_map, stride, entry.where, routes, entry.get("within"))
    else:
        points = lattice.fill_map(site_map, stride, entry.where)
    return Field(points, (spacing, spacing), site_map)
