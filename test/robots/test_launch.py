"""The presets' launch files, under upstream's `ros2 launch`."""

import os
import signal

import numpy as np
import pytest

from test.nodes import bench, scenarios  # isort: split

from ament_index_python.packages import get_packages_with_prefixes
from geometry_msgs.msg import Twist, TwistStamped

import persist_ros
from persist_ros.model.motion import Pose
from persist_ros.msg import ControllerStatus, FieldState
from test.nodes.autopilots import Mavros
from test.nodes.bringup.test_launch import launch  # skips where `ros2 launch` is absent


def needs(package):
    absent = package not in get_packages_with_prefixes()
    return pytest.mark.skipif(absent, reason=f"{package} is not installed")


@pytest.fixture(autouse=True)
def keep_simulators_to_themselves(ros):
    ros.environment.update(QT_QPA_PLATFORM="offscreen", GZ_IP="127.0.0.1", IGN_IP="127.0.0.1")


def assert_laps_as_planned(ros, scenario, laps):
    plan = persist_ros.plan(persist_ros.load_task(scenario))
    field = ros.record(FieldState, "/field/state")
    for robot in plan.robots:
        statuses = ros.record(ControllerStatus, f"/{robot.name}/status")
        ros.wait_until(
            lambda s=statuses: s and s[-1].laps >= laps, "the laps", 90 + laps * robot.period
        )
        last = ros.wait_for_more(statuses, 10)
        print(f"{robot.name}: lap of {last[-1].lap_time:.2f} s, planned {robot.period:.2f} s")
        assert last[-1].lap_time == pytest.approx(robot.period, rel=0.1)
        assert max(status.tracking_error for status in last) < 0.2
    ros.wait_until(lambda: field[-1].steady, "the steady state")
    print(f"peak {field[-1].peak:.3f}, planned {plan.peak:.3f}")
    assert field[-1].peak < 1.15 * plan.peak


@pytest.mark.parametrize("kind", [Twist, TwistStamped], ids=["humble", "jazzy"])
def test_turtlebot3_drives_a_robot_wired_like_one_and_stops_it_at_the_end(ros, kind):
    robot = bench.Robot(ros, "/tb3", Pose(0.3, 0.0, 0.0), takes=kind, reliable=True)
    robot.report = lambda pose, stamp: bench.odometry(pose, stamp, frame="tb3/odom")
    process = launch(ros, "turtlebot3")
    assert np.abs(robot.drive(0.3)[:, 1]).max() < 0.02
    process.end()
    ros.wait_until(lambda: bench.is_zero(robot.commands[-1]), "a last zero")


def test_ctrl_z_on_the_launch_stops_a_turtlebot3(ros):
    robot = bench.Robot(ros, "/tb3", Pose(0.3, 0.0, 0.0))
    process = launch(ros, "turtlebot3")
    robot.drive(0.05)
    os.killpg(process.pid, signal.SIGTSTP)  # as a terminal does
    robot.wait_for("standing_by", "suspended")
    ros.wait_until(lambda: bench.is_zero(robot.commands[-1]), "a last zero")
    os.killpg(process.pid, signal.SIGCONT)
    robot.assert_recovers()


def test_mavros_flies_a_vehicle_wired_like_one_once_it_is_in_the_air(ros):
    vehicle = Mavros(ros, (0.0, 0.0), (60.0, 10.0))
    launch(ros, "mavros")
    vehicle.wait_for("standing_by", "take off")
    assert not vehicle.setpoints
    vehicle.place[2] = 14.5
    ros.wait_until(lambda: vehicle.place[1] > 12, "a flight of 2 m")
    east, north, up, _ = vehicle.setpoints[-1]
    assert abs(east) < 0.1 < north
    assert up > 0


@needs("turtlesim")
@pytest.mark.long
def test_turtlesim_keeps_to_the_shipped_plan(ros):
    launch(ros, "turtlesim")
    assert_laps_as_planned(ros, "turtlesim", laps=4)


@needs("turtlesim")
def test_turtlesim_gets_a_turtle_for_each_robot(ros, tmp_path):
    paths = {
        name: {"shape": "circle", "center": [x, 5.5], "radius": 1}
        for name, x in (("turtle1", 6.5), ("second", 3))
    }
    robots = [scenarios.robot(name, preset="turtlesim", path=path) for name, path in paths.items()]
    field = {"points": [[6.5, 6.5], [3, 6.5]], "production": 0.1}
    file = scenarios.write(tmp_path, {"version": 1, "field": field, "robots": robots})
    launch(ros, "turtlesim", scenario=file)
    for name in paths:
        statuses = ros.record(ControllerStatus, f"/{name}/status")
        ros.wait_until(lambda s=statuses: s and s[-1].laps and s[-1].moving, f"a lap by {name}")
        assert statuses[-1].tracking_error < 0.2


@needs("ros_gz_sim")
@pytest.mark.long
def test_gazebo_keeps_to_the_shipped_plan(ros):
    launch(ros, "gazebo", gui="false")
    assert_laps_as_planned(ros, "gazebo", laps=3)


def test_a_robot_whose_route_is_auto_is_put_down_on_its_plan(tmp_path):
    from launch import LaunchContext

    from persist_ros.nodes.bringup.launching import Arguments
    from persist_ros.nodes.bringup.presets import load_with_routes

    scenario = scenarios.lone(path="auto")
    scenario["field"]["production"] = 0.01
    context = LaunchContext()
    context.launch_configurations.update(scenario=str(scenarios.write(tmp_path, scenario)), plan="")
    arguments = Arguments(context)
    (robot,) = load_with_routes(arguments).robots
    (planned,) = persist_ros.load_plan(arguments.text("plan")).robots
    assert robot.route.length == planned.path.length


def test_gazebo_names_the_package_that_it_lacks(ros):
    if "ros_gz_sim" in get_packages_with_prefixes():
        pytest.skip("ros_gz_sim is installed")
    process = launch(ros, "gazebo")
    assert ros.finish(process) != 0
    assert "package 'ros_gz_sim' not found" in process.output + process.log
