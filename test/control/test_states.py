import math

import pytest

from persist_ros.control.controller import Controller, State
from persist_ros.model.motion import STOP, Pose
from persist_ros.model.robot import Limits
from persist_ros.model.settings.tuning import Tuning
from test.control.drive import DT, Bench
from test.tasks import circle, robot_plan

ROUTE = robot_plan(circle(2.0), 0.5, Limits(acceleration=0.5))


@pytest.fixture
def moving():
    bench = Bench(ROUTE)
    assert bench.run(4).linear[-1] > 0.49
    return bench


def test_it_commands_zero_until_it_has_a_trajectory_and_a_pose():
    controller = Controller(Tuning())
    assert (controller.step(0.0), controller.status.state) == (STOP, State.NO_TRAJECTORY)
    controller.set_trajectory(ROUTE)
    assert (controller.step(DT), controller.status.state) == (STOP, State.NO_POSE)
    controller.set_pose(Pose(2, 0, math.pi / 2), 2 * DT)
    assert controller.step(2 * DT).linear > 0


def test_it_stops_within_half_a_second_of_losing_the_pose_and_recovers(moving):
    log = moving.run(2, pose_every=0)
    assert not log.linear[9:].any() and not log.angular[9:].any()
    assert moving.status.state is State.STALE_POSE
    assert moving.run(3).linear[-1] > 0.49


@pytest.mark.parametrize("pose", [Pose(math.nan, 0, 0), Pose(0, math.inf, 0), Pose(2, 0, math.nan)])
def test_a_pose_that_is_no_number_stops_it_at_once(moving, pose):
    moving.controller.set_pose(pose, moving.time)
    assert moving.controller.step(moving.time) == STOP
    assert moving.status.state is State.BAD_POSE
    assert moving.run(3).errors.max() < 0.01


def test_a_bad_trajectory_stops_it_until_a_good_one_comes(moving):
    moving.controller.reject_trajectory("edges do not rise")
    assert not moving.run(1).linear.any()
    assert (moving.status.state, moving.status.reason) == (
        State.BAD_TRAJECTORY,
        "edges do not rise",
    )
    moving.controller.set_trajectory(ROUTE)
    assert moving.run(3).linear[-1] > 0.49


@pytest.mark.parametrize("far", [9.0, 1e300])
def test_far_from_the_route_it_stops_until_it_is_back(moving, far):
    moving.robot.pose = Pose(far, 0, 0)
    log = moving.run(1)
    assert not log.linear.any() and not log.angular.any()
    assert moving.status.state is State.OFF_ROUTE
    assert "max_distance" in moving.status.reason
    moving.robot.pose = Pose(0, -2.1, 0)
    assert moving.run(6).errors[-1] < 0.01


@pytest.mark.parametrize("jump", [1000.0, -3.0])
def test_a_jump_of_the_clock_stops_it_until_a_fresh_pose(moving, jump):
    moving.time += jump
    assert not moving.run(4, pose_every=0).linear.any()
    log = moving.run(3)
    assert log.linear[0] <= 0.5 * DT + 1e-9
    assert log.errors.max() < 0.01


def test_a_clock_that_stands_still_changes_nothing(moving):
    commands = {moving.controller.step(moving.time - DT) for _ in range(100)}
    assert len(commands) == 1


def test_shutting_down_is_final(moving):
    moving.controller.shut_down()
    moving.controller.resume()
    assert not moving.run(1).linear.any()
    assert moving.status.state is State.SHUT_DOWN
