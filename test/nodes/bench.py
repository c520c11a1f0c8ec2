"""A third party's robot, in real time, and a controller to drive it."""

import math
import time

import numpy as np

from test.nodes.harness import LATCHED  # isort: split

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Header

from persist_ros.model.motion import STOP, Command, Pose
from persist_ros.model.path import Path
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.robot import Limits
from persist_ros.model.settings.link import resolve
from persist_ros.model.settings.tuning import Tuning
from persist_ros.msg import ControllerStatus, Trajectory
from persist_ros.nodes.support.conversions import trajectory_message
from persist_ros.nodes.support.quaternions import from_yaw
from persist_ros.sim.unicycle import Unicycle

ANGLES = np.linspace(0, 2 * np.pi, 200, endpoint=False)
CIRCLE = Path(np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]))
ON_CIRCLE = Pose(1.0, 0.0, math.pi / 2)


def steady_plan(path=CIRCLE, speed=0.8, **changes):
    """A plan at one speed, which may be half as much again."""
    limits = Limits(acceleration=2.0, yaw_rate=3.0)
    robot = RobotPlan("rover", path, [0, path.length], [speed], [speed / 4], [1.5 * speed], limits)
    return Plan((robot,), "peak", 1, 1.0, 1.0, 0.1, **changes)


def trajectory(plan=None):
    plan = plan or steady_plan()
    return trajectory_message(plan.robots[0], plan, Header(frame_id=plan.frame))


def odometry(pose, stamp, frame="map"):
    message = Odometry(header=Header(stamp=stamp, frame_id=frame), child_frame_id="base_link")
    message.pose.pose.position.x, message.pose.pose.position.y = float(pose.x), float(pose.y)
    message.pose.pose.orientation = from_yaw(pose.yaw)
    return message


def seen_from(frame, pose):
    """`pose` in the coordinates of a frame that lies at `frame`."""
    x, y = pose.x - frame.x, pose.y - frame.y
    cos, sin = math.cos(frame.yaw), math.sin(frame.yaw)
    return Pose(cos * x + sin * y, cos * y - sin * x, pose.yaw - frame.yaw)


def twist_of(message):
    return getattr(message, "twist", message)


def is_zero(message):
    twist = twist_of(message)
    return twist == type(twist)()


class Robot:
    """A unicycle with no command time-out, which reports its pose 40 times a second.

    Tests change `report`, which makes the message (or None) from the pose and the stamp; `now`,
    which gives the stamp; `obey`, which makes a Command of a twist; `held`; and `step`, the
    seconds that each step lasts if not real time.
    """

    def __init__(
        self,
        ros,
        namespace="/rover",
        pose=ON_CIRCLE,
        takes=TwistStamped,
        gives=Odometry,
        topics=("cmd_vel", "odom"),
        reliable=False,
    ):
        self.ros = ros
        self.body = Unicycle(pose, lag=Tuning.lookahead)
        self.report, self.held = odometry, False
        self.now = lambda: ros.probe.get_clock().now().to_msg()
        self.obey = lambda twist: Command(twist.linear.x, twist.angular.z)
        self.step = None
        self.track, self.reported_at = [pose], None
        self._time = time.monotonic()
        self.commands = ros.record(takes, resolve(namespace, topics[0])) if takes else []
        self.statuses = ros.record(ControllerStatus, f"{namespace}/status", LATCHED)
        self._poses = ros.probe.create_publisher(
            gives, resolve(namespace, topics[1]), 10 if reliable else qos_profile_sensor_data
        )
        ros.probe.create_timer(0.025, self._step)

    def _step(self):
        previous, self._time = self._time, time.monotonic()
        moving = self.commands and not self.held
        command = self.obey(twist_of(self.commands[-1])) if moving else STOP
        self.body.step(command, self.step or min(self._time - previous, 0.1))
        self.track.append(self.body.pose)
        stamp = self.now()
        if (message := self.report(self.body.pose, stamp)) is not None:
            self._poses.publish(message)
            self.reported_at = self.now()

    def fall_silent(self):
        self.report = lambda pose, stamp: None

    def wait_for(self, state, words=""):
        """Wait until the controller is in `state` for a reason that has `words`."""

        def arrived():
            last = self.statuses[-1] if self.statuses else None
            return last if last and last.state == state and words in last.reason else None

        return self.ros.wait_until(arrived, f"the state {state} ({words})")

    def drive(self, metres=0.2):
        """Wait until the robot has come that much further, and return the poses on the way."""
        start = len(self.track) - 1

        def far_enough():
            steps = np.diff(np.array(self.track[start:])[:, :2], axis=0)
            return np.hypot(*steps.T).sum() >= metres

        self.ros.wait_until(far_enough, f"the robot to drive {metres} m")
        return np.array(self.track[start:])

    def assert_stopped(self, state, words=""):
        """The controller comes to `state`, and streams nothing but zeros from then on."""
        assert not self.wait_for(state, words).moving
        self.ros.wait_until(lambda: self.commands and is_zero(self.commands[-1]), "a zero command")
        assert all(map(is_zero, self.ros.wait_for_more(self.commands, 4)))

    def assert_recovers(self):
        self.wait_for("tracking")
        self.drive(0.1)


def planner_topic(ros, namespace="/rover"):
    """A publisher that stands where the planner's would."""
    return ros.probe.create_publisher(Trajectory, f"{namespace}/trajectory", LATCHED)


def start_controller(ros, plan=None, namespace="/rover", **parameters):
    """Publish a trajectory, start a controller, and return its process."""
    planner_topic(ros, namespace).publish(trajectory(plan))
    return ros.node("speed_controller", namespace or "/", **parameters)


def off_circle(poses):
    """How far the farthest of `poses` is from the unit circle."""
    return np.abs(np.hypot(poses[:, 0], poses[:, 1]) - 1).max()
