"""A lap in closed loop, as a GIF."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import evaluate
from persist_ros.report import drawing
from persist_ros.report.figures import colour_bar, map_figure
from persist_ros.report.tiles import tile
from persist_ros.sim.drivers import tracked
from persist_ros.sim.world import World

_FRAMES, _FRAME_MS, _TILES = 100, 80, 4000
_FLAT = getattr(Image, "Dither", Image).NONE  # older Pillow has it at the top level


def save_animation(task: Task, plan: Plan, file: str | Path, lag: float | None) -> None:
    """Simulate two laps of the slowest robot, and save the third."""
    tiles = tile(task, evaluate(task, plan.robots).peaks, _TILES)
    drivers = tracked(task, plan.robots, lag)
    world = World(task, drivers, tiles.mask(task))
    world.skip(2 * world.lap)
    times, levels, poses = world.record(world.lap, _FRAMES)

    figure, axes = map_figure(task)
    figure.set_dpi(75)
    marks = drawing.field(axes, tiles, levels[0], float(levels.max()))
    colour_bar(axes, marks, "Z (field units)")
    clock = axes.set_title(" ")
    shapes: list[tuple[Any, ...]] = []
    for index, driver in enumerate(drivers):
        colour = drawing.colour(index)
        drawing.loop(axes, driver.plan.path, color=colour, linewidth=1)
        (outline,) = axes.fill([0], [0], facecolor=colour + "30", edgecolor=colour, zorder=4)
        shapes.append((outline, *axes.plot([], [], "o", color=colour, mec="white", ms=9, zorder=5)))

    canvas, frames = FigureCanvasAgg(figure), []
    canvas.draw()
    moving = [marks, *axes.lines, *axes.patches, clock]
    for artist in moving:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for time, level, places in zip(times, levels, poses, strict=True):
        marks.set_array(level)
        clock.set_text(f"t = {time:.0f} s")
        for (outline, body), robot, pose in zip(shapes, task.robots, places, strict=True):
            outline.set_xy(drawing.placed(robot.footprint.outline, pose))
            body.set_data(pose[:1], pose[1:2])
        canvas.restore_region(background)
        for artist in moving:
            axes.draw_artist(artist)
        frames.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))
    palette = frames[0].quantize(255)
    first, *rest = (frame.quantize(palette=palette, dither=_FLAT) for frame in frames)
    content = io.BytesIO()
    first.save(content, "GIF", save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
    write_atomically(file, content.getvalue())
