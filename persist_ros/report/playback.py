"""The data behind the page's playback; playback.js draws it."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from persist_ros.planning.analysis.summary import Summary
from persist_ros.report import drawing
from persist_ros.report.figures import colour_bar, map_figure, render
from persist_ros.report.tiles import tile
from persist_ros.sim.drivers import Ideal
from persist_ros.sim.world import World

_FRAMES, _TILES, _VERTICES = 300, 5000, 600


def playback(summary: Summary) -> dict[str, Any]:
    """One lap of the slowest robot in steady state, over a picture of the empty map.

    Places are in that picture's pixels, and levels are bytes that index `colours`.
    """
    task, plan = summary.task, summary.plan
    tiles = tile(task, summary.planned.peaks, _TILES)
    world = World(task, list(map(Ideal, plan.robots)), tiles.mask(task))
    world.skip(2 * world.lap)
    times, levels, poses = world.record(world.lap, _FRAMES)

    figure, axes = map_figure(task)
    marks = drawing.field(axes, tiles, levels[0], plan.peak)
    colour_bar(axes, marks, "Z (field units)")
    marks.set_visible(False)
    backdrop = render(figure)

    def pixels(places: Any) -> Any:
        x, y = axes.transData.transform(places).T
        return np.column_stack([x, figure.bbox.height - y])

    bounds = drawing.extent(task)
    box = pixels(bounds)
    scale = (box[1, 0] - box[0, 0]) / np.ptp(bounds[:, 0])
    robots = [
        {
            "name": own.name,
            "colour": drawing.colour(index),
            "path": pixels(own.path.vertices[:: len(own.path.vertices) // _VERTICES + 1])
            .round(1)
            .tolist(),
            "outline": (scale * robot.footprint.outline).round(1).tolist(),
            "places": pixels(poses[:, index, :2]).round(1).tolist(),
            "headings": poses[:, index, 2].round(3).tolist(),
        }
        for index, (robot, own) in enumerate(zip(task.robots, plan.robots, strict=True))
    ]
    shades = np.rint(255 * np.clip(levels / (plan.peak or 1.0), 0, 1)).astype(np.uint8)
    return {
        "backdrop": data_url(backdrop),
        "box": [box[0, 0], box[1, 1], box[1, 0] - box[0, 0], box[0, 1] - box[1, 1]],
        "colours": [to_hex(shade) for shade in colormaps[drawing.FIELD_MAP](np.arange(256))],
        "centres": pixels(tiles.centres).round(1).tolist(),
        "tile": None if tiles.size is None else (scale * tiles.size).tolist(),
        "shades": base64.b64encode(shades.tobytes()).decode(),
        "times": (times - times[0]).round(2).tolist(),
        "highest": levels.max(axis=1).tolist(),
        "robots": robots,
    }


def data_url(png: bytes) -> str:
    """A picture as text that a page can hold."""
    return "data:image/png;base64," + base64.b64encode(png).decode()
