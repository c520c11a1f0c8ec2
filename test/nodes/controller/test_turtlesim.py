"""turtlesim's own pose message. This test skips where that is not installed."""

import pytest

from test.nodes import bench  # isort: split

from geometry_msgs.msg import Twist

try:
    from turtlesim_msgs.msg import Pose
except ImportError:
    Pose = pytest.importorskip("turtlesim.msg", reason="turtlesim is not installed").Pose


def test_drives_on_turtlesims_pose(ros):
    robot = bench.Robot(ros, takes=Twist, gives=Pose, topics=("cmd_vel", "pose"))
    robot.report = lambda pose, _: Pose(x=pose.x, y=pose.y, theta=pose.yaw)
    bench.start_controller(ros, pose_type="turtlesim", pose_topic="pose")
    assert bench.off_circle(robot.drive(1.0)) < 0.1
    robot.report = lambda pose, _: Pose(x=pose.x, y=pose.y, theta=float("inf"))
    robot.assert_stopped("bad_pose")
