"""Plots of learned rates, and of the study of learning."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from persist_ros.model.learning import Estimate
from persist_ros.model.task import Task
from persist_ros.report import drawing
from persist_ros.report.figures import new_figure
from persist_ros.report.panels import colour_bar
from persist_ros.report.tiles import tile

_TILES = 20_000
_HEADROOM = 6.0  # over the learner's highest peak; a fixed plan may climb out of the picture


def rates_figure(task: Task, estimate: Estimate) -> Figure:
    """The estimate and its standard error side by side. Points that were not seen are blank."""
    routed = tuple(robot for robot in task.robots if robot.path is not None)
    figure = new_figure(11.0, 4.8)
    panels = (("Estimated rate", estimate.rate), ("Standard error", estimate.error))
    for axes, (title, values) in zip(figure.subplots(1, 2), panels, strict=True):
        drawing.frame(axes, task)
        tiles = tile(task, np.where(estimate.seen, values, np.nan), _TILES)
        shown = values[tiles.points]
        colour_bar(axes, drawing.field(axes, tiles, shown, shown.max()), "field units/s")
        for robot in routed:
            drawing.closed_line(axes, robot.route, color="0.35", linewidth=0.6)
        axes.set_title(title)
    return figure


def learning_figure(table: dict[str, Any]) -> Figure:
    """The peak against time for a fixed plan, for learning, and for known rates."""
    figure = new_figure(7.5, 4.2)
    axes = figure.subplots()
    columns = {key: np.array([row[key] for row in table["rows"]]) for key in table["rows"][0]}
    for name, label, style, colour in (
        ("fixed", "fixed plan", "--", drawing.COLOURS[1]),
        ("learning", "learning", "-", drawing.COLOURS[0]),
        ("known", "known rates", ":", drawing.COLOURS[2]),
    ):
        axes.plot(columns["time"], columns[name], style, color=colour, linewidth=2, label=label)
    for index, time in enumerate(table["changes"]):
        axes.axvline(time, color="0.6", linewidth=1, label=None if index else "the rates change")
    if replans := table["replans"]:
        axes.plot(replans, [0] * len(replans), "k^", clip_on=False, label="replans")
    adaptive = max(columns["learning"].max(), columns["known"].max())
    top = 1.05 * np.clip(columns["fixed"].max(), adaptive, _HEADROOM * adaptive) or 1.0
    axes.set(xlabel="time (s)", ylabel="peak in each lap (field units)", ylim=(0, top))
    axes.set_xlim(left=0)
    axes.legend(ncol=5, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False, fontsize=9)
    return figure
