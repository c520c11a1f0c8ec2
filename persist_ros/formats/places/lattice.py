"""Evenly spaced points: in a rectangle, in a polygon, along routes, and on a map."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely

from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.text import check_count
from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.path import Path
from persist_ros.model.site import SiteMap

_CANDIDATES_A_POINT = 8  # how many more places than points may be tried
_MOST_SAMPLES = 4_000_000
_BATCH = 1_000_000  # places tried at once, which bounds the memory
_TILE = 32  # points a side: a tile of a map that is far from every route is passed over whole


def check_points(where: str, count: float) -> None:
    """Refuse a field with too many points."""
    check_count(where, count, caps.POINTS, "points", "Space them more widely.")


def grid(x: Floats, y: Floats) -> Floats:
    """(len(x)·len(y), 2) every combination, with x running fastest."""
    return np.column_stack([np.tile(x, len(y)), np.repeat(y, len(x))])


def inside(area: Any, points: Floats) -> Bools:
    """Which points lie in a shapely polygon, or on its edge."""
    x, y = points.T
    x0, y0, x1, y1 = area.bounds
    found = (x >= x0) & (x <= x1) & (y >= y0) & (y <= y1)
    x, y = x[found], y[found]
    if hasattr(shapely, "intersects_xy"):
        found[found] = shapely.intersects_xy(area, x, y)
    else:
        from shapely import vectorized  # shapely 1.8

        found[found] = vectorized.contains(area, x, y) | vectorized.touches(area, x, y)
    return found


def fill_area(area: Any, spacing: float, where: str) -> Floats:
    """The centres of the squares that tile an area's bounds, where they lie in the area."""
    low, high = np.reshape(area.bounds, (2, 2))
    counts = np.maximum(np.ceil((high - low) / spacing - 1e-9), 1)
    check_points(where, max(area.area / spacing**2, counts.prod() / _CANDIDATES_A_POINT))
    x, y = (
        middle + spacing * (np.arange(count) - (count - 1) / 2)
        for middle, count in zip((low + high) / 2, counts, strict=True)
    )
    bands = (
        grid(x, rows) for rows in np.array_split(y, min(len(y), x.size * y.size // _BATCH + 1))
    )
    return np.concatenate([points[inside(area, points)] for points in bands])


def sample(path: Path, step: float) -> Floats:
    """Places along a route, its vertices among them, `step` apart unless that makes millions."""
    count = math.ceil(min(path.length / step, _MOST_SAMPLES))
    return path.position_at(np.union1d(np.linspace(0, path.length, count + 1), path.arcs))


def _nearness(paths: Sequence[Path], within: float) -> Callable[[Floats, float], Bools]:
    """A test of which points are `within` of the routes, or a margin more."""
    from scipy.spatial import cKDTree  # slow to load, and often not needed

    step = max(within / 4, sum(path.length for path in paths) / _MOST_SAMPLES)
    tree = cKDTree(np.concatenate([sample(path, step) for path in paths]))

    def is_near(points: Floats, margin: float) -> Bools:
        return np.isfinite(tree.query(points, distance_upper_bound=within * (1 + 1e-9) + margin)[0])

    return is_near


def near_routes(points: Floats, paths: Sequence[Path], within: float) -> Bools:
    """Which points are within so many metres of a route; the edge is found to within 1 %."""
    return _nearness(paths, within)(points, 0.0)


def fill_corridor(paths: Sequence[Path], spacing: float, within: float, where: str) -> Floats:
    """The points near the routes, of a grid through the first vertex.

    Only the tiles beside a route are tried, so a long thin route costs no more than its points.
    """
    reach = within / spacing
    check_points(where, math.pi * reach**2 / 2)
    check_points(where, max(np.ptp(path.vertices, axis=0).max() for path in paths) / spacing)
    anchor, side = paths[0].vertices[0], math.ceil(1.25 * reach)
    length = sum(path.length for path in paths)
    remedy = "Space the points more widely, or shorten the routes."
    check_count(where, length / (side * spacing), _MOST_SAMPLES, "widths of corridor", remedy)
    crossed = [
        np.unique(
            np.floor((sample(path, side * spacing / 4) - anchor) / (side * spacing)) @ [1, 1j]
        )
        for path in paths
    ]
    around, cells = (
        grid(steps, steps) @ [1, 1j] for steps in (np.arange(-1.0, 2), np.arange(0.0, side))
    )
    tiles = np.unique(np.unique(np.concatenate(crossed))[:, None] + around)
    is_near, parts, count = _nearness(paths, within), [], 0
    for batch in np.array_split(tiles, min(len(tiles), len(tiles) * side**2 // _BATCH + 1)):
        places = (side * batch[:, None] + cells).ravel()
        points = anchor + spacing * np.column_stack([places.real, places.imag])
        parts.append(points[is_near(points, 0.0)])
        count += len(parts[-1])
        check_points(where, count)
    points = np.concatenate(parts)
    return points[np.lexsort(points.T)]


def fill_map(
    site_map: SiteMap, stride: int, where: str, paths: Sequence[Path] = (), within: float = math.inf
) -> Floats:
    """The centre of every `stride`-th cell each way, where it is free and `within` of any `paths`.

    The map is taken in bands of rows, so a large one costs no more memory than the points kept.
    """
    chosen = site_map.free[stride // 2 :: stride, stride // 2 :: stride]

    def places(cells: Floats) -> Floats:
        return site_map.from_cells(cells[:, ::-1] * stride + stride // 2 + 0.5)

    if not paths or not chosen.size:
        check_points(where, int(np.count_nonzero(chosen)))
        return places(np.argwhere(chosen).astype(float))
    is_near = _nearness(paths, within)
    margin = _TILE * stride * site_map.resolution  # more than from a tile's middle to its corner
    columns = np.arange(0, chosen.shape[1], _TILE) + _TILE / 2
    bands, count = [], 0
    for row in range(0, len(chosen), _TILE):
        middles = places(np.column_stack([np.full(len(columns), row + _TILE / 2), columns]))
        hopeful = np.repeat(is_near(middles, margin), _TILE)[: chosen.shape[1]]
        points = places(np.argwhere(chosen[row : row + _TILE] & hopeful) + np.array([row, 0.0]))
        bands.append(points[is_near(points, 0.0)])
        count += len(bands[-1])
        check_points(where, count)
    return np.concatenate(bands)
