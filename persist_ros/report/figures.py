"""The figures of a plan. None holds the scenario's title, which matplotlib would interpret."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.diagnosis import Diagnosis
from persist_ros.model.plan import RobotPlan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.summary import Summary
from persist_ros.report import drawing
from persist_ros.report.tiles import tile
from persist_ros.sim.drivers import Ideal
from persist_ros.sim.world import World

_HEAT_TILES = 20_000
_HISTORY_LAPS = 4


def new_figure(width: float, height: float) -> Figure:
    """An empty figure; the size is in inches."""
    return Figure(figsize=(width, height), dpi=110, constrained_layout=True)


def render(figure: Figure, kind: str = "png") -> bytes:
    """The figure as a file's content."""
    content = io.BytesIO()
    figure.savefig(content, format=kind)
    return content.getvalue()


def save_figure(figure: Figure, file: str | Path) -> None:
    """Save in the format that the extension names."""
    write_atomically(file, render(figure, str(file).rpartition(".")[2].lower()))


def map_figure(task: Task) -> tuple[Figure, Axes]:
    """A figure in the shape of the site, with a framed map on it."""
    figure = new_figure(8.5, 0.9 + 6.2 * _aspect(task))
    axes = figure.subplots()
    drawing.frame(axes, task)
    return figure, axes


def main_figure(summary: Summary) -> Figure:
    """Routes and peaks side by side, over the speed profiles of the first few robots."""
    robots, tall = summary.plan.robots[:3], 0.9 + 4.0 * _aspect(summary.task)
    figure = new_figure(11.5, tall + 2.3)
    maps, profiles = figure.subfigures(2, 1, squeeze=False, height_ratios=[tall, 2.3])[:, 0]
    left, right = maps.subplots(1, 2)
    for axes, draw, title in (
        (left, _routes, "Planned speed"),
        (right, _peaks, f"Steady-state peak, at most {summary.plan.peak:.4g}"),
    ):
        drawing.frame(axes, summary.task)
        draw(axes, summary)
        axes.set_title(title)
    _profiles(profiles.subplots(1, len(robots), squeeze=False)[0], robots)
    return figure


def routes_figure(summary: Summary) -> Figure:
    """The routes, coloured by speed, over the site."""
    figure, axes = map_figure(summary.task)
    _routes(axes, summary)
    return figure


def peaks_figure(summary: Summary) -> Figure:
    """Each point's steady-state peak."""
    figure, axes = map_figure(summary.task)
    _peaks(axes, summary)
    return figure


