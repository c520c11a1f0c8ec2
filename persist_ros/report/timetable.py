"""The timetable as a time-distance chart, over the separation between the robots."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from persist_ros.model.arrays import Floats
from persist_ros.model.geometry.separation import touching_distance
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order
from persist_ros.planning.timetable.closeness import find_boxes
from persist_ros.planning.timetable.fleet import number_routes
from persist_ros.planning.timetable.places import (
    arcs_at,
    closest_approach,
    gaps_between,
    level_pairs,
)
from persist_ros.report.drawing import HALO, colour

_COURSES = 4  # charts at most; more would not be read
_SAMPLES = 2000
_LEGEND = 8  # names at most


def timetable_figure(task: Task, plan: Plan) -> Figure:
    """One chart for each course, through one cycle. `plan` must have a timetable."""
    plans = in_task_order(task, plan.robots)
    assert plans[0].slot is not None
    cycle, routes = plans[0].slot.cycle, number_routes([robot.path for robot in plans])
    charts, level = min(routes.max() + 1, _COURSES), bool(level_pairs(task.robots))
    heights = [3.4 if charts == 1 else 2.4] * charts + [1.6] * level
    figure = Figure(figsize=(10.0, 0.4 + sum(heights)), dpi=110, constrained_layout=True)
    rows = figure.subplots(
        len(heights), sharex=True, squeeze=False, gridspec_kw={"height_ratios": heights}
    )[:, 0]
    for route in range(charts):
        own = np.flatnonzero(routes == route).tolist()
        for index in own:
            _journey(rows[route], plans[index], colour(index))
        for index in np.flatnonzero(routes != route).tolist():
            _blockages(rows[route], task.robots, plans, own[0], index)
        rows[route].set(ylim=(0, plans[own[0]].path.length), ylabel="along the course (m)")
        handles = rows[route].get_legend_handles_labels()[0][:_LEGEND]
        rows[route].legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    if level:
        _separation(rows[-1], task.robots, plans, cycle)
    rows[-1].set(xlim=(0, cycle), xlabel="time in the cycle (s)")
    return figure


def timetable_caption(task: Task, plan: Plan) -> str:
    """How to read the chart, and the least separation."""
    plans = in_task_order(task, plan.robots)
    text = (
        "Each line is a robot's place along its course. The band round it is its window: how early "
        "or late it may be on a shared stretch. Thick marks show where and when a robot of another "
        "course is in the way."
    )
    if number_routes([robot.path for robot in plans]).max() >= _COURSES:
        text += f" Only the first {_COURSES} courses are drawn."
    if closest := closest_approach(task.robots, plans):
        text += (
            f" The least separation is {closest.gap:.3g} m, between the bodies of "
            f"{' and '.join(closest.robots)} near ({closest.x:.5g}, {closest.y:.5g})."
        )
    return text


def _lap_starts(plan: RobotPlan) -> Floats:
    """The clock times at which those laps begin that can reach into the first cycle."""
    assert plan.slot is not None
    return plan.slot.phase + plan.slot.period * np.arange(-3.0, plan.slot.laps + 2)


def _journey(axes: Axes, plan: RobotPlan, shade: str) -> None:
    """One robot's laps, and its windows."""
    assert plan.slot is not None
    moments = np.linspace(0.0, plan.period, _SAMPLES, endpoint=False)[1:]
    arcs = arcs_at(plan, plan.slot.phase + moments)
    for lap, start in enumerate(_lap_starts(plan)):
        axes.plot(start + moments, arcs, color=shade, label=None if lap else plan.name)
        for enter, leave, early, late in plan.slot.windows:
            within = (arcs - enter) % plan.path.length <= leave - enter
            times = start + moments - early, start + moments + late
            axes.fill_betweenx(arcs, *times, where=within, color=shade, alpha=0.2, linewidth=0)


def _blockages(
    axes: Axes, robots: Sequence[Robot], plans: Sequence[RobotPlan], own: int, other: int
) -> None:
    """The places on the course of robot `own` that robot `other` blocks, and when."""
    distance, plan = touching_distance(robots[own], robots[other]), plans[other]
    boxes = find_boxes(plans[own].path, plan.path, distance)
    if boxes is None:
        return
    times = np.interp(boxes.others, plan.edges, plan.times)
    arcs = np.repeat(boxes.ones.mean(axis=1, keepdims=True), 2, axis=1)
    lines = np.concatenate([np.stack([start + times, arcs], -1) for start in _lap_starts(plan)])
    style = {"linewidths": 3, "capstyle": "round", "label": f"{plan.name} in the way"}
    axes.add_collection(LineCollection(lines, colors=colour(other), **style))  # type: ignore[arg-type]


def _separation(
    axes: Axes, robots: Sequence[Robot], plans: Sequence[RobotPlan], cycle: float
) -> None:
    """The gap between the two nearest bodies."""
    closest = closest_approach(robots, plans)
    assert closest is not None
    times = np.union1d(np.linspace(0.0, cycle, _SAMPLES), [closest.time])
    gaps = np.full(len(times), np.inf)
    for i, j in level_pairs(robots):
        own = gaps_between((robots[i], robots[j]), (plans[i], plans[j]))
        gaps = np.minimum(gaps, np.interp(times, *own))
    axes.plot(times, gaps, color="black", linewidth=1)
    axes.plot(closest.time, closest.gap, "o", color="black", clip_on=False)
    leftwards = closest.time > cycle / 2
    axes.annotate(
        f"least: {closest.gap:.3g} m",
        (closest.time, closest.gap),
        (-8 if leftwards else 8, 4 if closest.gap < gaps.max() / 3 else -12),
        textcoords="offset points",
        ha="right" if leftwards else "left",
        path_effects=HALO,
    )
    axes.set(ylim=(min(0.0, closest.gap), None), ylabel="separation (m)")
