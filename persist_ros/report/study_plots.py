"""A plot for each study."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from persist_ros.report.drawing import COLOURS
from persist_ros.report.figures import new_figure
from persist_ros.report.learning import learning_figure

_PEAK = "peak (field units)"


def study_figure(name: str, table: dict[str, Any]) -> Figure:
    """The plot of the study called `name`."""
    if name == "learning":
        return learning_figure(table)
    figure = new_figure(7.0, 4.0)
    columns = {key: np.array([row[key] for row in table["rows"]]) for key in table["rows"][0]}
    draw = {"noise": _noise, "error": _error, "tracking": _tracking, "objectives": _objectives}
    draw["faults"] = _faults
    draw[name](figure.subplots(), table | columns)
    return figure


def _noise(axes: Axes, data: dict[str, Any]) -> None:
    noise = data["noise"]
    axes.fill_between(
        noise, data["least"], data["greatest"], color="0.88", label="least to greatest"
    )
    axes.errorbar(
        noise,
        data["mean"],
        data["std"],
        fmt="o-",
        color=COLOURS[0],
        capsize=4,
        label="mean ± standard deviation",
    )
    axes.set(xlabel="greatest noise on production (field units/s)", ylabel=_PEAK)
    axes.set_title(f"{data['trials']} trials at each level")
    axes.legend()


def _error(axes: Axes, data: dict[str, Any]) -> None:
    for chosen, marker, colour, label in (
        (data["unstable"] == 0, "o", COLOURS[0], "stays bounded"),
        (data["unstable"] > 0, "^", COLOURS[1], "diverges"),
    ):
        axes.plot(data["error"][chosen], data["peak"][chosen], marker, color=colour, label=label)
    axes.axvline(
        data["production_tolerance"], color="0.3", linestyle=":", label="predicted tolerance"
    )
    axes.set(xlabel="error added to production (field units/s)", ylabel=_PEAK)
    axes.set_title(f"The peak within {data['duration']:.0f} s")
    axes.legend()


def _tracking(axes: Axes, data: dict[str, Any]) -> None:
    rows = np.arange(len(data["peak"]))
    axes.barh(rows - 0.18, data["planned_peak"], 0.36, color="0.75", label="planned")
    bars = axes.barh(rows + 0.18, data["peak"], 0.36, color=COLOURS[0], label="tracked")
    axes.bar_label(bars, [f"{rise:+.1f} %" for rise in data["rise_percent"]], padding=3)
    _finish_bars(axes, data["controller"])
    axes.legend(ncol=2, loc="lower right", bbox_to_anchor=(1, 1), frameon=False)


def _faults(axes: Axes, data: dict[str, Any]) -> None:
    rises, unstable = data["rise_percent"], data["unstable"]
    colours = [COLOURS[1] if count else COLOURS[0] for count in unstable]
    labels = [
        f"{rise:+.1f} %" + (f", {count} not cleared" if count else "")
        for rise, count in zip(rises, unstable, strict=True)
    ]
    bars = axes.barh(np.arange(len(rises)), data["peak"], color=colours)
    axes.bar_label(bars, labels, padding=3)
    axes.axvline(data["planned_peak"], color="0.3", linestyle=":")
    _finish_bars(axes, data["fault"])
    axes.set_title(f"The peak within {data['laps']} laps; the plan's is dotted")


def _objectives(axes: Axes, data: dict[str, Any]) -> None:
    peaks = np.where(data["unstable"] > 0, 0.0, data["peak"])
    labels = [
        f"diverges at {unstable} points" if unstable else f"{peak:.4g}"
        for peak, unstable in zip(peaks, data["unstable"], strict=True)
    ]
    axes.bar_label(axes.barh(np.arange(len(peaks)), peaks, color=COLOURS[0]), labels, padding=3)
    _finish_bars(axes, data["objective"])


def _finish_bars(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(np.arange(len(names)), names)
    axes.set_xlabel(_PEAK)
    axes.margins(x=0.2)
    axes.invert_yaxis()
