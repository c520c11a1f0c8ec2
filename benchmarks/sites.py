"""Sight on a real map, and many robots that share no point."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path as File

import numpy as np

from benchmarks.timing import Row, best_time, gigabytes
from persist_ros import load_task, plan
from persist_ros.model.path import Path
from persist_ros.model.task import Task
from test.tasks import simple_task, with_robots

PATROL = File(__file__).parents[2] / "shared/cases/robots/patrol.yaml"  # on Nav2's depot map


def measure() -> Iterator[Row]:
    """Every row."""
    yield from _sight()
    yield from _separate()


def _sight() -> Iterator[Row]:
    if not PATROL.exists():
        yield Row("Sight: not run, since it needs the depot map", None)
        return
    small, large = _depot(100_000), _depot(1_000_000)
    base, full = best_time(lambda: plan(small), 2), best_time(lambda: plan(large), 1)
    yield Row("Sight on the depot map, 10⁵ points", base, base, "s", most=10)
    yield Row("The same: memory", None, gigabytes(plan, small), "GB", most=2)
    yield Row("Sight on the depot map, 10⁶ points", full, full / base, "× as long", most=12)


def _depot(count: int) -> Task:
    """A guard who sees 4 m, and so many points scattered over the free floor."""
    task, random = load_task(PATROL), np.random.default_rng(0)
    floor = task.site.map
    cells = random.choice(np.argwhere(floor.free)[:, ::-1], count) + random.random((count, 2))
    points = floor.pose[:2] + floor.resolution * cells
    return with_robots(replace(task, points=points, production=1.0, trim=True), sight=True)


def _separate() -> Iterator[Row]:
    last = 0.0
    for count in (10, 100, 1000):
        task = _fleet(count)
        seconds = best_time(lambda task=task: plan(task), 1 if count > 100 else 3)
        case = f"{count:,} robots on routes of their own"
        yield (
            Row(case, seconds, seconds / last, "× a tenth", most=15) if last else Row(case, seconds)
        )
        last = seconds
    yield Row("The same: memory", None, gigabytes(plan, task), "GB", most=2)


def _fleet(count: int) -> Task:
    """So many robots, each round a 40 m by 25 m yard with 130 points."""
    route = Path(np.array([[0, 0], [40, 0], [40, 25], [0, 25]]))
    points, shifts = route.position_at(np.arange(130.0)), np.outer(range(count), [60, 0])
    rates = 0.005 + 0.03 * np.exp(-((points - [20, 0]) ** 2).sum(axis=1) / 32)
    task = simple_task(route.vertices, points, cells=350)
    robots = [
        replace(task.robots[0], name=f"r{index}", path=Path(route.vertices + shift))
        for index, shift in enumerate(shifts)
    ]
    everywhere = (points + shifts[:, None]).reshape(-1, 2)
    return replace(task, points=everywhere, production=np.tile(rates, count), robots=tuple(robots))
