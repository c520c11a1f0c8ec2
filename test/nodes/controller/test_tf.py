"""Poses through TF. These tests skip where tf2 is not installed."""

import numpy as np
import pytest

from test.nodes import bench, scenarios  # isort: split

pytest.importorskip("tf2_ros", reason="tf2 is not installed")

from geometry_msgs.msg import TransformStamped
from tf2_msgs.msg import TFMessage

from persist_ros.formats.schema.presets import preset_keys
from persist_ros.model.motion import Pose
from persist_ros.msg import FieldState
from test.nodes.bench import Robot, odometry, off_circle, seen_from, start_controller
from test.nodes.harness import LATCHED

ODOM = Pose(3.0, -2.0, 0.7)


def transform(parent, child, pose, stamp):
    source = odometry(pose, stamp, parent)
    message = TransformStamped(header=source.header, child_frame_id=child)
    message.transform.translation.x, message.transform.translation.y = pose.x, pose.y
    message.transform.rotation = source.pose.pose.orientation
    return message


def localised(odom=ODOM):
    """Report odometry from ODOM, and a localisation that believes it to be at `odom`."""
    return lambda pose, stamp: TFMessage(
        transforms=[
            transform("map", "odom", odom, stamp),
            transform("odom", "base_link", seen_from(ODOM, pose), stamp),
        ]
    )


@pytest.mark.parametrize("namespace", ["", "/rover"], ids=["on /tf", "on /rover/tf"])
def test_a_correction_moves_the_robot_back_and_stale_tf_stops_it(ros, tmp_path, namespace):
    robot = Robot(ros, gives=TFMessage, topics=("cmd_vel", f"{namespace}/tf"), reliable=True)
    robot.fall_silent()
    states = ros.record(FieldState, "/field/state")
    file = scenarios.write(tmp_path, scenarios.lone(ros={"pose_type": "tf"}))
    ros.start_graph(file, simulated=False)
    robot.assert_stopped("bad_pose", "no transform from map to base_link")
    ros.wait_until(lambda: states and states[-1].silent)

    robot.report = localised(ODOM._replace(y=ODOM.y + 0.3))  # wrong by 30 cm
    ros.wait_until(lambda: off_circle(np.array(robot.track[-1:])) > 0.2, "the robot to stray")
    ros.wait_until(lambda: not states[-1].silent)
    robot.report = localised()
    ros.wait_for_more(robot.commands, 80)  # for 4 s it may be a passing jump
    robot.drive(2.0)
    assert off_circle(robot.drive(1.0)) < 0.1

    robot.fall_silent()
    robot.assert_stopped("stale_pose")


def test_odometry_is_transformed_for_as_long_as_localisation_lives(ros):
    robot = Robot(ros)
    robot.report = lambda pose, stamp: odometry(seen_from(ODOM, pose), stamp, "odom")
    start_controller(ros)
    robot.assert_stopped("bad_pose", "TF does not join them")

    tf = ros.probe.create_publisher(TFMessage, "/tf", 10)
    localiser = ros.probe.create_timer(
        0.5, lambda: tf.publish(TFMessage(transforms=[transform("map", "odom", ODOM, robot.now())]))
    )
    assert off_circle(robot.drive(1.0)) < 0.1
    localiser.cancel()
    robot.assert_stopped("bad_pose", "from map to odom is stale")


def test_a_static_transform_places_odometry_but_is_no_pose(ros):
    robot, blind = Robot(ros), Robot(ros, "/blind")
    robot.report = lambda pose, stamp: odometry(seen_from(ODOM, pose), stamp, "odom")
    fixed = [
        transform("map", "odom", ODOM, robot.now()),
        transform("map", "base_link", bench.ON_CIRCLE, robot.now()),
    ]
    ros.probe.create_publisher(TFMessage, "/tf_static", LATCHED).publish(
        TFMessage(transforms=fixed)
    )
    start_controller(ros)
    start_controller(ros, namespace="/blind", pose_type="tf")
    blind.assert_stopped("bad_pose", "static")
    assert off_circle(robot.drive(3.0)) < 0.1


@pytest.mark.parametrize("cause", ["a tree of its own", "another robot", "tf_topic"])
def test_never_steers_by_what_may_be_another_robots_frame(ros, cause):
    robot = Robot(ros, gives=TFMessage, topics=("cmd_vel", "/tf"), reliable=True)
    robot.report = localised()  # as a neighbour with no namespace would
    if cause == "a tree of its own":
        ros.probe.create_publisher(TFMessage, "/rover/tf", 10)
    if cause == "another robot":
        neighbour = Robot(ros, "/other")
        ros.node("speed_controller", "/other")
        neighbour.wait_for("no_trajectory")
    start_controller(ros, pose_type="tf", tf_topic="tf" if cause == "tf_topic" else "")
    robot.assert_stopped("bad_pose", "no transform" if cause == "tf_topic" else cause)
    ros.wait_for_more(robot.commands, 50)
    assert all(map(bench.is_zero, robot.commands))


@pytest.mark.parametrize(("topic", "prefix"), [("/tf", "rover/"), ("/rover/tf", "")])
def test_a_turtlebot3_is_found_under_the_frames_that_it_has(ros, topic, prefix):
    robot = Robot(ros, gives=TFMessage, topics=("cmd_vel", topic), reliable=True)
    robot.report = lambda pose, stamp: TFMessage(
        transforms=[transform("map", f"{prefix}base_footprint", pose, stamp)]
    )
    start_controller(ros, pose_type="tf", **preset_keys("turtlebot3", "rover")["ros"])
    assert off_circle(robot.drive(0.5)) < 0.1


def test_the_built_in_simulator_publishes_tf(ros, tmp_path):
    messages = ros.record(TFMessage, "/tf")
    ros.start_graph(scenarios.write(tmp_path, scenarios.team()), speedup=10)
    ros.wait_until(lambda: messages and messages[-1].transforms[0].transform.translation.x < 0)
    frames = [(t.header.frame_id, t.child_frame_id) for t in messages[-1].transforms]
    assert frames == [("map", "r0/base_link"), ("map", "r1/base_link")]
