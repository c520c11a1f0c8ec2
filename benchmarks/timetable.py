"""The search for a timetable, against planning the same team without one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from benchmarks import scenes
from benchmarks.timing import Row, best_time
from persist_ros import plan
from persist_ros.model.task import Task
from test.tasks import reference, with_robots


def measure() -> Iterator[Row]:
    """Every row about timetables."""
    yield _against_no_clock("the reference team", with_robots(reference("team"), size=30.0))
    yield _against_no_clock("three aircraft on one route, 10⁴ points", _three_aircraft(10_000))
    small, large = (_seconds(_three_aircraft(points), "clock") for points in (10_000, 100_000))
    yield Row("Timetable, the same at 10⁵ points", large, large / small, "× as long", most=10)


def _three_aircraft(points: int) -> Task:
    task = scenes.survey(points)
    return replace(task, robots=tuple(replace(task.robots[0], name=f"uav{i}") for i in range(3)))


def _seconds(task: Task, coordination: str) -> float:
    return best_time(lambda: plan(replace(task, coordination=coordination)), 1)


def _against_no_clock(name: str, task: Task) -> Row:
    timed, free = _seconds(task, "clock"), _seconds(task, "none")
    return Row(f"Timetable, {name}", timed, timed / free, "× the plan with no clock", most=3)
