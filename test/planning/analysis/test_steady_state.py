from dataclasses import replace

import numpy as np
import pytest

from persist_ros import InputError, evaluate, steady_state
from test.events import history
from test.tasks import random_task

SEEDS = range(10)


def served(task, plans):
    return np.flatnonzero(evaluate(task, plans).served)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_closed_form_equals_a_simulation_of_events(seed):
    task, (robot,) = random_task(seed)
    peaks = evaluate(task, [robot]).peaks
    for point in served(task, [robot]):
        times, levels = history(task, [robot], point, 3 * robot.period)
        assert peaks[point] == pytest.approx(levels.max(), abs=1e-8)
        last = times > 2 * robot.period
        arcs = np.interp(times[last] - 2 * robot.period, robot.times, robot.edges)
        np.testing.assert_allclose(
            steady_state(task, robot, arcs)[:, point], levels[last], atol=1e-7
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_steady_state_forgets_its_start_and_touches_zero(seed):
    task, (robot,) = random_task(seed, load=(0.2, 0.8))
    figures, random = evaluate(task, [robot]), np.random.default_rng(seed)
    for point in served(task, [robot]):
        start = 5 * figures.capacity[point] * robot.period  # gone within 25 laps
        times, levels = history(task, [robot], point, 29 * robot.period, random.random(1), start)
        late = levels[times > 27 * robot.period]
        assert late.min() == 0
        assert late.max() == pytest.approx(figures.peaks[point], abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_unstable_plan_diverges_at_the_predicted_rate(seed):
    task, (robot,) = random_task(seed, load=(1.05, 2.0))
    figures = evaluate(task, [robot])
    assert figures.peak == np.inf
    assert figures.unstable == figures.served.sum()
    for point in served(task, [robot]):
        early, late = (history(task, [robot], point, n * robot.period)[1][-1] for n in (5, 15))
        predicted = task.production[point] - figures.capacity[point]
        assert (late - early) / (10 * robot.period) == pytest.approx(predicted, rel=1e-6)


@pytest.mark.parametrize("robots", [1, 3])
def test_the_production_tolerance_is_the_edge_of_stability(robots):
    task, plans = random_task(1, robots)
    task = replace(task, ignore_unreachable=True)
    tolerance = evaluate(task, plans).production_tolerance
    for share, unstable in ((0.999, 0), (1.001, 1)):
        more = replace(task, production=task.production + share * tolerance)
        assert evaluate(more, plans).unstable == unstable


def test_a_plan_for_other_robots_is_refused():
    task, (robot,) = random_task(0)
    with pytest.raises(InputError, match="is for other"):
        evaluate(task, [replace(robot, name="other")])
