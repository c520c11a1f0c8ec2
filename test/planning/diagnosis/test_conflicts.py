from dataclasses import replace

import numpy as np
import pytest

from persist_ros import InfeasibleError, plan
from persist_ros.model.robot import Limits
from persist_ros.planning.analysis.summary import summarise
from persist_ros.planning.diagnosis.feasibility import sustain
from persist_ros.planning.diagnosis.remedies import apply_remedy
from persist_ros.planning.planner import check
from persist_ros.planning.problem import prepare
from test.tasks import SQUARE, random_task, reference, simple_task, with_robots


def diagnose(task, objective=None):
    with pytest.raises(InfeasibleError) as raised:
        plan(task, objective)
    return raised.value.diagnosis


def overloaded(task, factor=1.1):
    return apply_remedy(task, "production", factor * check(task).sustainable_share)


@pytest.mark.parametrize(
    "task",
    [
        lambda: reference("ground"),
        lambda: reference("team"),
        lambda: random_task(1)[0],
        lambda: random_task(2, robots=3)[0],
        lambda: simple_task(SQUARE, [[5, 0], [5, 10]], limits=Limits(0.5, 1.0), cells=60),
    ],
)
def test_every_remedy_works_and_little_less_would(task):
    task = replace(overloaded(task()), search_time=0.0)
    diagnosis = diagnose(task)
    assert diagnosis.sustainable_share == pytest.approx(1 / 1.1, rel=2e-3)
    assert {"production", "consumption"} <= {remedy.kind for remedy in diagnosis.remedies}
    for remedy in diagnosis.remedies:
        assert plan(apply_remedy(task, remedy.kind, remedy.factor)).production_tolerance > 0
        halfway = prepare(apply_remedy(task, remedy.kind, remedy.factor**0.6))
        assert sustain(halfway, 0.0).share < 1 + (task.reserve or 0)


def test_the_points_named_conflict_on_their_own():
    points = [[5, 0], [10, 5], [5, 10], [0, 5]]
    task = simple_task(SQUARE, points, [0.4, 0.01, 0.4, 0.01])
    diagnosis = diagnose(task)
    assert diagnosis.proven
    assert sorted(conflict.index for conflict in diagnosis.conflicts) == [0, 2]
    assert sum(conflict.weight for conflict in diagnosis.conflicts) == pytest.approx(1)
    alone = diagnose(simple_task(SQUARE, points[::2], 0.4))
    assert alone.sustainable_share == pytest.approx(diagnosis.sustainable_share)
    assert diagnosis.remedies[-1].kind == "min_speed"


def test_slowing_down_is_not_offered_where_it_cannot_help():
    diagnosis = diagnose(simple_task(SQUARE, [[5, 0], [5, 10]], 0.6))
    assert [remedy.kind for remedy in diagnosis.remedies] == ["production", "consumption"]


@pytest.mark.parametrize("objective", ["peak", "margin", "robust", "feasible"])
def test_a_failed_search_is_not_called_a_proof(objective):
    task = overloaded(simple_task(SQUARE, [[5, 0]], cells=40), 0.9)
    diagnosis = diagnose(with_robots(task, limits=Limits(acceleration=0.01)), objective)
    assert not diagnosis.proven
    assert "may still exist" in diagnosis.explain()
    assert "Infeasible" not in diagnosis.explain()


def test_unreachable_points_are_named_or_left_out():
    task = simple_task(SQUARE, [[5, 0], [5, 5]])
    assert [conflict.index for conflict in diagnose(task).conflicts] == [1]
    result = plan(replace(task, ignore_unreachable=True))
    assert result.points == 1
    assert any("1 of 2" in warning for warning in result.warnings)
    assert (
        "unreachable"
        in diagnose(replace(simple_task(SQUARE, [[5, 5]]), ignore_unreachable=True)).reason
    )


def test_a_grazed_point_is_pointed_out():
    points = [[2, 0], [4, 0], [8, 0], [5, 1.49]]
    assert "(5, 1.49)" in plan(simple_task(SQUARE, points)).warnings[-1]
    assert "grazes" in diagnose(simple_task(SQUARE, points, 0.15)).reason
    tangent = simple_task(np.add(SQUARE, [0, 0.1]), [[2, 0], [5, 1.6]])
    assert plan(replace(tangent, ignore_unreachable=True)).points == 1


def test_a_feasible_task_names_its_worst_point_and_its_gain():
    task = simple_task(SQUARE, [[5, 0], [5, 10]], [0.01, 0.05])
    summary = summarise(task, plan(task))
    assert summary.planned.worst_points().tolist() == [1]
    assert summary.baseline.peak == pytest.approx(0.05 * 37 / 2)
    assert summary.gain == pytest.approx(1)

    task = reference("ground")
    summary = summarise(task, plan(task))
    assert summary.gain == np.inf
    assert "9 of 10 points" in summary.comparison()
