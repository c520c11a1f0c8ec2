"""A robot in doubt stops, says why, and carries on when the doubt is gone."""

import math
import signal

import numpy as np
import pytest

from test.nodes import bench  # isort: split

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Quaternion

from persist_ros.formats.plans.file import save_plan
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.model.site import Origin
from persist_ros.nodes.support.stamps import SECOND, nanoseconds
from test.nodes.bench import Robot, is_zero, odometry, start_controller

EIGHT = Path(np.column_stack([np.sin(2 * bench.ANGLES), 2 * np.sin(bench.ANGLES)]))


@pytest.fixture
def robot(ros):
    """A robot that is under way."""
    robot = Robot(ros)
    robot.controller = start_controller(ros)
    robot.drive()
    return robot


def test_commands_zero_until_it_has_a_trajectory_and_a_pose(ros):
    robot = Robot(ros)
    robot.fall_silent()
    ros.node("speed_controller", "/rover")
    robot.assert_stopped("no_trajectory")
    bench.planner_topic(ros).publish(bench.trajectory())
    robot.assert_stopped("no_pose")
    assert all(map(is_zero, robot.commands))
    robot.report = odometry
    robot.assert_recovers()


def test_stops_within_half_a_second_of_losing_the_pose(ros, robot):
    diagnostics = ros.record(DiagnosticArray, "/diagnostics")
    ros.wait_for_more(diagnostics)
    healthy = diagnostics[-1].status[0]
    assert healthy.name == "/rover/speed_controller"
    assert {"state", "tracking_error", "laps"} <= {value.key for value in healthy.values}

    robot.fall_silent()
    robot.assert_stopped("stale_pose", "old")
    last_moving = [command for command in robot.commands if not is_zero(command)][-1]
    delay = nanoseconds(last_moving.header.stamp) - nanoseconds(robot.reported_at)
    assert delay / SECOND + 0.05 <= 0.5  # the zero is the next command, one period later
    ros.wait_until(lambda: diagnostics[-1].status[0].level == DiagnosticStatus.ERROR)
    assert "stale_pose" in diagnostics[-1].status[0].message
    robot.report = odometry
    robot.assert_recovers()


def with_quaternion(**parts):
    def report(pose, stamp):
        message = odometry(pose, stamp)
        message.pose.pose.orientation = Quaternion(**parts)
        return message

    return report


def test_stops_on_each_kind_of_bad_pose_and_recovers(robot):
    frozen = robot.now()
    faults = [
        (lambda p, t: odometry(p, frozen), "stale_pose", ""),
        (lambda p, t: odometry(p._replace(x=math.nan), t), "bad_pose", "NaN"),
        (with_quaternion(w=0.0), "bad_pose", "quaternion"),
        (with_quaternion(w=math.nan), "bad_pose", "quaternion"),
        (with_quaternion(z=1.0, w=1.0), "bad_pose", "quaternion"),
        (lambda p, t: odometry(p._replace(x=p.x + 50), t), "off_route", "from the route"),
        (lambda p, t: odometry(p._replace(y=1e300), t), "bad_pose", "far away"),
        (lambda p, t: odometry(p, t, "odom"), "bad_pose", "ros.start"),
        (lambda p, t: odometry(p, Time(sec=t.sec - 9, nanosec=t.nanosec)), "bad_pose", "stale"),
    ]
    for report, state, words in faults:
        robot.report = report
        robot.assert_stopped(state, words)
        robot.report = odometry
        robot.assert_recovers()


def test_drives_on_stamps_that_are_zero_or_ahead(robot):
    for stamp in (lambda t: Time(), lambda t: Time(sec=t.sec + 3600, nanosec=t.nanosec)):
        robot.report = lambda pose, t, stamp=stamp: odometry(pose, stamp(t))
        robot.drive(0.7)  # further than it could go on the last pose of the other kind


def test_drives_on_a_clock_that_is_behind_only_if_told_to(ros):
    robot = Robot(ros)
    robot.report = lambda pose, t: odometry(pose, Time(sec=t.sec - 3600, nanosec=t.nanosec))
    start_controller(ros, max_pose_age=0)
    robot.assert_recovers()


