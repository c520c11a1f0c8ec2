"""A lap in closed loop, as a GIF."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from PIL import Image

from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.plan import Plan, cycle
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import evaluate
from persist_ros.report import drawing, film
from persist_ros.report.figures import map_figure
from persist_ros.report.panels import colour_bar
from persist_ros.report.tiles import tile
from persist_ros.sim.drivers import tracked
from persist_ros.sim.world import World

_FRAMES, _FRAME_MS, _TILES = 100, 80, 4000
_SHADES = 16  # of the field: with few, most pixels stay as they were, and the file is small
_FLAT = getattr(Image, "Dither", Image).NONE  # older Pillow has it at the top level


def save_animation(task: Task, plan: Plan, file: str | Path, lag: float | None) -> None:
    """Simulate two laps of the slowest robot, or cycles of the timetable, and save the third."""
    planned = evaluate(task, plan.robots)
    tiles = tile(task, planned.peaks, _TILES)
    drivers = tracked(task, plan.robots, lag)
    frames = film.shoot(task, World(task, drivers, tiles.mask(task)), cycle(plan.robots), _FRAMES)
    top = max(float(frame.level.max()) for frame in frames) or 1.0

    figure, axes = map_figure(task, plan.robots)
    figure.set_dpi(75)
    marks = drawing.field(axes, tiles, frames[0].level, top)
    colour_bar(axes, marks, "level (field units)")
    title = axes.set_title("Level", fontsize=11)
    shapes: list[tuple[Any, ...]] = []
    for index, driver in enumerate(drivers):
        colour = drawing.colour(index)
        drawing.closed_line(axes, driver.plan.path, color=colour, linewidth=1)
        cover = PolyCollection([], facecolors=colour + "30", edgecolors=colour, zorder=4)
        cover.set_antialiased(False)
        (body,) = axes.plot([], [], "o", color=colour, mec="white", ms=11, zorder=drawing.MARKS)
        shapes.append((axes.add_collection(cover, autolim=False), body))

    canvas, pictures = FigureCanvasAgg(figure), []
    canvas.draw()
    moving = [*axes.collections, *axes.images, *axes.lines, *axes.patches, title]
    for artist in moving:
        artist.set_animated(True)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    for frame in frames:
        marks.set_array(np.rint(frame.level / top * _SHADES) * top / _SHADES)
        title.set_text(
            f"{frame.time:.0f} s: the highest level is {frame.level.max():.3g}, "
            f"and the planned peak {planned.peak:.3g}"
        )
        for (cover, body), parts, pose in zip(shapes, frame.footprints, frame.poses, strict=True):
            cover.set_verts(parts)
            body.set_data([pose.x], [pose.y])
        canvas.restore_region(background)
        for artist in sorted(moving, key=lambda artist: artist.get_zorder()):
            axes.draw_artist(artist)
        pictures.append(Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))
    _save_gif(pictures, file)


def _save_gif(pictures: list[Image.Image], file: str | Path) -> None:
    sample = np.vstack([np.array(picture) for picture in pictures[:: len(pictures) // 4]])
    palette = Image.fromarray(sample).quantize(255)
    first, *rest = (picture.quantize(palette=palette, dither=_FLAT) for picture in pictures)
    content = io.BytesIO()
    first.save(content, "GIF", save_all=True, append_images=rest, duration=_FRAME_MS, loop=0)
    write_atomically(file, content.getvalue())
