"""The site in the view: the map's walls, the keep-out zones and the boundary."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.site import Site, SiteMap, rectangles
from persist_ros.nodes.view import colours
from persist_ros.nodes.view.layout import Layout
from persist_ros.nodes.view.sheet import Layer, Sheet, box

MAX_BLOCKS = 2000  # of each kind of cell; a map that needs more is drawn coarser
_HATCH = 1.5  # units between the lines that fill a keep-out zone


def draw_site(sheet: Sheet, site: Site) -> None:
    """Draw what there is of the site."""
    if site.map is not None:
        for cells, paint, layer in (
            (~(site.map.free | site.map.occupied), colours.UNKNOWN, Layer.WALLS - 0.5),
            (site.map.occupied, colours.WALL, Layer.WALLS),
        ):
            blocks = _blocks(site.map, cells, sheet.layout)
            if len(blocks):
                sheet.patches("map", blocks, paint, layer)
    obstacles = Obstacles.of(site) or Obstacles()
    for group, rings in (("keep-out zones", obstacles.keep_out), ("boundary", obstacles.boundary)):
        if rings:
            sheet.lines(group, _sides(rings), 0.4, colours.ALARM, Layer.WALLS + 0.5)
    if obstacles.keep_out and len(hatching := _hatching(obstacles.keep_out, sheet.layout)):
        sheet.lines("keep-out zones", hatching, 0.2, colours.ALARM, Layer.WALLS + 0.5)


def _sides(rings: tuple[Floats, ...]) -> Floats:
    return np.concatenate([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in rings])


def _hatching(rings: tuple[Floats, ...], layout: Layout) -> Floats:
    """(k, 2, 2) the parts of level lines across the view that lie inside `rings`."""
    (x0, y0), (x1, y1) = _sides(rings).transpose(1, 2, 0)
    lines = []
    for y in np.arange(layout.bottom, layout.top, _HATCH * layout.unit):
        cut = (y0 > y) != (y1 > y)
        x = np.sort(x0[cut] + (y - y0[cut]) * (x1 - x0)[cut] / (y1 - y0)[cut])
        lines.append(np.column_stack([x.clip(layout.left, layout.right), np.full(len(x), y)]))
    return np.concatenate(lines).reshape(-1, 2, 2)


def _blocks(site_map: SiteMap, cells: Bools, layout: Layout) -> Floats:
    """(k, 4, 2) rectangles that cover those of `cells` which are in view."""
    spread = site_map.to_cells(box(layout.left, layout.bottom, layout.right, layout.top))
    low, high = (np.clip(end, 0, cells.shape[::-1]) for end in (spread.min(0), spread.max(0)))
    low, high, merge = np.floor(low).astype(int), np.ceil(high).astype(int), 1
    cells = cells[low[1] : high[1], low[0] : high[0]]
    while len(found := rectangles(cells)) > MAX_BLOCKS:
        for axis in (0, 1):  # thin walls survive, and grow thicker
            cells = np.logical_or.reduceat(cells, np.arange(0, cells.shape[axis], 2), axis=axis)
        merge *= 2
    corners = found[:, [[0, 1], [2, 1], [2, 3], [0, 3]]] * merge + low
    return site_map.from_cells(corners)