def test_stops_on_each_kind_of_malformed_trajectory_and_recovers(ros, robot):
    planner = bench.planner_topic(ros)
    faults = [
        ("x", [0.0], "differ in length"),
        ("speeds", [], "speeds"),
        ("speeds", [math.nan], "NaN"),
        ("speeds", [-1.0], "positive"),
        ("speeds", [99.0], "max_speeds"),
        ("edges", [0.0, 1.0], "length"),
        ("max_yaw_rate", -1.0, "yaw_rate"),
        ("origin", 2, "origin"),
    ]
    for name, value, words in faults:
        message = bench.trajectory()
        setattr(message, name, value)
        planner.publish(message)
        robot.assert_stopped("bad_trajectory", words)
        planner.publish(bench.trajectory())
        robot.assert_recovers()


def test_a_geographic_plan_needs_an_origin_that_the_user_gave(ros, tmp_path):
    guessed, given = (bench.steady_plan(origin=Origin(47.0, 8.0, g)) for g in (False, True))
    save_plan(guessed, tmp_path / "guessed.json")
    from_file = ros.node("speed_controller", "/other", plan=tmp_path / "guessed.json")
    robot = Robot(ros)
    start_controller(ros, guessed)
    robot.assert_stopped("bad_trajectory", "origin: {latitude")
    assert all(map(is_zero, robot.commands))
    assert ros.finish(from_file) == 2
    assert "origin: {latitude" in from_file.log
    bench.planner_topic(ros).publish(bench.trajectory(given))
    robot.assert_recovers()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda n: n.name)
def test_publishes_zero_before_it_ends(ros, robot, number):
    assert not is_zero(robot.commands[-1])
    robot.controller.send_signal(number)
    assert ros.finish(robot.controller) == 0
    ros.wait_until(lambda: is_zero(robot.commands[-1]), "the last command to be zero")
    assert "Traceback" not in robot.controller.log


@pytest.mark.parametrize("cause", ["pause", "hold"])
def test_resumes_at_a_crossing_on_its_own_branch_without_a_rush(ros, cause):
    arc = EIGHT.length / 2 - 0.7
    robot = Robot(ros, pose=Pose(*EIGHT.position_at(arc), float(EIGHT.heading_at(arc))))
    start_controller(ros, bench.steady_plan(EIGHT))
    ros.wait_until(lambda: robot.body.pose.y < 0.03, "the crossing")
    if cause == "pause":
        assert ros.call("/rover/pause").success
        robot.assert_stopped("paused")
    else:
        robot.held = True  # as a collision monitor would, which swallows the commands
        robot.wait_for("held")
    ros.wait_for_more(robot.commands, 20)

    stopped_at = len(robot.commands)
    robot.held = False
    assert ros.call("/rover/resume").success
    poses = robot.drive(1.0)
    speeds = [command.twist.linear.x for command in robot.commands[stopped_at:]]
    assert speeds[0] <= 0.4
    assert max(speeds) <= 0.8 * 1.1
    assert max(EIGHT.project(x, y)[1].min() for x, y, _ in poses) < 0.1
    assert poses[-1, 0] > 0.3 and poses[-1, 1] < -0.3  # the other branch leads north-east


def test_a_restarted_controller_carries_on_from_where_the_robot_is(ros, robot):
    robot.controller.kill()
    robot.held = True  # the base's own watchdog
    ros.finish(robot.controller)
    ros.node("speed_controller", "/rover")
    robot.wait_for("held")
    robot.held = False
    assert bench.off_circle(robot.drive(1.0)) < 0.1


def test_runs_from_a_plan_file_with_no_planner(ros, tmp_path):
    save_plan(bench.steady_plan(), tmp_path / "plan.json")
    robot = Robot(ros)
    ros.node("speed_controller", "/rover", plan=tmp_path / "plan.json")
    assert bench.off_circle(robot.drive(1.0)) < 0.1
