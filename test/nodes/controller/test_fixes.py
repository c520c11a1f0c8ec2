"""A ground robot is placed by its global fix, and does not move against it."""

import math

import pytest

from test.nodes import bench  # isort: split

from sensor_msgs.msg import NavSatFix, NavSatStatus

from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from test.nodes.autopilots import ORIGIN, fix_at
from test.nodes.bench import Robot, is_zero, odometry, off_circle, seen_from, start_controller

PLAN = bench.steady_plan(origin=ORIGIN)


def with_gps(ros, odom):
    """A robot whose odometry counts from `odom`. Its fix lies `shift` metres too far east."""
    robot = Robot(ros)
    robot.report = lambda pose, stamp: odometry(seen_from(odom, pose), stamp, "odom")
    robot.shift, robot.has_fix = 0.0, True
    fixes = ros.probe.create_publisher(NavSatFix, "/rover/gps/fix", 1)

    def send():
        fix = fix_at(robot.body.pose.x + robot.shift, robot.body.pose.y, robot.now())
        if not robot.has_fix:
            fix.status.status = NavSatStatus.STATUS_NO_FIX
        fixes.publish(fix)

    ros.probe.create_timer(0.1, send)
    return robot


def test_is_placed_by_its_fix_and_waits_for_one(ros):
    robot = with_gps(ros, Pose(150.0, 130.0, 0.0))
    robot.has_fix = False
    start_controller(ros, PLAN, fix_topic="gps/fix")
    robot.assert_stopped("bad_pose", "no valid fix is coming on /rover/gps/fix")
    robot.has_fix, robot.shift = True, 900e3
    robot.assert_stopped("bad_pose", "900 km from 47.4")
    assert all(map(is_zero, robot.commands))
    robot.shift = 0.0
    assert off_circle(robot.drive(1.0)) < 0.1


def test_does_not_move_from_a_start_that_its_fix_contradicts(ros):
    robot = with_gps(ros, bench.ON_CIRCLE)
    robot.shift = 200.0
    start_controller(ros, PLAN, fix_topic="gps/fix", start=[1.0, 0.0, math.pi / 2])
    robot.assert_stopped("bad_pose", "contradicts the plan's origin: it puts the robot 200 m")
    assert all(map(is_zero, robot.commands))
    robot.shift = 0.0
    robot.assert_recovers()


@pytest.mark.long
def test_latches_a_stop_if_its_odometry_does_not_point_east(ros):
    robot = with_gps(ros, Pose(150.0, 130.0, math.radians(45)))
    robot.body.pose = Pose(20.0, 0.0, math.pi / 2)
    plan = bench.steady_plan(Path(20 * bench.CIRCLE.vertices), 1.5, origin=ORIGIN)
    start_controller(ros, plan, fix_topic="gps/fix")
    robot.assert_stopped("paused", "whose x must point east")
    assert math.dist(robot.body.pose[:2], (20, 0)) < 10
