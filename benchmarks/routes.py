"""Designed routes, against the routes that a user would otherwise take.

`python -m benchmarks.routes [NAME ...]` runs some of the scenes alone.
"""

from __future__ import annotations

import importlib.util
import itertools
import multiprocessing
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path as File
from typing import NamedTuple

import numpy as np

from benchmarks.timing import Row
from persist_ros import InfeasibleError, InputError, evaluate, load_task, plan, simulate
from persist_ros.model.footprint import Disk
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.plan import Plan
from persist_ros.model.robot import Limits, Robot, Speed
from persist_ros.model.task import Task
from persist_ros.routing.ground.floor import Floor
from persist_ros.routing.ground.places import to_places
from test.routing.buildings import building, copies, indoors
from test.tasks import reference, with_robots

CASES = File(__file__).parents[2] / "shared/cases/routes"
_SEEDS = 4


class Run(NamedTuple):
    """A plan with designed routes, and what it took."""

    plan: Plan
    seconds: float
    gigabytes: float

    def rows(self, case: str, figure: float, unit: str, **target: float) -> Iterator[Row]:
        """The row for a figure, and those for the time and the memory."""
        yield Row(case, self.seconds, figure, unit, **target)
        yield Row("The same: time", None, self.seconds, "s", most=60)
        yield Row("The same: memory", None, self.gigabytes, "GB", most=2)


def _run(task: Task) -> Run:
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        return fresh.apply(_measured, (replace(task, design=replace(task.design, time_limit=1e6)),))


def _worst_seed(task: Task) -> Run:
    """The run with the highest peak, since another processor's routes are as another seed's."""
    seeded = (replace(task, design=replace(task.design, seed=seed)) for seed in range(_SEEDS))
    return max(map(_run, seeded), key=lambda run: run.plan.peak)


def _measured(task: Task) -> Run:
    start = time.process_time()
    result = plan(task)
    seconds = time.process_time() - start
    with open("/proc/self/status") as status:  # getrusage would count the parent's peak too
        most = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    return Run(result, seconds, most / 1e6)


def _lawnmowers(task: Task) -> Iterator[float]:
    """The peak, with planned speeds, of each lawnmower that serves the square field."""
    side = float(task.points.max())
    for lanes, inset, turned in itertools.product((3, 4, 5, 6), (0, 40, 80), (False, True)):
        heights = (np.arange(lanes) + 0.5) * side / lanes
        ends = [inset, side - inset]
        route = np.array([(x, y) for k, y in enumerate(heights) for x in ends[:: (-1) ** k]])
        try:
            yield plan(with_robots(task, path=Path(route[:, ::-1] if turned else route))).peak
        except (InfeasibleError, InputError):
            continue


def survey() -> Iterator[Row]:
    """The reference survey with all its points, without limits and with them."""
    task = with_robots(reference("aerial"), path=None, cells=None)
    task = replace(task, ignore_unreachable=False, reserve=0.01)
    run = _worst_seed(task)
    yield from run.rows(f"Survey, the worst of {_SEEDS} seeds", run.plan.peak, "peak", most=43)
    task = with_robots(task, limits=Limits(acceleration=1.5, yaw_rate=0.5))
    run, mown = _worst_seed(task), min(_lawnmowers(task))
    case = f"Survey with limits: {run.plan.peak:.3g}, and the best lawnmower {mown:.4g}"
    yield from run.rows(case, run.plan.peak / mown, "× lawnmower", most=0.5)
    delivered = simulate(task, run.plan).peak / run.plan.peak
    yield Row("The same, driven", None, delivered, "× planned", most=1.03)


def _depot(name: str, most: float) -> Iterator[Row]:
    task = load_task(CASES / f"depot_{name}.yaml")
    tour = Path(np.loadtxt(CASES / "depot_tour.csv", delimiter=",", skiprows=1))
    # The tour was made for this body on a coarser model of the map, so it is not held to the site.
    toured = with_robots(task, path=tour, clearance=None)
    toured = replace(toured, site=replace(task.site, declared=False), ignore_unreachable=True)
    run, usual = _run(task), plan(toured)
    case = f"Depot, {name} rates; a greedy cover and LKH's tour peak at {usual.peak:.4g}"
    yield from run.rows(case, run.plan.peak, "peak", most=most)
    if name == "even":
        team = _run(replace(task, robots=copies(task.robots[0], 3)))
        share = team.plan.peak / run.plan.peak
        yield from team.rows("Depot, even rates, three robots", share, "× one robot", most=0.45)


def even() -> Iterator[Row]:
    """A patrol of the depot, by one robot and by three."""
    return _depot("even", 108)


def hot() -> Iterator[Row]:
    """A patrol of the depot with two busy places."""
    return _depot("hot", 830)


def sweep() -> Iterator[Row]:
    """A scrubber on the depot's floor."""
    task = load_task(CASES / "depot_sweep.yaml")
    (robot,), run, places = task.robots, _run(task), to_places(task.points)
    course, radius = run.plan.robots[0].path, robot.footprint.reach
    floor = Floor.of(Obstacles.of(task.site), robot.berth, places, radius)
    floor = floor.only(floor.part_at(to_places(course.vertices))[0])
    gaps = np.abs(floor.nearest(places) - places)
    reached, served = gaps < radius, evaluate(task, run.plan.robots).served
    case = "Depot swept: of the floor that the brush can reach, served"
    yield from run.rows(case, 100 * served[reached].mean(), "%", least=98)
    ideal = reached.sum() * np.prod(task.spacing) / (2 * radius)
    yield Row("The same: lap", None, course.length / ideal, "× area / width", most=1.4)


def sites() -> Iterator[Row]:
    """Scattered sites, against LKH."""
    if not importlib.util.find_spec("elkai"):
        yield Row("Scattered sites: not run, since it needs elkai", None)
        return
    import elkai

    for count in (100, 150, 200):
        points = np.random.default_rng(count).uniform(0, 1000, (count, 2))
        distances = np.abs(to_places(points)[:, None] - to_places(points))
        order = elkai.DistanceMatrix((100 * distances).round().astype(int).tolist()).solve_tsp(3)
        run = _run(Task(points, 1.0, (Robot("rover", None, Disk(0.1), 1e7, Speed(0.1, 5.0)),)))
        share = run.plan.robots[0].path.length / distances[order[:-1], order[1:]].sum()
        yield Row(f"{count} scattered sites", run.seconds, share, "× LKH's tour", most=1.03)


def scale() -> Iterator[Row]:
    """A building, and one of ten times its area."""
    small, large = (_run(indoors(building(1, *size), spacing=0.5)) for size in ((20, 12), (60, 40)))
    yield Row("A building of 240 m²", small.seconds)
    yield from large.rows("One of 2,400 m²", large.seconds / small.seconds, "× as long", most=20)


SCENES = {scene.__name__: scene for scene in (survey, even, hot, sweep, sites, scale)}


def measure(*names: str) -> Iterator[Row]:
    """Every row about designed routes, or those of some scenes."""
    for name in names or SCENES:
        if name in ("even", "hot", "sweep") and not CASES.is_dir():
            yield Row(f"Depot, {name}: not run, since its map is absent", None)
        else:
            yield from SCENES[name]()


if __name__ == "__main__":
    for row in measure(*sys.argv[1:]):
        print(row, flush=True)
