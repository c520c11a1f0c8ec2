"""A robot that does not answer is `held`, and a free one never stays so."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

from persist_ros import plan
from persist_ros.model.robot import Limits, Speed
from persist_ros.model.settings.tuning import Tuning
from test.control.rig import LIMITS, Rig
from test.tasks import SQUARE, circle, robot_plan, simple_task

ROUND = robot_plan(circle(3.0), 0.5, LIMITS)


def block(rig, seconds, drive=0.0, turn=0.0):
    free, rig.spoil = rig.spoil, lambda speed, yaw_rate: (drive * speed, turn * yaw_rate)
    rig.run(seconds)
    state, rig.spoil = rig.status, free
    return state


@pytest.mark.parametrize("sensing", [{}, {"noise": 0.03}, {"noise": 0.2, "pose_rate": 5}])
def test_a_hold_is_noticed_teaches_nothing_and_ends(sensing):
    rig = Rig(ROUND, gain=1.1, **sensing).run(20)
    status = block(rig, 12)
    assert status.state.value == "held"
    assert status.figures["speed_gain"] == pytest.approx(1.1, abs=0.04)
    assert "the robot was held for" in status.concern
    rig.run(10)
    assert rig.states[-1] == "tracking"
    assert rig.vehicle.velocity.linear == pytest.approx(0.5, abs=0.03)


def test_a_hold_up_within_the_plans_waits_is_no_concern():
    rig = Rig(replace(ROUND, waits=10.0)).run(8)
    assert not block(rig, 9).concern
    assert "late" in block(rig, 6).concern


@pytest.mark.parametrize("speed", [0.03, 0.1])
def test_within_a_dead_band_it_keeps_the_planned_mean_speed(speed):
    route = robot_plan(circle(1.0), [speed, 0.5, 0.5, 0.5], LIMITS)
    rig = Rig(route, dead_band=0.12).run(12)
    start = rig.status.arc
    rig.run(4)
    assert 0.12 <= rig.status.figures["dead_band"] < 0.2
    assert set(rig.states[-80:]) == {"tracking"}
    assert rig.status.arc - start == pytest.approx(4 * speed, abs=0.03)


def test_a_robot_that_is_blown_backwards_is_not_held_for_good():
    route = robot_plan([[0, 0], [60, 0], [60, 9], [0, 9]], [0.5, 4.0], LIMITS)
    rig = Rig(route, wind=(-0.5, 0.0), base="multicopter").run(15)
    start = rig.poses[-1].x
    assert rig.run(4).poses[-1].x - start == pytest.approx(2.0, rel=0.05)
    assert rig.states[-1] == "tracking"


def test_a_robot_that_does_not_steer_is_not_tracking():
    rig = Rig(ROUND).run(5)
    status = block(rig, 5, drive=1.0)
    assert (status.state.value, status.reason) == ("held", "the robot does not turn as commanded")
    assert rig.run(12).errors(1).max() < 0.02


def test_a_robot_that_can_turn_on_the_spot_is_not_driven_on_when_it_is_kept_from_it():
    rig = Rig(ROUND, pose=(3, 0, -math.pi / 2)).run(1.5)
    assert block(rig, 5, drive=1.0).state.value == "held"
    assert not any(speed for speed, _ in rig.commands)


def test_a_car_that_was_not_declared_says_so_and_still_joins_its_course():
    rig = Rig(ROUND, pose=(3, 0, math.radians(130)), base="car", turning_radius=0.5)
    rig.run(4, until=lambda: rig.states[-1] == "held")
    assert "limits.turning_radius" in rig.status.reason
    assert rig.run(15).errors(2).max() < 0.02
    assert rig.states[-1] == "tracking"


@pytest.mark.parametrize("yaw", [0.26, 2.0, math.pi])
def test_a_car_joins_its_course_and_laps_and_is_never_told_to_turn_too_tightly(yaw):
    limits = Limits(acceleration=1.0, turning_radius=1.2)
    task = simple_task(SQUARE, [[5, 0]], limits=limits, speed=Speed(0.3, 2.0))
    (route,) = plan(task).robots
    rig = Rig(route, pose=(3, -0.5, yaw)).run(1.7 * route.period)
    assert rig.status.laps == 1 and set(rig.states) == {"tracking"}
    assert all(abs(yaw_rate) <= speed / 1.2 + 1e-9 for speed, yaw_rate in rig.commands)
    assert rig.errors(route.period / 2).max() < 0.05


def test_slow_poses_name_their_rate_and_the_setting_that_cures_the_stops():
    rig = Rig(ROUND, pose_rate=1.0).run(3.8)
    assert rig.states[-1] == "stale_pose"
    assert "poses come at 1 Hz and pose_timeout is 0.4 s: raise it to 2.5 s" in rig.status.reason
    rig = Rig(ROUND, tuning=Tuning(pose_timeout=2.5), pose_rate=1.0, lag=0.4).run(40)
    assert set(rig.states) == {"tracking"}
    assert rig.errors(15).max() < 0.02


def test_a_robot_that_is_carried_on_says_what_it_skipped_until_it_has_been_round():
    route = robot_plan(circle(2.0), 1.0, LIMITS)
    rig = Rig(route).run(7)
    x, y, yaw = rig.vehicle.pose
    rig.carry(x=-y, y=x, yaw=yaw + math.pi / 2)
    said = re.fullmatch(r"the robot was moved (.*) m on, and skipped .*", rig.run(1).status.concern)
    assert float(said[1]) == pytest.approx(math.pi, abs=0.1)
    assert not rig.run(route.period + 1).status.concern


def test_a_wild_pose_is_no_skip():
    rig = Rig(ROUND).run(6)
    x = rig.vehicle.pose.x
    rig.carry(x=-50.0)
    assert rig.run(1).states[-1] == "off_route"
    rig.carry(x=x)
    assert not rig.run(2).status.concern


def test_a_slow_base_is_named_as_the_cause_of_late_laps():
    rig = Rig(ROUND, gain=0.8).run(1.3 * ROUND.period)
    assert "late: the base drives at 80% of the speed commanded" in rig.status.concern
    assert np.max(rig.commands, axis=0)[0] <= 0.5


def test_a_latched_stop_keeps_its_reason_until_resume():
    rig = Rig(ROUND).run(2)
    rig.controller.latch("the odometry was reset")
    rig.controller.pause()
    status = rig.run(1).status
    assert (status.state.value, status.reason, status.latched) == (
        "paused", "the odometry was reset", True,
    )  # fmt: skip
    assert rig.commands[-1] == (0, 0)
    rig.controller.resume()
    assert not rig.run(1).status.latched and rig.commands[-1][0] > 0
