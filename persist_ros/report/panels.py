"""The panels that figures are made of, each drawn on the axes that it is given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from persist_ros.model.arrays import Floats
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.encounters import Encounter
from persist_ros.planning.analysis.summary import Summary
from persist_ros.report import drawing, film
from persist_ros.report.drawing import Style
from persist_ros.report.tiles import tile

_HEAT_TILES = 20_000
_FEW = 6  # robots whose footprints, and names in a legend, do not crowd a map


def courses(axes: Axes, summary: Summary) -> None:
    """The courses coloured by speed, with their halts and each robot where it starts."""
    task, robots = summary.task, summary.robots
    if len(task.points) <= 200:
        axes.plot(*task.points.T, ".", color="0.45", label="points")
    colour_bar(axes, drawing.courses_by_speed(axes, robots), "speed (m/s)")
    for index, (robot, driver) in enumerate(
        zip(task.robots, film.ideal(task, robots), strict=True)
    ):
        pose, shade = driver.pose_at(driver.start), drawing.colour(index)
        drawing.body(axes, robot.name, pose, shade)
        for part in film.footprint(task, robot, pose) if len(robots) <= _FEW else ():
            axes.fill(*part.T, facecolor=shade + "18", edgecolor=shade, linewidth=0.8, zorder=1)
    _halts(axes, robots)
    if encounters := collision_places(summary):
        x, y = np.transpose([(met.x, met.y) for met in encounters])
        style: Style = {
            "color": drawing.COLOURS[1],
            "mec": "white",
            "ms": 9,
            "zorder": drawing.MARKS,
        }
        axes.plot(x, y, "X", label="robots could collide", **style)
    legend(axes)


def collision_places(summary: Summary) -> list[Encounter]:
    """The encounters, unless a timetable keeps the robots apart."""
    return [] if summary.robots[0].slot else summary.encounters


def peaks(axes: Axes, summary: Summary) -> None:
    """Each point's peak, and the points that no robot reaches."""
    task, planned = summary.task, summary.planned
    if not planned.served.all():
        drawing.left_out(axes, tile(task, np.where(planned.served, np.nan, 0.0), _HEAT_TILES))
    tiles = tile(task, planned.peaks, _HEAT_TILES)
    marks = drawing.field(axes, tiles, planned.peaks[tiles.points], planned.peak)
    colour_bar(axes, marks, "peak (field units)")
    for robot in summary.robots:
        drawing.closed_line(axes, robot.path, color="0.25", linewidth=0.7)
    rings(axes, task.points[planned.worst_points()], "sets the peak")
    legend(axes)


def production(axes: Axes, task: Task) -> None:
    """How fast the field grows at each point."""
    tiles = tile(task, task.production, _HEAT_TILES)
    marks = drawing.field(axes, tiles, task.production[tiles.points], task.production.max())
    colour_bar(axes, marks, "production (field units/s)")


def profiles(panels: Sequence[Axes], robots: Sequence[RobotPlan]) -> None:
    """Each robot's speed along its course, within its limits."""
    for index, (axes, robot) in enumerate(zip(panels, robots, strict=True)):
        band: Style = {"baseline": robot.min_speeds, "fill": True, "color": "0.88"}
        axes.stairs(robot.max_speeds, robot.edges, label="allowed", **band)
        line: Style = {"baseline": None, "color": drawing.colour(index), "lw": 1.8}
        axes.stairs(robot.speeds, robot.edges, label="planned", **line)
        if robot.halts:
            arcs = robot.edges[:-1][robot.rests > 0]
            axes.plot(arcs, 0 * arcs, "k^", ms=5, clip_on=False, label="halt")
        axes.set(xlabel="distance along the course (m)", ylabel="speed (m/s)")
        axes.set(xlim=(0, robot.edges[-1]), ylim=(0, 1.08 * robot.max_speeds.max()))
        axes.set_title(f"{robot.name}: {robot.period:.4g} s a lap", loc="left", fontsize=10)
    panels[0].legend(ncol=3, loc="lower right", fontsize=8)


def rings(axes: Axes, places: Floats, label: str | None) -> None:
    """Ring the (k, 2) places."""
    style: Style = {"ms": 15, "mfc": "none", "mec": drawing.COLOURS[0], "mew": 2.2}
    axes.plot(*places.T, "o", label=label, zorder=drawing.MARKS, path_effects=drawing.HALO, **style)


def colour_bar(axes: Axes, marks: Any, label: str) -> None:
    """Put a scale beside a map, as tall as it."""
    axes.figure.colorbar(marks, cax=axes.inset_axes((1.03, 0.0, 0.035, 1.0)), label=label)


def legend(axes: Axes) -> None:
    """Explain a map's marks above it, if they are few."""
    if 0 < len(axes.get_legend_handles_labels()[0]) <= _FEW + 2:
        tight: Style = {"borderaxespad": 0, "columnspacing": 1, "handletextpad": 0.3}
        above: Style = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "frameon": False}
        axes.legend(fontsize=8, markerscale=0.7, ncol=5, **tight, **above)


def _halts(axes: Axes, robots: Sequence[RobotPlan]) -> None:
    halts = [
        (halt, robot.path.position_at(robot.edges[halt.cell]))
        for robot in robots
        for halt in robot.halts
    ]
    for turns, shape, size, label in ((True, "o", 4, "turn on the spot"), (False, "s", 8, "stop")):
        if places := [place for halt, place in halts if bool(halt.turn) == turns]:
            style: Style = {"ms": size, "mfc": "white", "mec": "black", "zorder": drawing.MARKS}
            axes.plot(*np.transpose(places), shape, label=label, **style)
    for halt, (x, y) in halts:
        if not halt.turn:
            drawing.caption(axes, x, y, f"{halt.seconds:.3g} s", above=True)
