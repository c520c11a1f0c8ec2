"""Tries a first scenario out, and makes it more cautious until its plan is delivered."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import persist_ros
from persist_ros.cli.output import show_progress
from persist_ros.formats.scenario.loader import parse_task
from persist_ros.formats.scenario.starter import round_down
from persist_ros.formats.scenario.starter_text import Starter
from persist_ros.model.errors import InfeasibleError, InputError, explained_by
from persist_ros.model.settings.design import Design
from persist_ros.model.task import Task

_SHARE_OF_SUSTAINABLE = 0.5
_LEAST_COVER = 0.1  # radii of a designed route that are to be enough for any point
_LAPS = 3  # that are simulated
_INSETS = (0.05, 0.15)  # shares of the radius


def rehearse(starter: Starter, simulated: bool) -> tuple[str, list[str]]:
    """The text of a scenario that plans, and is delivered if `simulated`; and its warnings."""
    try:
        return _first_delivered(starter, simulated)
    except InfeasibleError:
        if not starter.clock:
            raise
    text, warnings = _first_delivered(replace(starter, clock=False), simulated)
    return text, [*warnings, "No timetable was found, so nothing keeps these robots apart."]


def _first_delivered(starter: Starter, simulated: bool) -> tuple[str, list[str]]:
    for cautious in _ever_more_cautious(starter):
        cautious = replace(cautious, production=round_down(_bearable(cautious)))
        task = _task(cautious)
        with explained_by(task.warnings):
            plan = persist_ros.plan(task, progress=show_progress)
        warnings = [*task.warnings, *plan.warnings]
        if not simulated:
            return cautious.text(), warnings
        duration = _LAPS * max(robot.period for robot in plan.robots)
        result = persist_ros.simulate(task, plan, duration=duration, progress=show_progress)
        if not result.missed:
            return cautious.text(), warnings
    raise InputError(
        str(starter.file),
        f"was not written, as its simulation peaks at {result.peak:.3g} where "
        f"{result.planned_peak:.3g} was planned, and leaves {result.unstable} points uncleared",
        "Give a larger --radius or another --robot. To write it anyway, give --no-simulation.",
    )


def _ever_more_cautious(starter: Starter) -> Iterator[Starter]:
    """As it is; with limits, so that corners take time; and then with room for error."""
    yield starter
    if not (starter.preset or starter.limits):
        yield (starter := replace(starter, limits=True, cells=None))
    for share in _INSETS:
        yield replace(starter, inset=round_down(share * starter.radius), cells=None)


def _bearable(starter: Starter) -> float:
    """A production that the robots keep up with easily, at a consumption of 1."""
    trial = replace(_task(starter), coordination="none", design=Design(effort=0.0))
    with explained_by(trial.warnings):
        plan = persist_ros.plan(trial, "robust" if starter.route else "feasible")
    if starter.route:
        return _SHARE_OF_SUSTAINABLE * min(starter.production + plan.production_tolerance, 1.0)
    return _LEAST_COVER * min(starter.radius / max(r.path.length for r in plan.robots), 1.0)


def _task(starter: Starter) -> Task:
    return parse_task(starter.text(), starter.file)
