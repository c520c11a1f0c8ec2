"""The layers of a map: the site, the field, routes and robots."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Affine2D, ScaledTranslation, Transform

from persist_ros.model.arrays import Floats
from persist_ros.model.path import Path
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.report.tiles import Tiles

# Okabe and Ito's colours, and colour maps whose lightness is monotonic, suit colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
SPEED_MAP, FIELD_MAP = "viridis", "YlOrBr"
HALO = [withStroke(linewidth=2.5, foreground="white")]
_SITE_PIXELS = 1200


def colour(robot: int) -> str:
    """A robot's colour, the same in every picture."""
    return COLOURS[robot % len(COLOURS)]


def frame(axes: Axes, task: Task) -> None:
    """Label and scale a map, and draw the site's walls on it."""
    bounds = extent(task)
    east, north = ("east", "north") if task.origin else ("x", "y")
    axes.set(xlabel=f"{east} (m)", ylabel=f"{north} (m)")
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.locator_params(nbins=5)
    site = task.site.map
    if site is not None:
        step = max(site.free.shape) // _SITE_PIXELS + 1
        shade = np.where(site.occupied, 0, np.where(site.free, 255, 215)).astype(np.uint8)
        for axis in (0, 1):  # the darkest of each block, so that thin walls survive
            shade = np.minimum.reduceat(shade, np.arange(0, shade.shape[axis], step), axis=axis)
        height, width = np.multiply(shade.shape, step * site.resolution)
        x, y, yaw = site.pose
        moved = Affine2D().rotate(yaw).translate(x, y) + axes.transData
        axes.imshow(
            shade,
            "gray",
            vmin=0,
            vmax=255,
            origin="lower",
            extent=(0, width, 0, height),
            transform=moved,
        )
    axes.set(xlim=bounds[:, 0], ylim=bounds[:, 1], aspect="equal")


def extent(task: Task) -> Floats:
    """(2, 2) the lower and upper corner of a picture that holds the points and the routes."""
    parts = [task.points, *(robot.route.vertices for robot in task.robots)]
    low = np.min([part.min(axis=0) for part in parts], axis=0)
    high = np.max([part.max(axis=0) for part in parts], axis=0)
    half = np.maximum(high - low, (high - low).max() / 3) / 2 + 0.06 * (high - low).max()
    return np.array([(low + high) / 2 - half, (low + high) / 2 + half])


def field(axes: Axes, tiles: Tiles, values: Floats, top: float) -> Any:
    """Draw one value for each tile, on a scale from 0 to `top`; return the artist."""
    style: dict[str, Any] = {"cmap": FIELD_MAP, "norm": Normalize(0, top or 1.0)}
    if tiles.size is None:
        area = float(np.clip(6000 / len(values), 12, 130))
        x, y = tiles.centres.T
        return axes.scatter(x, y, area, values, edgecolors="0.3", linewidths=0.5, zorder=3, **style)
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) * tiles.size / 2
    marks = PolyCollection(
        tiles.centres[:, None] + corners,
        array=values,
        linewidths=0,
        antialiased=False,
        rasterized=True,
        **style,
    )
    return axes.add_collection(marks, autolim=False)


def loop(axes: Axes, path: Path, **style: Any) -> None:
    """Draw a closed path as a plain line."""
    axes.plot(*np.vstack([path.vertices, path.vertices[:1]]).T, **style)


def routes_by_speed(axes: Axes, robots: Sequence[RobotPlan]) -> Any:
    """Draw each route in the colours of its speeds, with an arrow at its start."""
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
        x, y = robot.path.vertices[0]
        axes.plot(x, y, "ko", markersize=4)
        dx, dy = 24 * robot.path.tangents[0]
        arrow = {"arrowstyle": "<|-", "color": "black", "shrinkB": 0}
        axes.annotate("", (x, y), (x, y), textcoords=_shifted(axes, dx, dy), arrowprops=arrow)
        axes.text(x, y, robot.name, transform=_shifted(axes, 7, -12), path_effects=HALO)
    return lines


def _shifted(axes: Axes, dx: float, dy: float) -> Transform:
    """Data coordinates, moved by points. Humble's "offset points" fails in a subfigure."""
    return axes.transData + ScaledTranslation(dx / 72, dy / 72, axes.figure.dpi_scale_trans)


def placed(outline: Floats, pose: Floats) -> Floats:
    """(k, 2) an outline in the body frame, moved to the pose (x, y, yaw)."""
    cos, sin = np.cos(pose[2]), np.sin(pose[2])
    return outline @ np.array([[cos, sin], [-sin, cos]]) + pose[:2]
