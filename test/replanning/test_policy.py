"""When the plan is changed, and when it is not."""

from dataclasses import replace

import numpy as np
import pytest

import persist_ros
from persist_ros.model.learning import Estimate, Learning
from persist_ros.replanning.best_effort import plan_for
from persist_ros.replanning.policy import Replanner, describe_losing
from test.tasks import SQUARE, simple_task

POINTS = [[5, 0], [10, 5], [5, 10]]
TASK = replace(simple_task(SQUARE, POINTS, [0.2, 0.02, 0.02]), learning=Learning(), reserve=0.01)


def estimate(rates, caution=0.05):
    rates = np.array(rates)
    return Estimate(rates, rates * caution / 2.5, rates * (1 + caution), rates >= 0)


def at(rates, plan):
    return persist_ros.evaluate(replace(TASK, production=rates), plan.robots)


@pytest.fixture
def replanner():
    return Replanner(TASK, plan_for(TASK, estimate(TASK.production)))


def test_noise_in_the_estimate_changes_nothing(replanner):
    random = np.random.default_rng(0)
    for lap in range(10):
        noisy = estimate(TASK.production * random.uniform(0.98, 1.02, 3))
        assert replanner.consider(noisy, lap * replanner.lap) is None


def test_a_plan_that_is_no_longer_safe_is_replaced(replanner):
    moved = estimate([0.02, 0.02, 0.2])
    assert replanner.losing(moved).tolist() == [2]
    plan, reason = replanner.consider(moved, 0.0)
    assert "no longer safe" in reason and not at(moved.cautious, plan).unstable
    replanner.adopt(plan)
    assert replanner.consider(moved, 1e3) is None and not len(replanner.losing(moved))


def test_a_safe_plan_is_replaced_only_by_one_that_is_clearly_better(replanner):
    calm = estimate([0.02, 0.02, 0.02])
    plan, reason = replanner.consider(calm, 0.0)
    assert "peak falls" in reason
    assert at(calm.rate, plan).peak < 0.95 * at(calm.rate, replanner.plan).peak
    patient = Replanner(replace(TASK, learning=Learning(gain=0.9)), replanner.plan)
    assert patient.consider(calm, 0.0) is None


def test_caution_is_given_up_before_any_point_is():
    unsure = estimate([0.25, 0.25, 0.1], caution=1.0)
    with pytest.raises(persist_ros.InfeasibleError):
        persist_ros.plan(replace(TASK, production=unsure.cautious))
    assert not at(unsure.rate * 1.01, plan_for(TASK, unsure)).unstable


def test_with_too_much_to_do_the_most_is_done_and_the_losing_points_are_named(replanner):
    swamped = estimate([0.6, 0.6, 0.001])
    with pytest.raises(persist_ros.InfeasibleError) as error:
        persist_ros.plan(replace(TASK, production=swamped.rate))
    replanner.adopt(replanner.consider(swamped, 0.0).plan)
    share = (at(swamped.rate, replanner.plan).capacity / swamped.rate).min()
    assert share == pytest.approx(error.value.diagnosis.sustainable_share, rel=0.02)
    text = describe_losing(TASK, swamped, replanner.losing(swamped))
    assert text.startswith("2 point(s)") and "(5, 0)" in text and "(10, 5)" in text
    assert replanner.consider(estimate([0.61, 0.6, 0.001]), 1e3) is None


def test_a_point_out_of_reach_does_not_stop_a_replan():
    task = replace(TASK, points=[*POINTS, [50, 50]], production=[0.02, 0.02, 0.02, 0.0])
    replanner = Replanner(task, persist_ros.plan(task))
    assert replanner.consider(estimate([0.2, 0.02, 0.02, 0.1]), 0.0).plan.points == 3
