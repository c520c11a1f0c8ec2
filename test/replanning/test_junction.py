"""Where a robot changes to a route that was designed anew."""

import numpy as np
import pytest

import persist_ros
from persist_ros.model.learning import Estimate
from persist_ros.model.motion import Pose
from persist_ros.model.robot import Limits
from persist_ros.replanning import routes
from persist_ros.replanning.junction import Junction
from test.tasks import robot_plan, simple_task, with_robots

RING = np.array([[0, 0], [10, 0], [10, 10], [0, 10]], dtype=float)
POINTS = [[5, 1], [9, 5]]
(ROBOT,) = simple_task(RING, POINTS).robots


def junction(vertices, **keys):
    return Junction(robot_plan(RING, 1.0), robot_plan(vertices, 1.0, **keys), ROBOT)


def test_a_robot_changes_where_the_courses_run_together_and_not_where_they_cross():
    change = junction([[3, -5], [3, 5], [10, 5], [10, 15], [-5, 15], [-5, -5]])
    assert change.smooth
    assert not change.is_reached(Pose(3, 0, 0))
    assert change.is_reached(Pose(10, 8, np.pi / 2))


@pytest.mark.parametrize("ends", [[[2, 0], [8, 0]], [[8, 0], [2, 0]]])
def test_a_course_that_is_retraced_is_joined_on_the_branch_that_leads_on(ends):
    assert junction(ends).is_reached(Pose(5, 0, 0))


def test_only_a_robot_that_can_turn_round_joins_a_course_that_runs_the_other_way():
    change = junction(RING[::-1])
    assert change.possible and not change.smooth and change.is_reached(Pose(5, 0, 0))
    assert not junction(RING[::-1], limits=Limits(turning_radius=1.0)).possible
    assert not junction(RING + 30).possible


def joinable(vertices):
    task = simple_task(RING, POINTS)
    old, new = map(persist_ros.plan, (task, simple_task(vertices, POINTS)))
    rates = task.production
    estimate = Estimate(rates, 0 * rates, rates, rates > 0)
    return new, routes.joinable(with_robots(task, path=None), old, new, estimate)


def test_a_new_route_is_reversed_only_if_it_runs_the_other_way():
    new, chosen = joinable(RING + 0.1)
    assert chosen is new
    new, chosen = joinable(RING[::-1] + 0.1)
    assert Junction(robot_plan(RING, 1.0), chosen.robots[0], ROBOT).smooth
    assert chosen.peak == pytest.approx(new.peak, rel=0.02)
