"""A first scenario for a route, a map or an area, with sizes and speeds that suit it."""

from __future__ import annotations

import math
import pathlib
from typing import NamedTuple

import numpy as np
from shapely.geometry import Polygon

from persist_ros.formats.places import lattice
from persist_ros.formats.places.frame import Frame
from persist_ros.formats.places.routes import close_route, read_route
from persist_ros.formats.readers.content import Request
from persist_ros.formats.readers.detect import read_content
from persist_ros.formats.readers.nav2_map import read_map
from persist_ros.formats.scenario.starter_text import CLEARANCE, Starter, file_name, file_options
from persist_ros.formats.schema.presets import PRESETS
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError, explained_by
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits, Robot
from persist_ros.model.site import SiteMap

_MOST_POINTS = 2000
_RADII_A_SITE = 5  # along the side of a square as large as the site
_MOST_INDOORS = 5.0  # metres of radius, as for a camera or a small lidar


class Wishes(NamedTuple):
    """What the user asked for: the new `file`, a map, a kind of robot, how many, and its radius."""

    file: pathlib.Path
    map_file: pathlib.Path | None = None
    preset: str | None = None
    robots: int = 1
    radius: float | None = None


def round_down(value: float) -> float:
    """The greatest of 1, 1.5, 2, 3, 5 or 7 times a power of ten that is at most `value`."""
    power = math.floor(math.log10(value))
    steps = (float(f"{digits}e{e}") for e in (power - 1, power) for digits in (1, 1.5, 2, 3, 5, 7))
    return max(step for step in steps if step <= value)


def for_route(route: Request, wishes: Wishes) -> Starter:
    """Read the route and the map, and choose a footprint and a field along the route."""
    content, frame = read_content(route), Frame()
    with explained_by(content.warnings):
        path = close_route(read_route(content, route, frame), str(route.file))
    across = np.hypot(*np.ptp(path.vertices, axis=0))
    radius = wishes.radius or round_down(max(across / 25, _least_radius(wishes.preset)))
    within = radius / 2
    spacing = round_down(max(radius / 3, math.sqrt(path.length * radius / _MOST_POINTS)))
    field = (
        "  # The points that matter: here a strip along the route. Or points, grid, area or map.\n"
        f"  corridor: {{spacing: {spacing:g}, within: {within:g}}}"
    )
    warnings, site, sight = list(content.warnings), [], False
    if wishes.map_file:
        site_map, remarks = read_map(wishes.map_file)
        warnings += remarks
        stride, name = _stride(site_map, spacing), file_name(wishes.map_file, wishes.file)
        key = (
            f"map: {{file: {name}, spacing: {stride * site_map.resolution:.9g}, "
            f"within: {within:g}}}"
        )
        points = lattice.fill_map(site_map, stride, str(wishes.map_file))
        if len(points) and lattice.near_routes(points, [path], within).any():
            field = f"  # The free cells near the route; without `within`, all of them.\n  {key}"
            site, sight = [f"map: {name}"] * _is_clear(path, site_map, wishes.preset), True
        else:
            field += f"\n  # {key}"
            warnings.append(
                f"{wishes.map_file}: has no free cell near the route, so the field is a strip "
                "along the route instead. Check that the two are in one frame."
            )
    return Starter(
        wishes.file, content.frame or "map", frame.origin, field,
        center=path.vertices[0].round(2).tolist(),
        radius=radius,
        top=round_down(np.clip(path.length / 60, 0.3, 10)),
        warnings=tuple(warnings),
        route=route,
        cells=int(round_down(np.clip(2 * path.length / radius, 50, 300))),
        site=tuple(site),
        sight=sight,
        preset=wishes.preset,
        count=wishes.robots,
        clock=wishes.robots > 1,
    )  # fmt: skip


def for_site(area: Request | None, wishes: Wishes) -> Starter:
    """Read the area or the map, or both, and choose a footprint for a route that is designed."""
    frame, name, site = Frame(), "map", []
    warnings: list[str] = []
    if wishes.map_file:
        site_map, warnings = read_map(wishes.map_file)
        site.append(f"map: {file_name(wishes.map_file, wishes.file)}")
    if area:
        content = read_content(area)
        with explained_by(content.warnings):
            features = content.choose("polygon", area.select)
            rings = [frame.place(feature, content, area.crs).vertices for feature in features]
        shapes = [Polygon(ring) for ring in rings if len(ring) > 2]
        size, name = sum(shape.convex_hull.area for shape in shapes), content.frame or name
        warnings += content.warnings
    else:
        size = float(site_map.free.sum()) * site_map.resolution**2
    if not size:
        where, lack = (area.file, "encloses no area") if area else (wishes.map_file, "has no floor")
        raise InputError(str(where), lack, "See how it is read, with persist-ros inspect.")

    radius = min(math.sqrt(size) / _RADII_A_SITE, _MOST_INDOORS if wishes.map_file else math.inf)
    radius = wishes.radius or round_down(
        max(radius, _least_radius(wishes.preset), _size(wishes.preset))
    )
    spacing = round_down(min(max(radius / 4, math.sqrt(size / _MOST_POINTS)), radius / 2))
    if area:
        outline = f"{{{', '.join(file_options(area, wishes.file))}}}"
        field = f"  area: {{outline: {outline}, spacing: {spacing:g}}}  # the points that matter"
        site.append(f"boundary: {outline}  # remove this if the robots may leave the area")
        center = np.array(shapes[0].convex_hull.centroid.coords[0])
    else:
        stride = _stride(site_map, spacing)
        field = (
            f"  map: {{file: {site[0].removeprefix('map: ')}, "
            f"spacing: {stride * site_map.resolution:.9g}}}  # the points that matter: the floor"
        )
        center = _roomiest(site_map, stride, str(wishes.map_file))
    return Starter(
        wishes.file, name, frame.origin, field,
        center=center.round(2).tolist(),
        radius=radius,
        top=round_down(np.clip(radius / 2, 0.3, 1.0 if wishes.map_file else 10)),
        warnings=tuple(warnings),
        site=tuple(site),
        sight=bool(wishes.map_file),
        preset=wishes.preset,
        count=wishes.robots,
        clock=wishes.robots > 1,
        limits=True,
    )  # fmt: skip


def _stride(site_map: SiteMap, spacing: float) -> int:
    """How many cells apart the points lie. A route may dwarf the map, so make sure of a few."""
    coarsest = max(min(site_map.free.shape) // 20, 1)
    return min(max(round(spacing / site_map.resolution), 1), coarsest)


def _roomiest(site_map: SiteMap, stride: int, where: str) -> Floats:
    points = np.vstack([lattice.fill_map(site_map, stride, where), site_map.pose[:2]])
    return points[np.argmax(Obstacles(site_map).distance(points))]


def _is_clear(path: Path, site_map: SiteMap, preset: str | None) -> bool:
    """Whether the route would pass the check that a `site` section brings."""
    berth = _size(preset) / 2 + CLEARANCE
    ends = np.roll(path.vertices, -1, axis=0)
    return Obstacles(site_map).is_clear(path.vertices, ends, berth)


def _size(preset: str | None) -> float:
    size: float = PRESETS[preset]["size"] if preset else Robot.size
    return size


def _least_radius(preset: str | None) -> float:
    """A footprint well above what rounding takes off a corner."""
    if not preset:
        return 0.5
    keys = PRESETS[preset]
    turn = Limits(**keys.get("limits", {})).tightest_radius(keys["speed"]["min"])
    return max(0.5, 6 * turn)
