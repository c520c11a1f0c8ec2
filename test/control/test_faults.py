"""The promise is kept on a base with faults, with the default settings."""

import math
from pathlib import Path

import numpy as np
import pytest

from persist_ros import load_task, plan
from persist_ros.control.estimation.traits import HIGHEST
from persist_ros.model.settings.tuning import Tuning
from test.control.rig import DT, LIMITS, Rig, deliver, scrubbing, second_order
from test.tasks import circle, robot_plan, with_robots

BIAS = math.radians(5)
NOISY = {"noise": 0.5, "pose_rate": 5, "latency": 0.2}
TOGETHER = {"heading_bias": BIAS, "lag": 0.5, "gain": 1.1, "latency": 0.2, "noise": 0.03}
SINGLY = [{"heading_bias": -BIAS}, {"lag": 0.5}, {"lag": 0.0, "delay": 0.3}, {"gain": 1.1}]
JUMPS = {"noise": 0.03, "jump": 0.5}
EVERYTHING = TOGETHER | JUMPS | {"dead_band": 0.12, "hold_up": 30.0, "stamped": False}
ROOM = {"inset": 0.01, "waits": 30.0}
CASES = Path(__file__).parents[3] / "shared/cases"


@pytest.mark.parametrize(
    "fault",
    [
        *(pytest.param(fault, marks=pytest.mark.long) for fault in SINGLY),
        {"dead_band": 0.25},
        {"noise": 0.03, "jump": 0.5, "jump_every": 11},
        TOGETHER | {"pose_rate": 10},
    ],
    ids=lambda fault: "+".join(fault),
)
def test_a_fault_leaves_the_peak_within_10_percent(fault):
    seen = deliver(*scrubbing(), **fault)
    assert not seen.unstable
    assert seen.peak < 1.1 * seen.planned_peak


def test_without_learning_a_heading_bias_breaks_the_promise_and_it_says_so():
    task, result = scrubbing()
    seen = deliver(with_robots(task, tuning=Tuning(adapt=False)), result, heading_bias=2 * BIAS)
    assert seen.unstable and seen.missed
    assert "off its course" in seen.robots[0].concern


def test_it_learns_the_base_and_keeps_every_limit_meanwhile():
    (route,) = scrubbing()[1].robots
    rig = Rig(route, **TOGETHER, stamped=False).run(2 * route.period)
    learned = rig.status.figures
    assert learned["heading_bias"] == pytest.approx(BIAS, abs=0.02)
    assert learned["speed_gain"] == pytest.approx(1.1, abs=0.02)
    assert learned["turn_lag"] + learned["delay"] == pytest.approx(0.7, abs=0.05)
    assert learned["pose_noise"] == pytest.approx(0.03, rel=0.3)
    speeds, yaw_rates = np.array(rig.commands).T
    assert speeds.max() <= 1.0 and abs(yaw_rates).max() <= LIMITS.yaw_rate
    assert abs(np.diff(speeds)).max() <= LIMITS.acceleration * DT + 1e-9


def test_a_base_that_is_not_the_model_is_still_tracked():
    (route,) = scrubbing()[1].robots
    rig = Rig(route, lag=0.25, delay=0.1)
    rig.spoil = second_order(0.25, acceleration=0.4)
    assert rig.run(2 * route.period).errors(route.period).max() < 0.04
    assert set(rig.states) == {"tracking"}


def test_what_is_learned_is_bounded():
    rig = Rig(robot_plan(circle(4.0), 0.5), heading_bias=0.6, gain=2.0).run(20)
    assert rig.status.figures["heading_bias"] == HIGHEST.heading_bias
    assert rig.status.figures["speed_gain"] <= HIGHEST.speed_gain


@pytest.mark.parametrize(("error", "latency"), [(0.0, 0.3), (-5.0, 0.0), (5.0, 0.0), (-0.4, 0.7)])
def test_a_stamp_is_used_only_as_far_as_it_is_true(error, latency):
    """The poses are 0.3 s late, and their clock is out by `error`."""
    (route,) = scrubbing()[1].robots
    rig = Rig(route, latency=0.3)
    set_pose = rig.controller.set_pose
    rig.controller.set_pose = lambda pose, time, stamp: set_pose(pose, time, stamp + error)
    figures = rig.run(1.5 * route.period).status.figures
    assert figures["pose_latency"] == pytest.approx(latency, abs=0.01)
    assert figures["pose_latency"] + figures["delay"] == pytest.approx(0.3, abs=0.03)
    assert rig.errors(route.period).max() < 0.02


def test_noisy_fixes_give_true_lap_times_and_no_needless_turns():
    route = robot_plan(circle(5.0), 1.0, LIMITS)
    rig = Rig(route, **NOISY).run(2.3 * route.period)
    angles = np.unwrap([math.atan2(y, x) for x, y, _ in rig.poses])
    first, second = np.searchsorted(angles, [math.tau, 2 * math.tau]) * DT
    assert rig.status.lap_time == pytest.approx(second - first, rel=0.02)
    assert rig.status.lap_time == pytest.approx(route.period, rel=0.03)
    assert min(speed for speed, _ in rig.commands[200:]) > 0.8


