"""The TurtleBot3 example, driven over DDS on physics that we did not write.

Distance and field are worked out here from MuJoCo's true poses, and not by the code under test.
"""

import math
import time

import numpy as np
import pytest
from shapely.geometry import LinearRing, Point

from test.nodes.bench import odometry  # isort: split

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry

import persist_ros
from persist_ros.model.motion import Pose
from persist_ros.nodes.bringup import graph
from test.robots.burger import STEP, Burger

LAPS = 5
START = Pose(0.6, -0.15, 2.5)  # beside the route, and facing away


@pytest.fixture(scope="module")
def task():
    return persist_ros.load_task("turtlebot3")


@pytest.fixture(scope="module")
def plan(task):
    return persist_ros.plan(task)


def start_nodes(ros, task, **parameters):
    ros.node("planner", scenario="turtlebot3")
    ros.start_spec(graph.controller(task.robots[0], parameters))


def assert_keeps_to_plan(burger, task, plan):
    robot, period = task.robots[0], plan.robots[0].period
    track = np.array(burger.track)[:, :2]
    settled = round(2 * period / STEP)
    route = LinearRing(plan.robots[0].path.vertices)
    distances = np.array([route.distance(Point(place)) for place in track[settled // 2 :: 10]])
    rms = math.sqrt(np.mean(distances**2))

    reachable = [route.distance(Point(point)) < robot.footprint.radius for point in task.points]
    points, production = task.points[reachable], task.production[reachable]
    level, highest = np.zeros(len(points)), []
    for place in track:
        covered = np.hypot(*(points - place).T) <= robot.footprint.radius
        level = np.maximum(level + (production - robot.consumption * covered) * STEP, 0)
        highest.append(level.max())
    peak = max(highest[settled:])

    slip = math.dist(burger.dead_reckoning[:2], track[-1])
    print(f"{rms=:.4f} worst={distances.max():.4f} {peak=:.3f} {plan.peak=:.3f} {slip=:.2f}")
    assert slip > 0.05, "the wheels should slip"
    assert len(points) == plan.points
    assert rms < 0.05
    assert peak == pytest.approx(plan.peak, rel=0.1)


def test_a_slipping_robot_with_late_commands_and_a_noisy_pose_keeps_to_the_plan(ros, task, plan):
    """MuJoCo waits for each command, so the computer's load cannot change the result."""
    start_nodes(ros, task, lockstep=True)
    commands = ros.record(TwistStamped, "/tb3/cmd_vel")
    poses = ros.probe.create_publisher(Odometry, "/tb3/odom", 1)
    burger, rate = Burger(START), round(task.robots[0].tuning.rate)

    def answer():
        return next((message for message in commands if message.header.stamp == stamp), None)

    ros.probe.create_timer(0.1, lambda: poses.publish(pose))  # it is heard best effort
    for tick in range(1, round(LAPS * plan.robots[0].period * rate)):
        stamp = Time(sec=tick // rate, nanosec=tick % rate * 10**9 // rate)
        pose = odometry(burger.odometry(), stamp)
        commands.clear()
        poses.publish(pose)
        burger.run_until(tick / rate, ros.wait_until(answer, "a command").twist)
    assert_keeps_to_plan(burger, task, plan)


@pytest.mark.long
def test_it_does_so_in_real_time_too(ros, task, plan):
    """As on a real robot: the controller runs on its own timer, and finds that Twist is wanted."""
    start_nodes(ros, task)
    commands = ros.record(Twist, "/tb3/cmd_vel")
    poses = ros.probe.create_publisher(Odometry, "/tb3/odom", 1)
    burger, duration = Burger(START), LAPS * plan.robots[0].period
    ros.wait_until(lambda: commands, "a command")
    began = time.monotonic()

    def step():
        burger.run_until(time.monotonic() - began, commands[-1])
        poses.publish(odometry(burger.odometry(), ros.probe.get_clock().now().to_msg()))

    ros.probe.create_timer(1 / 30, step)
    ros.wait_until(lambda: burger.time > duration, "the laps", timeout=2 * duration)
    assert_keeps_to_plan(burger, task, plan)
