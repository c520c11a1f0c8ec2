"""What the planner decides for itself: the reserve, the points served, and what to solve apart."""

import math
from dataclasses import replace

import numpy as np
import pytest

from persist_ros import InfeasibleError, InputError, evaluate, load_task, plan
from persist_ros.formats.scenario.loader import parse_task
from persist_ros.formats.scenario.resources import examples
from persist_ros.model.footprint import Disk
from persist_ros.model.path import Path
from persist_ros.model.robot import Basis, Limits
from persist_ros.model.site import Site
from persist_ros.planning.analysis.summary import summarise
from persist_ros.planning.diagnosis.remedies import apply_remedy
from persist_ros.planning.lp import lap_time
from persist_ros.planning.lp.objectives import Reserve
from test.sites import room
from test.tasks import SQUARE, reference, simple_task, with_robots


def share(task, result):
    figures = evaluate(task, result.robots)
    return (figures.capacity / task.production)[figures.served].min()


@pytest.mark.parametrize("name", ["turtlebot3", "demo"])
def test_an_unset_reserve_is_bought_with_two_per_cent_of_the_peak(name):
    task = replace(load_task(name), reserve=None)
    lean, rich = plan(replace(task, reserve=0.05)), plan(task)
    assert lean.peak < rich.peak <= 1.02 * lean.peak
    assert share(task, rich) > share(task, lean) + 0.02


def test_one_robot_buys_all_the_reserve_that_there_is():
    task = replace(reference("aerial"), reserve=None)
    rich = plan(task)
    assert rich.peak == pytest.approx(1.02 * plan(replace(task, reserve=0.05)).peak, rel=1e-4)
    assert plan(replace(task, reserve=share(task, rich) - 0.997)).peak > rich.peak


def sweep(reserve):
    """Lanes over a field that they pass once a lap, with every point at some depth of its own."""
    lanes = [[x, y] for k, y in enumerate(range(8)) for x in (0, 12)[:: (-1) ** k]]
    points = np.random.default_rng(0).uniform([1, -0.49], [11, 7.49], (1500, 2))
    task = simple_task([*lanes, [-1, 7], [-1, 0]], points, 0.001, footprint=Disk(0.5), cells=1000)
    return replace(with_robots(task, consumption=1.0), reserve=reserve)


def test_a_sweep_too_large_for_the_program_buys_reserve_by_lingering(monkeypatch):
    monkeypatch.setattr(Reserve, "budget", -1)
    task = sweep(None)
    lean, rich = plan(sweep(0.05)), plan(task)
    assert lean.peak < rich.peak <= 1.02 * lean.peak
    assert share(task, rich) > share(task, lean) + 0.05


def test_a_variable_for_the_lap_leaves_the_optimum_as_it_is(monkeypatch):
    peaks = []
    for dense in (0, math.inf):
        monkeypatch.setattr(lap_time, "_DENSE", dense)
        peaks.append(plan(sweep(0.05)).peak)
    assert peaks[0] == pytest.approx(peaks[1], rel=1e-6)


def test_no_peak_is_spent_where_the_reserve_is_ample():
    task = simple_task(SQUARE, [[5, 0], [5, 10]], [0.001, 0.002])
    assert plan(task).peak == plan(replace(task, reserve=0.05)).peak


def survey(side):
    """The shipped survey on a grid of `side` by `side` points."""
    file = examples()["survey"]
    return parse_task(file.read_text().replace("[32, 32]", f"[{side}, {side}]"), file)


def test_trim_is_the_remedy_where_grazing_is_the_cause():
    with pytest.raises(InfeasibleError, match="unreachable to trim"):
        plan(survey(128))
    plans = [plan(replace(survey(side), trim=True)) for side in (32, 128)]
    assert plans[1].peak == pytest.approx(plans[0].peak, rel=0.1)
    assert not any("grazes" in warning for result in plans for warning in result.warnings)


@pytest.mark.long
def test_with_trim_the_peak_hardly_depends_on_the_grid():
    peaks = [plan(replace(survey(side), trim=True)).peak for side in (32, 64, 128, 256, 512, 1000)]
    assert max(peaks) <= 1.1 * min(peaks)


