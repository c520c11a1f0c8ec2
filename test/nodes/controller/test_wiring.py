"""The controller fits whatever commands and poses the robot has."""

import math

import pytest

from test.nodes import bench, scenarios  # isort: split

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped

from persist_ros.formats.scenario.loader import load_task
from persist_ros.formats.schema.presets import PRESETS
from persist_ros.model.errors import InputError
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.nodes.support.wiring import check_wiring
from test.nodes.autopilots import LAG, Mavros
from test.nodes.bench import Robot, odometry, off_circle, start_controller


def test_matches_a_subscriber_that_comes_late_and_then_another(ros):
    robot = Robot(ros, takes=None)
    start_controller(ros)
    robot.wait_for("held")
    for kind in (Twist, TwistStamped):
        commands = []
        subscription = ros.probe.create_subscription(kind, "/rover/cmd_vel", commands.append, 10)
        ros.wait_until(lambda c=commands: c and not bench.is_zero(c[-1]), kind.__name__)
        ros.probe.destroy_subscription(subscription)
    assert commands[-1].header.frame_id == "base_link"
    assert abs(commands[-1].header.stamp.sec - robot.now().sec) <= 2


def test_says_so_when_types_set_by_hand_disagree_with_the_robot(ros):
    robot = Robot(ros, takes=Twist)
    controller = start_controller(ros, command_type="twist_stamped", pose_type="pose_stamped")
    robot.wait_for("no_pose", "expects geometry_msgs/msg/Twist ")
    robot.wait_for("no_pose", "/rover/odom carries nav_msgs/msg/Odometry")
    assert "expects geometry_msgs/msg/Twist " in controller.log
    assert not robot.commands


@pytest.mark.parametrize(
    ("pose_type", "kind"),
    [("pose_stamped", PoseStamped), ("pose_with_covariance_stamped", PoseWithCovarianceStamped)],
)
def test_drives_a_robot_with_no_namespace_and_topics_of_its_own(ros, pose_type, kind):
    def report(pose, stamp):
        full = odometry(pose, stamp, "/map")
        return kind(header=full.header, pose=full.pose.pose if kind is PoseStamped else full.pose)

    robot = Robot(ros, "", takes=Twist, gives=kind, topics=("base/drive", "where"))
    robot.report = report
    topics = {"command_topic": "base/drive", "pose_topic": "/where"}
    start_controller(ros, namespace="", pose_type=pose_type, **topics)
    assert off_circle(robot.drive(1.0)) < 0.1


def test_places_odometry_by_a_stated_start_pose_at_utm_coordinates(ros):
    east, north = 500_000.125, 5_400_000.125
    start = Pose(east + 1, north, math.pi / 2)
    robot = Robot(ros, pose=start)
    robot.report = lambda pose, stamp: odometry(bench.seen_from(start, pose), stamp, "odom")
    plan = bench.steady_plan(Path(bench.CIRCLE.vertices + (east, north)))  # noqa: RUF005
    start_controller(ros, plan, start=list(start))
    assert off_circle(robot.drive(1.0) - (east, north, 0)) < 0.1


def test_names_the_likely_topics_when_its_own_have_no_peer(ros):
    robot = Robot(ros, topics=("/base/cmd_vel", "/rover/wheel/odom"))
    start_controller(ros)
    robot.wait_for("no_pose", "nothing publishes /rover/odom, but there is /rover/wheel/odom:")
    robot.wait_for("no_pose", "nothing subscribes to /rover/cmd_vel, but there is /base/cmd_vel:")


def test_flies_a_multicopter_whose_east_is_not_the_plans_x(ros):
    vehicle = Mavros(ros, (50.0, 0.0), (50.0, 0.0))
    vehicle.place[2] = 3.0
    link = {**PRESETS["mavros"]["ros"], "start": [4.0, 0.0, 2.0]}
    plan = bench.steady_plan(Path(4 * bench.CIRCLE.vertices), 2.0)
    start_controller(ros, plan, "/uav", lookahead=LAG, **link)
    centre = 50 + complex(*bench.seen_from(Pose(4.0, 0.0, 2.0), Pose(0.0, 0.0, 0.0))[:2])
    ros.wait_until(lambda: math.dist(vehicle.place[:2], (50, 0)) > 5, "a flight of 5 m")
    assert abs(complex(*vehicle.place[:2]) - centre) == pytest.approx(4, abs=0.5)
    assert vehicle.place[2] == 3.0


def test_two_robots_may_share_a_base_frame_only_in_trees_of_their_own(tmp_path):
    def check(**ros):
        scenario = scenarios.team(ros={"pose_type": "tf", **ros})
        check_wiring(load_task(scenarios.write(tmp_path, scenario)), simulated=False)

    check(tf_topic="tf")
    for ros in ({}, {"tf_topic": "/tf"}):
        with pytest.raises(InputError, match="r1 and r0 would share the frame base_link on /tf"):
            check(**ros)


BAD_PARAMETERS = [
    ("speed_controller", {"rate": 1.0}, "from 5 to 200"),
    ("speed_controller", {"rate": "fast"}, "Give a number"),
    ("speed_controller", {"pose_type": "gps"}, "Choose from odometry"),
    ("speed_controller", {"start": [1.0, 2.0]}, "Give 3"),
    ("speed_controller", {"command_topic": "cmd vel"}, "cmd vel"),
    ("speed_controller", {"plan": "absent.json"}, "absent.json"),
    ("planner", {"use_sim_time": "maybe"}, "use_sim_time"),
    ("planner", {}, "scenario"),
    ("planner", {"scenario": "absent.yaml"}, "absent.yaml"),
    ("field_simulator", {"noise": -1}, "noise"),
    ("unicycle_simulator", {"robots": ["a"], "poses": [0.0]}, "3 for each robot"),
]


def test_a_bad_parameter_or_file_exits_2_with_a_message(ros):
    for executable, parameters, words in BAD_PARAMETERS:
        process = ros.node(executable, **parameters)
        assert ros.finish(process) == 2, process.log
        assert words in process.log
        assert "Traceback" not in process.log
