from dataclasses import replace

import numpy as np
import pytest

from persist_ros import evaluate, load_task, plan
from persist_ros.planning.analysis import team_bound
from persist_ros.planning.analysis.encounters import find_encounters
from persist_ros.planning.team import search
from test.events import history, simulated_peak
from test.tasks import CORRIDOR, SQUARE, random_task, reference, robot_plan, simple_task


@pytest.mark.parametrize("seed", range(15))
def test_no_simulation_at_any_phases_exceeds_the_bound(seed):
    task, plans = random_task(seed, robots=2 + seed % 3, points=12)
    if seed % 3 == 0:
        plans = plan(task, ["peak", "robust"][seed % 2]).robots
    figures, random = evaluate(task, plans), np.random.default_rng(seed)
    duration = 25 * max(robot.period for robot in plans)
    for point in np.flatnonzero(figures.served):
        for _ in range(3):
            _, levels = history(task, plans, point, duration, random.random(len(plans)))
            assert levels.max() <= figures.peaks[point] * (1 + 1e-9) + 1e-12


@pytest.mark.parametrize("seed", range(4))
def test_some_phases_reach_the_bound(seed):
    task, plans = random_task(seed, robots=2, points=12)
    figures = evaluate(task, plans)
    duration = 40 * max(robot.period for robot in plans)
    worst = max(
        simulated_peak(task, plans, duration, [0, phase], figures.worst_points(1))
        for phase in np.linspace(0, 1, 20, endpoint=False)
    )
    assert 0.97 * figures.peak <= worst <= figures.peak * (1 + 1e-9)


def test_the_reference_team_halves_the_papers_peak_with_a_tight_bound():
    task = reference("team")
    result = plan(task)
    worst = evaluate(task, result.robots).worst_points(20, within=0.2)
    simulated = max(
        simulated_peak(task, result.robots, 4000, [0, phase], worst) for phase in (0, 0.3, 0.6)
    )
    assert simulated <= result.peak * (1 + 1e-9)
    assert result.peak <= min(39.3 / 2, 1.1 * simulated)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_beats_the_team_program_and_keeps_the_reserve(seed):
    task, _ = random_task(seed, robots=2 + seed % 2, points=30)
    result = plan(task)
    assert result.peak < plan(task, "robust").peak
    assert not evaluate(replace(task, production=task.production * 1.0099), result.robots).unstable


def test_the_search_shows_progress_and_a_spent_budget_still_gives_a_plan():
    task, lines = load_task("team"), []
    result = plan(task, progress=lines.append)
    assert "peak" in lines[0]
    rushed = plan(replace(task, search_time=0.0))
    assert any("search_time" in warning for warning in rushed.warnings)
    assert result.peak < rushed.peak <= plan(task, "robust").peak


def test_a_field_too_large_to_search_whole_gets_the_same_peak(monkeypatch):
    task = load_task("team")
    whole = plan(task).peak
    monkeypatch.setattr(search, "_WORKING_POINTS", 60)
    monkeypatch.setattr(team_bound, "_FIRST_BATCH", 16)
    assert plan(task).peak == pytest.approx(whole, rel=0.03)


def test_robots_too_weak_alone_succeed_together():
    task = simple_task(
        SQUARE, [[5, 0]], production=1.05, speed=replace(reference("team").robots[0].speed, min=0.1)
    )
    team = [replace(task.robots[0], name=name) for name in ("a", "b")]
    result = plan(replace(task, robots=team))
    assert result.production_tolerance > 0
    assert simulated_peak(replace(task, robots=team), result.robots, 2000) <= result.peak + 1e-9


def encounters(route, **second):
    task = simple_task(SQUARE, [[5, 0]], size=1.0)
    first = replace(task.robots[0], link=replace(task.robots[0].link, altitude=10.0))
    task = replace(task, robots=[first, replace(task.robots[0], name="other", **second)])
    return find_encounters(task, [robot_plan(SQUARE, 1), robot_plan(route, 1, name="other")])


def test_crossings_and_near_misses_are_each_listed_once():
    crossings = encounters([[5, -5], [5, 15]])
    places = sorted((round(met.x, 6), round(met.y, 6)) for met in crossings)
    assert places == [(5, 0), (5, 10)]
    (near,) = encounters(np.add(CORRIDOR, [0, -0.9]))
    assert near.robots == ("robot", "other")
    assert near.distance == pytest.approx(0.9)
    assert near.length > 10
    assert not encounters(np.add(CORRIDOR, [0, -1.1]))


def test_aircraft_at_different_heights_do_not_meet():
    link = simple_task(SQUARE, [[5, 0]]).robots[0].link
    assert encounters(SQUARE, link=replace(link, altitude=10.5))
    assert not encounters(SQUARE, link=replace(link, altitude=15.0))
