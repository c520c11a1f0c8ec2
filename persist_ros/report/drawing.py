"""The layers of a map: the site, the field, courses and robots."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform
from shapely.geometry.polygon import orient

from persist_ros.model.arrays import Floats
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.model.plan import RobotPlan
from persist_ros.model.site import SiteMap
from persist_ros.model.task import Task
from persist_ros.report.tiles import Tiles

Style = dict[str, Any]

# Okabe and Ito's colours, and colour maps whose lightness is monotonic, suit colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
SPEED_MAP, FIELD_MAP = "viridis", "YlOrBr"
HALO = [withStroke(linewidth=2.5, foreground="white")]
_SITE_PIXELS = 1200
WALLS, MARKS = 2.5, 5  # z-orders: walls hide the field's tiles, and marks go over all else
_FORBIDDEN, _LEFT_OUT = "#B2182B", "#B8C4CE"


def colour(robot: int) -> str:
    """A robot's colour, the same in every picture."""
    return COLOURS[robot % len(COLOURS)]


def frame(axes: Axes, task: Task, robots: Sequence[RobotPlan] = ()) -> None:
    """Label a map, scale it to hold the courses of `robots` too, and draw the site on it."""
    bounds = extent(task, robots)
    east, north = ("east", "north") if task.origin else ("x", "y")
    axes.set(xlabel=f"{east} (m)", ylabel=f"{north} (m)")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=5)
    if task.site.map is not None:
        _walls(axes, task.site.map)
    if task.site.keep_out is not None and not task.site.keep_out.is_empty:
        _keep_out(axes, task.site.keep_out)
    for index, ring in enumerate((Obstacles.of(task.site) or Obstacles()).boundary):
        style: Style = {"color": _FORBIDDEN, "linestyle": "--", "linewidth": 1.2, "zorder": WALLS}
        axes.plot(*np.vstack([ring, ring[:1]]).T, label=None if index else "boundary", **style)
    axes.set(xlim=bounds[:, 0], ylim=bounds[:, 1], aspect="equal")


def _walls(axes: Axes, site: SiteMap) -> None:
    step = max(site.free.shape) // _SITE_PIXELS + 1
    shade = np.where(site.occupied, 0, np.where(site.free, 255, 215)).astype(np.uint8)
    for axis in (0, 1):  # the darkest of each block, so that thin walls survive
        shade = np.minimum.reduceat(shade, np.arange(0, shade.shape[axis], step), axis=axis)
    height, width = np.multiply(shade.shape, step * site.resolution)
    x, y, yaw = site.pose
    axes.imshow(
        np.dstack([shade, shade, shade, 255 * (shade < 255)]).astype(np.uint8),
        origin="lower",
        extent=(0, width, 0, height),
        transform=Affine2D().rotate(yaw).translate(x, y) + axes.transData,
        zorder=WALLS,
    )


def _keep_out(axes: Axes, shape: Any) -> None:
    polygons = map(orient, getattr(shape, "geoms", [shape]))  # holes must wind the other way
    rings = [ring for polygon in polygons for ring in (polygon.exterior, *polygon.interiors)]
    parts = (Outline(np.array(ring.coords)[:, :2], closed=True) for ring in rings)
    style: Style = {"fill": False, "hatch": "////", "edgecolor": _FORBIDDEN}
    outline = Outline.make_compound_path(*parts)
    axes.add_patch(PathPatch(outline, label="keep out", zorder=WALLS, **style))


def extent(task: Task, robots: Sequence[RobotPlan] = ()) -> Floats:
    """(2, 2) the lower and upper corner of a picture of the points, the routes and the courses."""
    paths = [robot.path for robot in task.robots] + [robot.path for robot in robots]
    parts = [task.points, *(path.vertices for path in paths if path is not None)]
    low = np.min([part.min(axis=0) for part in parts], axis=0)
    high = np.max([part.max(axis=0) for part in parts], axis=0)
    half = np.maximum(high - low, (high - low).max() / 3) / 2 + 0.06 * (high - low).max()
    return np.array([(low + high) / 2 - half, (low + high) / 2 + half])


