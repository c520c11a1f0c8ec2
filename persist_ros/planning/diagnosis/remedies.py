"""Changes that would give a task a plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from persist_ros.model.diagnosis import Remedy
from persist_ros.model.errors import InputError
from persist_ros.model.robot import Speed
from persist_ros.model.task import Task
from persist_ros.planning.diagnosis.feasibility import sustain
from persist_ros.planning.problem import Problem, prepare

_LISTED = 20  # robots whose new figures are spelled out
_SLOWEST = 1e-3  # the least factor tried on the minimum speeds


def find_remedies(problems: Sequence[Problem], wanted: float, share: float) -> tuple[Remedy, ...]:
    """The changes that would each raise the sustainable `share` to `wanted`."""
    robots = [course.robot for problem in problems for course in problem.courses][:_LISTED]
    less, more = rounded(share / wanted, up=False), rounded(wanted / share, up=True)
    rates = ", ".join(
        f"{robot.name}: {rounded(float(np.max(robot.consumption)) * more, up=True):g}"
        for robot in robots
        if np.ptp(robot.consumption) == 0
    )
    remedies = [
        Remedy("production", less, f"multiply the production by {less:g}"),
        Remedy(
            "consumption", more, f"multiply the consumption by {more:g}" + (rates and f" ({rates})")
        ),
    ]
    slower = _sufficient_min_speed(problems, wanted)
    if slower:
        speeds = ", ".join(
            f"{robot.name}: {rounded(robot.speed.min * slower, up=False):g} m/s" for robot in robots
        )
        text = f"multiply the minimum speed by {slower:g} ({speeds})"
        remedies.append(Remedy("min_speed", slower, text))
    return tuple(remedies)


def _sufficient_min_speed(problems: Sequence[Problem], wanted: float) -> float | None:
    """A factor on the minimum speeds that was tried and sufficed, near the largest."""

    def suffices(factor: float) -> bool:
        return all(_share_when_slower(problem, factor) >= wanted for problem in problems)

    too_fast, enough = 1.0, _SLOWEST
    if not suffices(enough):
        return None
    while too_fast > 1.03 * enough:
        middle = rounded(math.sqrt(too_fast * enough), up=False)
        too_fast, enough = (too_fast, middle) if suffices(middle) else (middle, enough)
    return enough


def _share_when_slower(problem: Problem, factor: float) -> float:
    """What `problem`'s robots can sustain with their minimum speeds multiplied by `factor`."""
    task = replace(problem.task, robots=tuple(course.robot for course in problem.courses))
    if len(task.robots) < len(problem.task.robots):
        task = task.select(problem.demand.index)
    try:
        changed = prepare(apply_remedy(task, "min_speed", factor))  # corners depend on the speed
    except InputError:
        return 0.0
    return 0.0 if len(changed.demand.uncovered) else sustain(changed, 0.0).share


def rounded(value: float, up: bool) -> float:
    """`value` to three figures, on the safe side."""
    if not value:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) - 2)
    steps = math.ceil(value / step - 1e-9) if up else math.floor(value / step + 1e-9)
    return float(f"{steps * step:.3g}")


def apply_remedy(task: Task, kind: str, factor: float) -> Task:
    """`task` with its production, consumption or minimum speeds multiplied by `factor`."""
    if kind == "production":
        return replace(task, production=task.production * factor)
    if kind == "consumption":
        robots = [replace(robot, consumption=robot.consumption * factor) for robot in task.robots]
    else:
        robots = [replace(robot, speed=_slower(robot.speed, factor)) for robot in task.robots]
    return replace(task, robots=tuple(robots))


def _slower(speed: Speed, factor: float) -> Speed:
    zones = [replace(zone, min=zone.min and zone.min * factor) for zone in speed.zones]
    return Speed(speed.min * factor, speed.max, tuple(zones))