def test_a_point_at_half_the_radius_is_not_grazed_however_often_others_are_passed():
    lanes = [[x, y] for y in np.arange(0, 1.2, 0.1) for x in (0, 10)]
    task = simple_task(lanes, [[5, 0.5], [4, 0.5], [6, 0.6], [-0.75, 0.5]], 0.05)
    assert not any("grazes" in warning for warning in plan(task).warnings)


def two_rooms():
    task = simple_task([[1, 1], [4, 1], [4, 4], [1, 4]], [[2, 2], [4.5, 2], [5.4, 2]], 0.005)
    return replace(task, site=Site(room(10, 5, (4.8, 0, 5, 5))))


def test_points_served_through_a_wall_are_pointed_out_or_unreachable():
    assert any(
        "1 of the 3 points served are never in sight" in w for w in plan(two_rooms()).warnings
    )
    with pytest.raises(InfeasibleError, match="1 of 3 points are unreachable"):
        plan(with_robots(two_rooms(), sight=True))


def test_sight_needs_a_map_and_an_inset_must_leave_a_footprint():
    with pytest.raises(InputError, match=r"sight: needs a map.*site\.map"):
        with_robots(simple_task(SQUARE, [[5, 0]]), sight=True)
    with pytest.raises(InputError, match=r"inset.*less than 1\.5 m"):
        simple_task(SQUARE, [[5, 0]], inset=1.5)


def test_the_gain_is_over_top_speed_that_slows_only_where_it_must():
    points = [[x, y] for x in (3, 5, 7) for y in (0, 10)]
    task = simple_task(SQUARE, points, 0.001, limits=Limits(0.5, 0.5))
    summary = summarise(task, plan(task))
    assert summary.gain > 2
    assert summary.top_speed_gain == pytest.approx(1, abs=1e-3)
    assert "gains nothing" in summary.comparison()


def apart(*productions):
    """A robot on a square of its own for each production, and the same robots one by one."""
    singles = [
        simple_task(np.add(SQUARE, [20 * i, 0]), np.add([[5, 0], [5, 10]], [20 * i, 0]), rates)
        for i, rates in enumerate(productions)
    ]
    robots = [replace(single.robots[0], name=f"r{i}") for i, single in enumerate(singles)]
    points, rates = (
        np.concatenate([getattr(s, a) for s in singles]) for a in ("points", "production")
    )
    return replace(singles[0], points=points, production=rates, robots=tuple(robots)), singles


def test_robots_that_share_no_point_each_get_their_own_optimum():
    team, singles = apart([0.02, 0.2], [0.3, 0.01], [0.1, 0.1])
    idle = replace(team.robots[0], name="idle", path=Path(np.add(SQUARE, [0, 50])))
    result = plan(replace(team, robots=(idle, *team.robots)))
    alone = [plan(single) for single in singles]
    assert result.peak == pytest.approx(max(each.peak for each in alone))
    assert [r.period for r in result.robots[1:]] == pytest.approx(
        [a.robots[0].period for a in alone]
    )
    assert result.margin is None


def test_a_remedy_mends_every_overloaded_robot():
    team, _ = apart([0.02, 0.2], [0.4, 0.4], [0.45, 0.45])
    with pytest.raises(InfeasibleError) as raised:
        plan(team)
    diagnosis = raised.value.diagnosis
    assert sorted(conflict.index for conflict in diagnosis.conflicts) == [4, 5]
    assert len(diagnosis.remedies) == 3
    for remedy in diagnosis.remedies:
        assert plan(apply_remedy(team, remedy.kind, remedy.factor)).production_tolerance > 0


@pytest.mark.parametrize(
    "robot",
    [
        {"cells": 100_000, "limits": Limits(0.5, 1.0)},
        {"cells": 100_000, "basis": Basis("fourier", 999)},
    ],
)
def test_a_combination_that_would_take_hours_is_refused_at_once(robot):
    with pytest.raises(InputError, match="robot robot, cells"):
        plan(simple_task(SQUARE, [[5, 0]], **robot))


def test_a_team_too_large_to_plan_together_is_refused_at_once():
    task = simple_task(SQUARE, [[5, 0]], cells=20_000)
    robots = tuple(replace(task.robots[0], name=f"r{index}") for index in range(20))
    with pytest.raises(InputError, match="20 robots are planned together"):
        plan(replace(task, robots=robots))