def field(axes: Axes, tiles: Tiles, values: Floats, top: float) -> Any:
    """Draw one value for each tile, on a scale from 0 to `top`; return the artist."""
    style: Style = {"cmap": FIELD_MAP, "norm": Normalize(0, top or 1.0)}
    if tiles.size is None:
        area = float(np.clip(6000 / len(values), 12, 130))
        x, y = tiles.centres.T
        return axes.scatter(x, y, area, values, edgecolors="0.3", linewidths=0.5, zorder=3, **style)
    return _rectangles(axes, tiles, array=values, **style)


def left_out(axes: Axes, tiles: Tiles) -> None:
    """Mark the points that no robot reaches."""
    if tiles.size is None:
        axes.plot(*tiles.centres.T, "x", color="0.4", zorder=3, label="out of reach")
    else:
        _rectangles(axes, tiles, facecolors=_LEFT_OUT)
        axes.plot([], [], "s", color=_LEFT_OUT, ms=10, label="out of reach")


def _rectangles(axes: Axes, tiles: Tiles, **style: Any) -> Any:
    assert tiles.size is not None
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * tiles.size / 2
    marks = PolyCollection(
        tiles.centres[:, None] + corners, linewidths=0, antialiased=False, rasterized=True, **style
    )
    return axes.add_collection(marks, autolim=False)


def closed_line(axes: Axes, path: Path, **style: Any) -> None:
    """Draw a route or a course as a plain line."""
    axes.plot(*np.vstack([path.vertices, path.vertices[:1]]).T, **style)


def courses_by_speed(axes: Axes, robots: Sequence[RobotPlan]) -> Any:
    """Draw each course in the colours of its speeds; return an artist for the colour bar."""
    scale = Normalize(0, max(robot.speeds.max() for robot in robots))
    for robot in robots:
        arcs = np.union1d(robot.path.arcs, robot.edges)
        places = robot.path.position_at(arcs)
        cells = np.minimum(np.searchsorted(robot.edges, arcs[:-1], side="right"), len(robot.speeds))
        order = np.argsort(-robot.speeds[cells - 1])  # the slow on top, where a route retraces
        lines = LineCollection(
            list(np.stack([places[:-1], places[1:]], axis=1)[order]),
            array=robot.speeds[cells - 1][order],
            cmap=SPEED_MAP,
            norm=scale,
            linewidths=3.5 if len(robots) < 6 else 1.5,
            capstyle="round",
        )
        axes.add_collection(lines, autolim=False)
    return lines


def body(axes: Axes, name: str, pose: Pose, shade: str) -> None:
    """Draw a robot as a dot, with its name and an arrow along its heading."""
    x, y, yaw = pose
    axes.plot(x, y, "o", color=shade, mec="white", markersize=8, zorder=MARKS)
    ahead = _shifted(axes, 24 * np.cos(yaw), 24 * np.sin(yaw))
    arrow = {"arrowstyle": "<|-", "color": "black", "shrinkB": 0}
    axes.annotate("", (x, y), (x, y), textcoords=ahead, arrowprops=arrow)
    caption(axes, x, y, name)


def caption(axes: Axes, x: float, y: float, text: str, above: bool = False) -> None:
    """Write beside a place, legibly over anything."""
    beside = _shifted(axes, 7, 6 if above else -12)
    axes.text(x, y, text, transform=beside, path_effects=HALO, zorder=MARKS)


def _shifted(axes: Axes, dx: float, dy: float) -> Transform:
    """Data coordinates, moved by points. Humble's "offset points" fails in a subfigure."""
    return axes.transData + ScaledTranslation(dx / 72, dy / 72, axes.figure.dpi_scale_trans)