def speeds_figure(summary: Summary) -> Figure:
    """Each robot's speed along its route, against its limits."""
    robots = summary.plan.robots
    columns = 1 if len(robots) <= 3 else 3
    rows = -(-len(robots) // columns)
    figure = new_figure(8.5, min(0.4 + 2.0 * rows, 80))
    _profiles([figure.add_subplot(rows, columns, i + 1) for i in range(len(robots))], robots)
    return figure


def history_figure(summary: Summary) -> Figure:
    """The field over time at the worst points, under the plan and at constant speed."""
    task, points = summary.task, _telling_points(summary)
    mask = np.isin(np.arange(len(task.points)), points)
    duration = _HISTORY_LAPS * max(robot.period for robot in summary.plan.robots)
    figure = new_figure(8.5, 0.7 + 1.7 * len(points))
    panels = figure.subplots(len(points), sharex=True, squeeze=False)[:, 0]
    for label, robots, style in (
        ("constant speed", summary.constant, {"color": drawing.COLOURS[1], "linestyle": "--"}),
        ("planned speed", summary.plan.robots, {"color": drawing.COLOURS[0]}),
    ):
        times, levels, _ = World(task, list(map(Ideal, robots)), mask).record(duration, 2000)
        for axes, column in zip(panels, np.searchsorted(np.sort(points), points), strict=True):
            axes.plot(times, levels[:, column], label=label, **style)
    for axes, point in zip(panels, points, strict=True):
        axes.axhline(summary.planned.peaks[point], color="0.4", linestyle=":", label="planned peak")
        x, y = task.points[point]
        axes.set_title(f"Point {point} at ({x:.6g} m, {y:.6g} m)", loc="left", fontsize=10)
        axes.set(ylabel="Z (field units)", xlim=(0, duration), ylim=(0, None))
    panels[-1].set_xlabel("time (s)")
    panels[0].legend(ncol=3, loc="lower right", bbox_to_anchor=(1, 0.97), frameon=False, fontsize=9)
    return figure


def conflicts_figure(task: Task, diagnosis: Diagnosis) -> Figure:
    """The production, with the points that cannot all be served ringed and numbered."""
    figure, axes = map_figure(task)
    tiles = tile(task, task.production, _HEAT_TILES)
    marks = drawing.field(axes, tiles, task.production[tiles.points], task.production.max())
    colour_bar(axes, marks, "production (field units/s)")
    for index, robot in enumerate(task.robots):
        drawing.loop(axes, robot.route, color=drawing.colour(index), label=robot.name)
    for conflict in diagnosis.conflicts:
        place = conflict.x, conflict.y
        _ring(axes, np.array([place]), None)
        axes.annotate(
            str(conflict.index),
            place,
            (9, 7),
            textcoords="offset points",
            path_effects=drawing.HALO,
        )
    _legend(axes)
    return figure


def _aspect(task: Task) -> float:
    width, height = np.ptp(drawing.extent(task), axis=0)
    return float(np.clip(height / width, 0.4, 1.1))


def _routes(axes: Axes, summary: Summary) -> None:
    task = summary.task
    if len(task.points) <= 200:
        axes.plot(*task.points.T, ".", color="0.45", label="points")
    colour_bar(axes, drawing.routes_by_speed(axes, summary.plan.robots), "speed (m/s)")
    if summary.encounters:
        x, y = np.transpose([(met.x, met.y) for met in summary.encounters])
        axes.plot(
            x, y, "X", color=drawing.COLOURS[1], mec="white", ms=9, label="robots could collide"
        )
    _legend(axes)


def _peaks(axes: Axes, summary: Summary) -> None:
    task, peaks = summary.task, summary.planned.peaks
    tiles = tile(task, peaks, _HEAT_TILES)
    marks = drawing.field(axes, tiles, peaks[tiles.points], summary.plan.peak)
    colour_bar(axes, marks, "peak (field units)")
    for robot in summary.plan.robots:
        drawing.loop(axes, robot.path, color="0.25", linewidth=0.7)
    _ring(axes, task.points[summary.planned.worst_points()], "sets the peak")
    _legend(axes)


def _profiles(panels: Sequence[Axes], robots: Sequence[RobotPlan]) -> None:
    for axes, robot in zip(panels, robots, strict=True):
        axes.stairs(
            robot.max_speeds,
            robot.edges,
            baseline=robot.min_speeds,
            fill=True,
            color="0.88",
            label="allowed",
        )
        axes.stairs(
            robot.speeds,
            robot.edges,
            baseline=None,
            color=drawing.COLOURS[0],
            lw=1.8,
            label="planned",
        )
        axes.set(xlabel="distance along the route (m)", ylabel="speed (m/s)")
        axes.set(xlim=(0, robot.edges[-1]), ylim=(0, 1.08 * robot.max_speeds.max()))
        axes.set_title(f"{robot.name}: {robot.period:.4g} s a lap", loc="left", fontsize=10)
    panels[0].legend(ncol=2, loc="lower right", fontsize=9)


def _telling_points(summary: Summary) -> Ints:
    """The worst point, the worst well away from it, and the worst at constant speed."""
    task, peaks = summary.task, summary.planned.peaks
    worst = int(np.nanargmax(peaks))
    apart = np.hypot(*(task.points - task.points[worst]).T) > task.robots[0].footprint.reach
    elsewhere = np.nanargmax(np.where(apart, peaks, peaks - summary.plan.peak - 1))
    baseline = summary.baseline
    growth = np.where(baseline.served, task.production - baseline.capacity, np.nan)
    constant = np.nanargmax(growth if baseline.unstable else baseline.peaks)
    return np.array(list(dict.fromkeys([worst, int(elsewhere), int(constant)])))


def _ring(axes: Axes, places: Floats, label: str | None) -> None:
    axes.plot(
        *places.T,
        "o",
        ms=15,
        mfc="none",
        mec=drawing.COLOURS[0],
        mew=2.2,
        label=label,
        zorder=5,
        path_effects=drawing.HALO,
    )


def colour_bar(axes: Axes, marks: Any, label: str) -> None:
    """Put a scale beside a map, as tall as it."""
    axes.figure.colorbar(marks, cax=axes.inset_axes((1.03, 0.0, 0.035, 1.0)), label=label)


def _legend(axes: Axes) -> None:
    if 0 < len(axes.get_legend_handles_labels()[0]) <= 6:
        axes.legend(loc="upper right", fontsize=8, markerscale=0.7, ncol=3, borderaxespad=0.2)
