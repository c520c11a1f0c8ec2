"""The data behind the page's playback; playback.js draws it."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from persist_ros.model.arrays import Floats
from persist_ros.model.plan import cycle
from persist_ros.model.robot import Robot
from persist_ros.planning.analysis.summary import Summary
from persist_ros.report import drawing, film
from persist_ros.report.figures import map_figure, render
from persist_ros.report.panels import colour_bar
from persist_ros.report.tiles import tile

_FRAMES, _TILES, _VERTICES = 300, 5000, 600


def playback(summary: Summary) -> dict[str, Any]:
    """One lap of the slowest robot in steady state, and a picture of the map to lay over it.

    Places are in that picture's pixels, and levels are bytes that index `colours`.
    """
    task, plans, peak = summary.task, summary.robots, summary.planned.peak
    tiles = tile(task, summary.planned.peaks, _TILES)
    world = film.ideal_world(task, plans, tiles.mask(task))
    frames = film.shoot(task, world, cycle(plans), _FRAMES)
    levels, poses = np.array([f.level for f in frames]), np.array([f.poses for f in frames])

    figure, axes = map_figure(task, plans)
    marks = drawing.field(axes, tiles, levels[0], peak)
    colour_bar(axes, marks, "level (field units)")
    marks.set_visible(False)
    overlay = render(figure, transparent=True)

    def pixels(places: Any) -> Any:
        x, y = axes.transData.transform(places).T
        return np.column_stack([x, figure.bbox.height - y])

    def footprint(robot: Robot, parts: list[Floats]) -> Any:
        """The parts in whole pixels, or None for the plain outline, which keeps the page small."""
        if parts and not robot.sight:
            return None
        return [np.rint(pixels(part)).astype(int).tolist() for part in parts]

    bounds = drawing.extent(task, plans)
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
            "footprints": [footprint(robot, frame.footprints[index]) for frame in frames],
            "places": pixels(poses[:, index, :2]).round(1).tolist(),
            "headings": poses[:, index, 2].round(3).tolist(),
        }
        for index, (robot, own) in enumerate(zip(task.robots, plans, strict=True))
    ]
    shades = np.rint(255 * np.clip(levels / (peak or 1.0), 0, 1)).astype(np.uint8)
    return {
        "overlay": data_url(overlay),
        "box": [box[0, 0], box[1, 1], box[1, 0] - box[0, 0], box[0, 1] - box[1, 1]],
        "colours": [to_hex(shade) for shade in colormaps[drawing.FIELD_MAP](np.arange(256))],
        "centres": pixels(tiles.centres).round(1).tolist(),
        "tile": None if tiles.size is None else (scale * tiles.size).tolist(),
        "shades": base64.b64encode(shades.tobytes()).decode(),
        "times": [round(frame.time, 2) for frame in frames],
        "highest": levels.max(axis=1).tolist(),
        "robots": robots,
    }


def data_url(png: bytes) -> str:
    """A picture as text that a page can hold."""
    return "data:image/png;base64," + base64.b64encode(png).decode()
