"""The planner, from task to plan, against the paper's dense LP and against itself."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from benchmarks import scenes
from benchmarks.timing import Row, best_time, gigabytes
from persist_ros import load_task, plan
from persist_ros.model.task import Task
from test.dense import Dense
from test.tasks import reference


def measure() -> Iterator[Row]:
    """Every row about the planner."""
    yield from _against_dense()
    yield from _scaling()
    yield from _teams()


def _seconds(task: Task, repeats: int = 3) -> float:
    return best_time(lambda: plan(task), repeats)


def _against_dense() -> Iterator[Row]:
    task = scenes.survey(10_000)
    dense = Dense(task, task.robots[0])
    rows = dense.peak_rows(task.reserve)
    start = time.process_time()
    optimum = dense.minimise(rows)
    baseline = time.process_time() - start
    if not math.isclose(plan(task).peak, optimum, rel_tol=1e-5):
        raise AssertionError("the planner and the dense LP disagree")
    ours = _seconds(task, 5)
    yield Row(f"Dense LP, 10⁴ points, {len(rows):,} rows; solver only", baseline)
    yield Row("Ours, the same optimum", ours, baseline / ours, "× faster", least=50)
    for name, team in (
        ("reference team", reference("team")),
        ("`team` example", load_task("team")),
    ):
        search = _seconds(team)
        yield Row(f"Peak search, {name}", search, search / baseline, "× dense LP", most=1)


def _scaling() -> Iterator[Row]:
    variants: dict[str, Callable[[Task], Task]] = {
        "disk": lambda task: task,
        "polygon footprint": scenes.with_polygon,
        "10⁴-vertex route": lambda task: scenes.with_vertices(task, 10_000),
        "5,600 cells": lambda task: replace(task, robots=(replace(task.robots[0], cells=5600),)),
    }
    small, large = scenes.survey(100_000), scenes.survey(1_000_000)
    for name, vary in variants.items():
        base, full = _seconds(vary(small)), _seconds(vary(large), 2)
        yield Row(f"10⁵ points, {name}", base)
        yield Row(f"10⁶ points, {name}", full, full / base, "× as long", most=12)
        yield Row(f"10⁶ points, {name}: memory", None, gigabytes(plan, vary(large)), "GB", most=2)


def _teams() -> Iterator[Row]:
    alone = _seconds(replace(scenes.survey(100_000), objective="robust"))
    yield Row("One robot, the team LP, 10⁵ points", alone)
    for name, scene in (
        ("each over its own part of the field", scenes.spread_team),
        ("all over the whole field", scenes.stacked_team),
    ):
        team = _seconds(scene(100_000), 2)
        yield Row(f"20 robots, {name}", team, team / alone, "× one robot", most=30)
