from dataclasses import replace

import pytest

from persist_ros import InputError, plan, simulate
from persist_ros.model.robot import Limits
from persist_ros.planning.analysis.baseline import constant_speed
from test.tasks import CORRIDOR, SQUARE, reference, simple_task, with_robots


@pytest.mark.parametrize(("lag", "within"), [(0.0, 0.02), (0.2, 0.05)])
def test_the_tracked_survey_keeps_its_planned_peak(lag, within):
    task = with_robots(reference("aerial"), limits=Limits(acceleration=1.5, yaw_rate=0.5))
    result = simulate(task, plan(task), lag=lag)
    assert result.peak == pytest.approx(result.planned_peak, rel=within)
    assert not result.unstable


@pytest.mark.parametrize("route", [SQUARE, CORRIDOR])
@pytest.mark.parametrize("limits", [Limits(), Limits(0.5, 1.0, 0.8)])
def test_squares_and_corridors_are_ordinary_input(route, limits):
    task = simple_task(route, [[3, 0], [10, 0]], [0.25, 0.05], limits=limits)
    result = simulate(task, plan(task))
    assert result.peak == pytest.approx(result.planned_peak, rel=0.03)


def test_an_unstable_plan_is_seen_to_diverge():
    task = simple_task(SQUARE, [[5, 0], [5, 10]], [0.2, 0.02])
    result = plan(task)
    observed = simulate(task, replace(result, robots=constant_speed(task, result.robots)))
    assert observed.unstable == 1
    assert observed.peak > 5 * result.peak


@pytest.mark.parametrize("option", [{"lag": -1}, {"duration": 0}, {"phases": [0, 0.5]}])
def test_bad_options_are_refused(option):
    task = simple_task(SQUARE, [[5, 0]])
    with pytest.raises(InputError, match=next(iter(option))):
        simulate(task, plan(task), **option)
