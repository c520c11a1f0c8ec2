from dataclasses import replace

import numpy as np
import pytest

from persist_ros import InfeasibleError, evaluate, plan
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.path import Path
from persist_ros.model.robot import Basis, Speed
from persist_ros.planning.lp import forms, solver
from test import dense
from test.tasks import EXPECTED, SQUARE, circle, random_task, reference, simple_task, with_robots

FIGURE = {"peak": "peak", "margin": "margin", "robust": "production_tolerance"}


@pytest.mark.parametrize(
    ("name", "objective"),
    [(name, objective) for name in EXPECTED for objective in FIGURE if objective in EXPECTED[name]],
)
def test_reference_optima(name, objective):
    result, expected = plan(reference(name), objective), EXPECTED[name]
    figure = FIGURE[objective]
    assert getattr(result, figure) == pytest.approx(expected[objective][figure], rel=1e-4)
    assert result.points == expected["points"]
    lengths = [robot.path.length for robot in result.robots]
    assert lengths == pytest.approx(expected["lengths"], abs=1e-3)


@pytest.mark.parametrize("seed", range(16))
def test_one_robot_agrees_with_the_dense_programs(seed):
    task, _ = random_task(seed, points=60, load=(0.2, 1.1))
    programs = dense.Dense(task, task.robots[0])
    lowest = programs.peak(task.reserve)
    if lowest is None:
        with pytest.raises(InfeasibleError):
            plan(task)
        return
    assert plan(task).peak == pytest.approx(lowest, rel=1e-5)
    assert plan(task, "margin").margin == pytest.approx(programs.margin(), rel=1e-4, abs=1e-6)
    found = plan(task, "robust").production_tolerance
    assert found == pytest.approx(dense.tolerance(task), rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_a_mixed_team_agrees_with_the_dense_program(seed):
    task, _ = random_task(seed, robots=2 + seed % 3, points=80)
    found = plan(task, "robust").production_tolerance
    assert found == pytest.approx(dense.tolerance(task), rel=1e-4, abs=1e-7)


@pytest.mark.parametrize("heavy", [0, 10**9])
@pytest.mark.parametrize("seed", range(4))
def test_the_method_for_large_teams_stops_near_the_optimum(monkeypatch, seed, heavy):
    task, _ = random_task(seed, robots=4, points=150)
    task = with_robots(task, cells=150)
    exact = plan(task, "robust").production_tolerance
    monkeypatch.setattr(forms, "_LARGE_TEAM", 0)
    monkeypatch.setattr(solver, "_HEAVY", heavy)
    found = plan(task, "robust").production_tolerance
    assert found == pytest.approx(exact, rel=2e-3, abs=2e-5 * task.production.max())


@pytest.mark.parametrize("objective", ["peak", "margin", "robust", "feasible"])
@pytest.mark.parametrize("robots", [1, 2])
def test_figures_come_from_the_speeds_which_keep_their_limits(objective, robots):
    task, _ = random_task(3, robots)
    result = plan(task, objective)
    figures = evaluate(task, result.robots)
    assert (result.peak, result.margin) == (figures.peak, figures.margin)
    assert result.production_tolerance == figures.production_tolerance > 0
    for robot, own in zip(task.robots, result.robots, strict=True):
        assert robot.speed.min <= own.speeds.min() <= own.speeds.max() <= robot.speed.max
        np.testing.assert_allclose(np.diff(own.edges), robot.path.length / robot.cells)


def test_the_team_program_takes_the_highest_frequency():
    task = reference("team")
    for robot, own in zip(task.robots, plan(task, "robust").robots, strict=True):
        assert own.speeds.max() == pytest.approx(robot.speed.max)


def moved(task, angle=0.0, shift=(0, 0), metres=1.0, seconds=1.0, amount=1.0):
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    robots = [
        replace(
            robot,
            path=Path(metres * robot.path.vertices @ turn + shift),
            footprint=Disk(metres * robot.footprint.radius)
            if isinstance(robot.footprint, Disk)
            else Polygon(metres * robot.footprint.vertices),
            consumption=robot.consumption * amount / seconds,
            speed=Speed(robot.speed.min * metres / seconds, robot.speed.max * metres / seconds),
        )
        for robot in task.robots
    ]
    points, production = metres * task.points @ turn + shift, task.production * amount / seconds
    return replace(task, points=points, production=production, robots=robots)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "change",
    [
        {"angle": 2.1, "shift": (500_000, 5_600_000)},
        {"metres": 1e3, "seconds": 1 / 3600, "amount": 1e-9},
        {"metres": 1e-3, "seconds": 1e3, "amount": 1e9},
    ],
)
def test_moving_the_scene_or_changing_units_changes_nothing(seed, change):
    amount, seconds = change.get("amount", 1), change.get("seconds", 1)
    task, _ = random_task(seed)
    other = moved(task, **change)
    assert plan(other).peak / amount == pytest.approx(plan(task).peak, rel=1e-5)
    margin = plan(task, "margin").margin
    assert plan(other, "margin").margin / seconds == pytest.approx(margin, rel=1e-4)
    team, _ = random_task(seed, robots=2)
    tolerance = plan(moved(team, **change), "robust").production_tolerance * seconds / amount
    assert tolerance == pytest.approx(plan(team, "robust").production_tolerance, rel=1e-4)


@pytest.mark.parametrize("objective", ["peak", "margin", "robust", "feasible"])
@pytest.mark.parametrize("robots", [1, 2])
def test_points_always_covered_or_producing_nothing_stay_at_zero(objective, robots):
    for production in ([0.5, 0, 0], 0):
        task = simple_task(circle(), [[0, 0], [4, 0], [50, 0]], production, footprint=Disk(3))
        team = [replace(task.robots[0], name=f"robot{i}") for i in range(robots)]
        result = plan(replace(task, robots=team), objective)
        assert result.peak == pytest.approx(0, abs=1e-12)
        assert result.points == 2


def test_a_written_reserve_is_kept_and_the_default_shrinks():
    task = replace(reference("ground"), reserve=0.03)
    result = plan(task)
    more = replace(task, production=task.production * 1.0299)
    assert not evaluate(more, result.robots).unstable
    assert not result.warnings

    tight = replace(task, production=task.production * 1.04, reserve=None)
    assert "reserve" in plan(tight).warnings[0]
    with pytest.raises(InfeasibleError, match="reserve"):
        plan(replace(tight, reserve=0.05))


def test_a_reserve_of_zero_is_still_stable():
    assert plan(replace(reference("ground"), reserve=0.0)).production_tolerance > 0


@pytest.mark.parametrize("kind", ["fourier", "gaussian"])
@pytest.mark.parametrize("objective", ["peak", "robust"])
def test_smooth_bases_are_smooth_and_keep_the_limits_everywhere(kind, objective):
    task = simple_task(SQUARE, [[5, 0], [10, 6]], [0.2, 0.05], cells=400)
    free = plan(task, objective)
    result = plan(with_robots(task, basis=Basis(kind, 15)), objective)
    pace = 1 / result.robots[0].speeds
    assert 0.5 - 1e-9 <= pace.min() < pace.max() <= 5 + 1e-9
    assert np.abs(pace - np.roll(pace, 1)).max() < 0.1 * np.ptp(pace)
    assert result.production_tolerance > 0
    assert (
        result.peak > free.peak
        if objective == "peak"
        else (result.production_tolerance < free.production_tolerance)
    )
    if kind == "fourier":
        assert np.abs(np.fft.rfft(pace)[8:]).max() < 1e-4
