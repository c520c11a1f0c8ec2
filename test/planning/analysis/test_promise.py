"""The stated peak against plain time stepping: among walls, with halts, errors and hold-ups."""

from dataclasses import replace

import numpy as np
import pytest

from persist_ros import evaluate, plan, steady_state
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.plan import Halt
from persist_ros.model.robot import Limits, Stop
from persist_ros.model.site import Site
from persist_ros.planning.analysis.summary import summarise
from persist_ros.sim.drivers import Ideal
from persist_ros.sim.studies.ledger import Ledger
from persist_ros.sim.world import World
from test.rays import stepped_peaks
from test.sites import room
from test.tasks import SQUARE, random_task, simple_task, with_robots

BRUSH = Polygon([[0.3, -1], [1.6, -1], [1.6, 1], [0.8, 0.2], [0.3, 1]])
ROUTE = [[1, 1], [7, 1], [7, 5], [1, 5]]


def walled_task(seed, **robot):
    """A hall with random posts and screens, none of them on the route."""
    random = np.random.default_rng(seed)
    site_map = room(8, 6, resolution=0.1)
    for _ in range(9):
        (row, column), size = (
            random.integers(0, [60, 80]),
            random.permutation([1, random.integers(1, 20)]),
        )
        site_map.free[row : row + size[0], column : column + size[1]] = False
    for row, column in ((10, slice(5, 75)), (50, slice(5, 75))):
        site_map.free[row - 5 : row + 5, column] = True
    site_map.free[5:55, 5:15] = site_map.free[5:55, 65:75] = True
    footprint = Disk(random.uniform(2, 4)) if seed % 2 else Polygon(2 * BRUSH.vertices)
    points, production = random.uniform(0, [8, 6], (60, 2)), random.uniform(0.002, 0.02, 60)
    task = simple_task(ROUTE, points, production, footprint=footprint, cells=40)
    task = replace(task, site=Site(site_map), trim=True)
    return with_robots(task, sight=True, **robot)


def stated_and_stepped(task, dt=0.02, **faults):
    result = plan(task)
    figures = evaluate(task, result.robots)
    served = np.flatnonzero(figures.served)
    assert len(served) > 10
    return figures.peaks[served], stepped_peaks(task.select(served), result.robots[0], dt, **faults)


def slack(task, dt=0.02):
    """What a time step can misplace at a point that a visit does not clear."""
    return dt * task.robots[0].consumption


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(s, marks=pytest.mark.long) for s in range(2, 30))]
)
def test_ray_casting_stays_under_the_stated_peak_and_comes_close(seed):
    task = walled_task(seed)
    stated, stepped = stated_and_stepped(task)
    assert (stepped <= stated + slack(task)).all()
    assert 0.97 * stated.max() <= stepped.max() <= stated.max() + 0.04 * task.production.max()


@pytest.mark.parametrize("seed", [2, 3])
def test_with_an_inset_the_peak_holds_for_any_error_up_to_it(seed):
    task, random = walled_task(seed, inset=0.15), np.random.default_rng(seed)
    angle = random.uniform(0, 7)
    offset = 0.15 * np.array([np.cos(angle), np.sin(angle)])
    stated, stepped = stated_and_stepped(task, 0.04, error=lambda: offset)
    assert (stepped <= stated + slack(task, 0.04)).all()


def halting_task():
    points = np.random.default_rng(5).uniform(-1.5, 11.5, (250, 2))
    stops = Stop(5, 0, 4.0), Stop(10, 10, 3.0, working=False)
    robot = {"limits": Limits(1.0, 1.0), "corner_tolerance": 0.0, "stops": stops}
    return replace(simple_task(SQUARE, points, 0.005, footprint=BRUSH, **robot), trim=True)


def test_stops_and_turns_count_their_time_and_what_is_covered_meanwhile():
    task = halting_task()
    stated, stepped = stated_and_stepped(task)
    assert stepped == pytest.approx(stated, rel=3e-3)


