"""A scenario's `site`, and whether its routes keep clear of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from shapely.affinity import affine_transform
from shapely.geometry import box
from shapely.ops import unary_union

from persist_ros.formats.readers.content import Feature
from persist_ros.formats.readers.detect import kind_of, parse_file
from persist_ros.formats.readers.nav2_map import read_map
from persist_ros.formats.scenario.sources import Sources, existing_file, to_polygon
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import check_count
from persist_ros.model.robot import Robot
from persist_ros.model.site import Site, SiteMap, rectangles
from persist_ros.planning.course.checks import check_route


def read_site(document: Entry, field_map: SiteMap | None, sources: Sources) -> Site:
    """The site of a validated scenario, whose field may have come from `field_map`."""
    if "site" not in document:
        return Site(field_map)
    entry, site_map = document["site"], field_map
    if "map" in entry:
        site_map, warnings = _read_map(entry["map"], sources)
        sources.warnings += warnings
    single = isinstance(entry.get("keep_out"), str)
    items = [entry["keep_out"]] if single else entry.each("keep_out")
    areas = [area for item in items for area in _read_keep_out(item, sources)]
    boundary = sources.area(entry["boundary"]) if "boundary" in entry else None
    return Site(site_map, unary_union(areas) if areas else None, boundary, declared=True)


def check_routes(entries: Sequence[Entry], robots: Sequence[Robot], site: Site) -> list[str]:
    """Refuse, by its line, a route that misses a stop or may not be so near an obstacle.

    Returns the warnings for routes that are too near, but allowed.
    """
    warnings = []
    for entry, robot in zip(entries, robots, strict=True):
        if robot.path is not None:
            with entry.locating():
                warnings += check_route(robot, site)
    return warnings


def _read_map(entry: Entry, sources: Sources) -> tuple[SiteMap, list[str]]:
    site_map, warnings = read_map(existing_file(entry))
    sources.frame.admit(np.array([site_map.pose[:2]]), entry.where)
    return site_map, warnings


def _read_keep_out(entry: Entry, sources: Sources) -> list[Any]:
    """The shapely polygons of one item. A file gives all of its own, unless it has `select`."""
    if isinstance(entry.value, list):
        return [sources.area(entry)]
    if kind_of(parse_file(existing_file(entry.unwrap("file")))) == "map":
        return _read_mask(entry, sources)
    request, content = sources.open(entry)
    chosen = content.choose("polygon", request.select or "all")
    if request.select in (None, "all"):
        taken = set(chosen)
        others = [feature for feature in content.features if feature not in taken]
        chosen += filter(_is_ring, others)
        if left := [feature for feature in others if not _is_ring(feature)]:
            content.warn(
                f"{'; '.join(content.labels(left))} is no closed outline, and keeps nothing out. "
                "Draw it as a polygon if it should."
            )
    features = [sources.frame.place(feature, content, request.crs) for feature in chosen]
    sources.warnings += content.warnings
    return [to_polygon(feature, entry) for feature in features]


def _is_ring(feature: Feature) -> bool:
    vertices = feature.vertices
    return feature.kind == "line" and len(vertices) > 3 and (vertices[0] == vertices[-1]).all()


def _read_mask(entry: Entry, sources: Sources) -> list[Any]:
    """The cells that Nav2's keep-out filter forbids. It only raises the cost of grey ones."""
    if isinstance(entry.value, dict) and len(entry.value) > 1:
        raise entry.error("is a keep-out mask, which takes no options", "Give its name alone.")
    mask, _ = _read_map(entry.unwrap("file"), sources)
    blocks = rectangles(mask.occupied).tolist()
    remedy = "Give a mask that is white but for the areas to keep out of."
    check_count(entry.where, len(blocks), caps.FEATURES, "separate blocks of cells", remedy)
    if not blocks:
        sources.warnings.append(
            f"{entry.where}: the mask has no occupied cell, so it keeps nothing out. "
            "Paint the areas black, and check `negate` and `occupied_thresh`."
        )
        return []
    cells = unary_union([box(*block) for block in blocks]).simplify(0)
    return [affine_transform(cells, [*(mask.resolution * mask.axes.T).ravel(), *mask.pose[:2]])]
