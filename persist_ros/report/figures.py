"""The figures of a plan. None holds the scenario's title, which matplotlib would interpret."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.arrays import Ints
from persist_ros.model.diagnosis import Diagnosis
from persist_ros.model.plan import RobotPlan, cycle
from persist_ros.model.task import Task
from persist_ros.planning.analysis.summary import Summary
from persist_ros.report import drawing, film, panels

_HISTORY_LAPS, _HISTORY_SAMPLES = 4, 800


def new_figure(width: float, height: float) -> Figure:
    """An empty figure; the size is in inches."""
    return Figure(figsize=(width, height), dpi=110, constrained_layout=True)


def render(figure: Figure, kind: str = "png", transparent: bool = False) -> bytes:
    """The figure as a file's content."""
    content = io.BytesIO()
    figure.savefig(content, format=kind, transparent=transparent)
    return content.getvalue()


def save_figure(figure: Figure, file: str | Path) -> None:
    """Save in the format that the extension names."""
    write_atomically(file, render(figure, str(file).rpartition(".")[2].lower()))


def map_figure(task: Task, robots: Sequence[RobotPlan] = ()) -> tuple[Figure, Axes]:
    """A figure in the shape of the site, with a framed map on it that holds `robots`' courses."""
    figure = new_figure(8.5, 0.9 + 6.2 * _aspect(task, robots))
    axes = figure.subplots()
    drawing.frame(axes, task, robots)
    return figure, axes


def main_figure(summary: Summary) -> Figure:
    """Courses and peaks side by side, over the speed profiles of the first few robots."""
    robots, tall = summary.robots[:3], 1.1 + 4.0 * _aspect(summary.task, summary.robots)
    plain = summary.at_top_speed.peak
    against = f"{plain:.4g}" if np.isfinite(plain) else "unbounded"
    figure = new_figure(11.5, tall + 2.3)
    maps, profiles = figure.subfigures(2, 1, squeeze=False, height_ratios=[tall, 2.3])[:, 0]
    maps.suptitle(" ", fontsize=2)  # or the layout clips titles that stand above a legend
    left, right = maps.subplots(1, 2)
    for axes, draw, title in (
        (left, panels.courses, "Planned speed"),
        (
            right,
            panels.peaks,
            f"Peak: {summary.planned.peak:.4g} ({plain_name(summary)}: {against})",
        ),
    ):
        drawing.frame(axes, summary.task, summary.robots)
        draw(axes, summary)
        axes.set_title(title, pad=20)
    panels.profiles(profiles.subplots(1, len(robots), squeeze=False)[0], robots)
    return figure


def plain_name(summary: Summary) -> str:
    """What the baseline is called."""
    return "top speed, no timetable" if summary.robots[0].slot else "top speed"


def courses_figure(summary: Summary) -> Figure:
    """The courses, coloured by speed, over the site."""
    figure, axes = map_figure(summary.task, summary.robots)
    panels.courses(axes, summary)
    return figure


def production_figure(summary: Summary) -> Figure:
    """The rates that the plan was made for."""
    figure, axes = map_figure(summary.task, summary.robots)
    panels.production(axes, summary.task)
    return figure


def peaks_figure(summary: Summary) -> Figure:
    """Each point's steady-state peak."""
    figure, axes = map_figure(summary.task, summary.robots)
    panels.peaks(axes, summary)
    return figure


def speeds_figure(summary: Summary) -> Figure:
    """Each robot's speed along its course, against its limits."""
    robots = summary.robots
    columns = 1 if len(robots) <= 3 else 3
    rows = -(-len(robots) // columns)
    figure = new_figure(8.5, min(0.4 + 2.0 * rows, 80))
    panels.profiles([figure.add_subplot(rows, columns, i + 1) for i in range(len(robots))], robots)
    return figure


def history_figure(summary: Summary) -> Figure:
    """The field over time at the worst points, under the plan and at top speed."""
    task, points = summary.task, _telling_points(summary)
    mask = np.isin(np.arange(len(task.points)), points)
    duration = _HISTORY_LAPS * cycle(summary.robots)
    figure = new_figure(8.5, 1.0 + 1.7 * len(points))
    rows = figure.subplots(len(points), sharex=True, squeeze=False)[:, 0]
    for label, robots, style in (
        (plain_name(summary), summary.top, {"color": drawing.COLOURS[1], "linestyle": "--"}),
        ("the plan", summary.robots, {"color": drawing.COLOURS[0]}),
    ):
        world = film.ideal_world(task, robots, mask)
        times, levels, _ = world.record(duration, _HISTORY_SAMPLES)
        for axes, column in zip(rows, np.searchsorted(np.sort(points), points), strict=True):
            axes.plot(times, levels[:, column], label=label, **style)
    for axes, point in zip(rows, points, strict=True):
        axes.axhline(summary.planned.peaks[point], color="0.4", linestyle=":", label="planned peak")
        x, y = task.points[point]
        axes.set_title(f"Point {point} at ({x:.6g} m, {y:.6g} m)", loc="left", fontsize=10)
        axes.set(ylabel="level", xlim=(0, duration), ylim=(0, None))
    rows[-1].set_xlabel("time (s)")
    rows[0].legend(ncol=3, loc="lower right", bbox_to_anchor=(1, 1.15), frameon=False, fontsize=9)
    return figure


def conflicts_figure(task: Task, diagnosis: Diagnosis) -> Figure:
    """The production, with the points that cannot all be served ringed and numbered."""
    figure, axes = map_figure(task)
    panels.production(axes, task)
    for index, robot in enumerate(task.robots):
        if robot.path is not None:
            drawing.closed_line(axes, robot.path, color=drawing.colour(index), label=robot.name)
    for conflict in diagnosis.conflicts:
        panels.rings(axes, np.array([(conflict.x, conflict.y)]), None)
        drawing.caption(axes, conflict.x, conflict.y, str(conflict.index), above=True)
    panels.legend(axes)
    return figure


def _aspect(task: Task, robots: Sequence[RobotPlan]) -> float:
    width, height = np.ptp(drawing.extent(task, robots), axis=0)
    return float(np.clip(height / width, 0.4, 1.1))


def _telling_points(summary: Summary) -> Ints:
    """The worst point, the worst well away from it, and the worst at top speed."""
    task, peaks = summary.task, summary.planned.peaks
    worst = int(np.nanargmax(peaks))
    apart = np.hypot(*(task.points - task.points[worst]).T) > task.robots[0].footprint.reach
    elsewhere = np.nanargmax(np.where(apart, peaks, peaks - summary.planned.peak - 1))
    baseline = summary.at_top_speed
    growth = np.where(baseline.served, task.production - baseline.capacity, np.nan)
    plain = np.nanargmax(growth if baseline.unstable else baseline.peaks)
    return np.array(list(dict.fromkeys([worst, int(elsewhere), int(plain)])))