@pytest.mark.parametrize("seconds", [3.0, 100.0])
def test_a_jump_is_ignored_while_it_is_brief_and_believed_once_it_lasts(seconds):
    route = robot_plan([[0, 0], [50, 0], [50, 9], [0, 9]], 0.5, LIMITS)
    rig = Rig(route).run(5)
    set_pose, end = rig.controller.set_pose, rig.time + seconds
    rig.controller.set_pose = lambda pose, time, stamp: set_pose(
        pose._replace(y=pose.y + 0.3 * (time < end)), time, stamp
    )
    assert rig.run(3.5).errors(3.5).max() < 0.005
    assert rig.run(12).poses[-1].y == pytest.approx(-0.3 * (seconds > 3), abs=0.01)


@pytest.mark.long
@pytest.mark.skipif(not CASES.is_dir(), reason="the shared cases are absent")
@pytest.mark.parametrize(
    ("scenario", "robot", "fault", "within"),
    [
        ("robots/scrubber", {}, {"heading_bias": BIAS}, 0.1),
        ("robots/scrubber", {}, {"lag": 0.5}, 0.1),
        ("robots/scrubber", {}, {"gain": 1.1}, 0.1),
        ("robots/scrubber", {}, {"dead_band": 0.12}, 0.2),
        ("robots/scrubber", {"inset": 0.01}, JUMPS, 0.1),
        ("robots/scrubber", {"waits": 30.0}, {"hold_up": 30.0}, 0.1),
        *(("robots/scrubber", ROOM, EVERYTHING | {"seed": seed}, 0.2) for seed in range(3)),
        *(("robots/patrol", {}, NOISY | {"seed": seed}, 0.2) for seed in range(3)),
        ("robots/drone", {}, {"latency": 0.2, "stamped": False}, 0.1),
        ("robots/drone", {}, {"lag": 0.5}, 0.1),
        ("robots/drone", {}, {"wind": (1.0, 0.0)}, 0.1),
        ("robots/drone", {}, TOGETHER | {"wind": (1.0, 0.0), "noise": 0.15}, 0.1),
        ("sites/spot_turns", {}, {}, 0.03),
    ],
)
def test_thirty_laps_of_a_shared_case(scenario, robot, fault, within):
    task = with_robots(load_task(CASES / f"{scenario}.yaml"), **robot)
    seen = deliver(task, plan(task), laps=30, **fault)
    print(scenario, robot, fault, seen.peak / seen.planned_peak, seen.robots[0])
    assert not seen.unstable
    assert seen.peak < (1 + within) * seen.planned_peak


def test_a_slow_pose_that_is_sent_again_at_every_step_is_no_harm():
    (route,) = scrubbing()[1].robots
    rig, kept = Rig(route), {}
    set_pose = rig.controller.set_pose
    rig.controller.set_pose = lambda pose, time, _: set_pose(
        kept.setdefault(round(time / DT) // 4, pose), time
    )
    assert rig.run(1.5 * route.period).errors(route.period).max() < 0.02
    assert set(rig.states) == {"tracking"}


def test_it_follows_a_base_that_changes():
    rig = Rig(robot_plan(circle(4.0), 0.5, LIMITS)).run(20)
    rig.spoil = lambda drive, yaw_rate: (1.15 * drive, yaw_rate)
    set_pose = rig.controller.set_pose
    rig.controller.set_pose = lambda pose, *times: set_pose(
        pose._replace(yaw=pose.yaw + BIAS), *times
    )
    assert rig.run(30).errors(5).max() < 0.015
    assert rig.vehicle.velocity.linear == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize("delay", [0.0, 0.2])
def test_no_lag_is_learned_of_a_base_that_has_none(delay):
    route = robot_plan(circle(1.0), [1.0, 0.3, 0.8, 0.2])
    figures = Rig(route, lag=0.0, delay=delay, noise=0.003).run(50).status.figures
    assert (figures["lag"], figures["delay"]) == pytest.approx((0.0, delay), abs=0.03)


def test_a_drift_that_was_learned_in_error_does_not_strand_a_base_in_its_dead_band():
    route = robot_plan([[0, 0], [50, 0], [50, 9], [0, 9]], [0.1, 1.0], LIMITS)
    rig = Rig(route, pose=(1, 0, 0), dead_band=0.12, noise=0.03).run(30)
    kalman, before = rig.controller._estimator._filter, rig.poses[-1].x
    kalman.traits = kalman.traits._replace(wind_x=0.04)
    assert rig.run(30).poses[-1].x - before > 0.8 * 30 * 0.1