def test_a_point_that_only_a_turn_covers_is_served():
    corner = np.array([10, 0]) + 1.5 * np.sqrt(0.5) * np.array([1, 1]) + [0.1, 0]
    narrow = Polygon([[1.3, -0.2], [1.7, -0.2], [1.7, 0.2], [1.3, 0.2]])
    task = simple_task(SQUARE, [corner], 0.001, footprint=narrow, corner_tolerance=0.0)
    assert plan(task).points == 1


def test_the_ledger_and_the_steady_state_know_halts():
    task = halting_task()
    (robot,) = plan(task).robots
    figures = evaluate(task, [robot])
    consumed = Ledger(task, [robot]).consumed(np.array([robot.period]))[0]
    expected = figures.capacity[figures.served] * robot.period
    assert consumed[figures.served] == pytest.approx(expected, abs=0.06)  # it turns in steps
    levels = steady_state(task, robot, np.linspace(0, robot.path.length, 4000))
    assert np.nanmax(levels) == pytest.approx(figures.peak, rel=0.01)


def test_the_simulated_field_knows_sight():
    task = walled_task(1)
    (robot,) = plan(task).robots
    figures = evaluate(task, [robot])
    world = World(task, [Ideal(robot)], figures.served)
    peaks = np.max([level.copy() for level in world.run(2.2 * robot.period)], axis=0)
    assert peaks == pytest.approx(figures.peaks[figures.served], rel=0.05, abs=0.005)


@pytest.mark.parametrize("seed", range(3))
def test_with_waits_the_peak_holds_wherever_the_robot_is_held(seed):
    task, _ = random_task(seed, points=30, load=(0.1, 0.4))
    task = with_robots(task, waits=6.0, footprint=Disk(4.5))
    task = replace(task, production=0.5 * task.production, ignore_unreachable=True)
    result = plan(task)
    figures = evaluate(task, result.robots)
    served = task.select(np.flatnonzero(figures.served))
    worst = np.max(
        [
            stepped_peaks(served, result.robots[0], 0.05, hold=(share, 6.0))
            for share in np.arange(8) / 8
        ],
        axis=0,
    )
    assert (worst <= figures.peaks[figures.served] + 0.1 * np.max(task.robots[0].consumption)).all()
    assert worst.max() == pytest.approx(result.peak, rel=0.03)


def test_one_point_with_waits_by_hand():
    task = replace(simple_task(SQUARE, [[5, 0]], waits=10.0), reserve=0.0)
    result = plan(task)
    assert result.peak == pytest.approx(0.02 * (37 / 2 + 10), rel=5e-3)
    assert result.production_tolerance > 0


@pytest.mark.parametrize("seed", range(2))
def test_a_teams_bound_with_waits_is_that_of_laps_with_idle_stops(seed):
    task, plans = random_task(seed, robots=2, load=(0.1, 0.3))
    waiting = with_robots(task, waits=5.0)
    bound = evaluate(waiting, plans).peaks
    for cell in (0, 3, 7):
        held = [replace(robot, halts=(Halt(cell, 5.0, working=False),)) for robot in plans]
        assert not (evaluate(task, held).peaks > bound + 1e-9).any()
    assert plan(waiting).peak < np.nanmax(bound)


def test_what_a_plan_survives_is_where_it_starts_to_diverge():
    task = simple_task(SQUARE, [[5, 1], [2, 10], [10.5, 4]], 0.04)
    result = plan(task)
    most = summarise(task, result).survival
    faults = [
        lambda share: replace(task, production=task.production * (1 + share * most.production)),
        lambda share: with_robots(task, inset=share * most.position_error),
        lambda share: with_robots(task, waits=share * most.delay),
    ]
    for fault in faults:
        assert evaluate(fault(0.999), result.robots).unstable == 0
        assert evaluate(fault(1.03), result.robots).unstable > 0
