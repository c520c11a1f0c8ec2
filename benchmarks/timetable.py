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
    wide = with_robots(reference("team"), size=30.0)
    yield Row("Timetable, the reference team with bodies of 30 m", _seconds(wide, "clock"))
    yield Row("The same with no clock", _seconds(wide, "none"))
    small, large = (_seconds(_three_aircraft(points), "clock") for points in (10_000, 100_000))
    ratio = small / _seconds(_three_aircraft(10_000), "none")
    case = "Timetable, three aircraft on one route, 10⁴ points"
    yield Row(case, small, ratio, "× the plan with no clock", most=3)
    yield Row("The same at 10⁵ points", large, large / small, "× as long", most=10)


def _three_aircraft(points: int) -> Task:
    task = scenes.survey(points)
    return replace(task, robots=tuple(replace(task.robots[0], name=f"uav{i}") for i in range(3)))


def _seconds(task: Task, coordination: str) -> float:
    return best_time(lambda: plan(replace(task, coordination=coordination)), 1)
