"""The whole plan reaches the controller, and no controller drives a plan that it half knows."""

import math
import os
from dataclasses import replace

import pytest

from test.nodes import bench  # isort: split

from diagnostic_msgs.msg import DiagnosticArray
from std_msgs.msg import Header, String

from persist_ros.formats.plans.file import plan_text
from persist_ros.model.errors import InputError
from persist_ros.model.motion import Pose
from persist_ros.model.plan import Halt
from persist_ros.nodes.support.conversions import robot_plan
from persist_ros.nodes.support.plans import PlanPublisher, companion
from persist_ros.nodes.support.wiring import PARENT_VARIABLE
from test.nodes.bench import Robot, steady_plan
from test.nodes.harness import LATCHED
from test.release import released_python

MAP = Header(frame_id="map")


def with_a_stop(plan, working=True):
    return replace(plan, robots=(replace(plan.robots[0], halts=(Halt(0, 2.0, 0.0, working),)),))


def wait_for_speed(robot, speed):
    def reached():
        return robot.commands and abs(robot.commands[-1].twist.linear.x - speed) < 0.05

    robot.ros.wait_until(reached, f"a speed of {speed}")


def test_the_trajectory_beside_a_plan_of_version_2_cannot_be_driven():
    assert robot_plan(companion(steady_plan(), MAP)).period == steady_plan().robots[0].period
    with pytest.raises(InputError):
        robot_plan(companion(with_a_stop(steady_plan()), MAP))


def test_obeys_the_last_plan_whichever_topic_is_first_and_a_trajectory_that_comes_alone(ros):
    robot = Robot(ros, pose=Pose(0.0, 1.0, math.pi))
    texts = ros.probe.create_publisher(String, "/rover/plan", LATCHED)
    trajectories = bench.planner_topic(ros)
    slow, fast = with_a_stop(steady_plan(speed=0.3)), steady_plan(speed=0.6)
    texts.publish(String(data=plan_text(fast)))
    trajectories.publish(companion(fast, MAP))
    ros.node("speed_controller", "/rover")
    wait_for_speed(robot, 0.6)

    trajectories.publish(companion(slow, MAP))
    ros.wait_for_more(robot.commands, 3)
    texts.publish(String(data=plan_text(slow)))
    wait_for_speed(robot, 0.3)
    assert "bad_trajectory" not in {status.state for status in robot.statuses}

    trajectories.publish(bench.trajectory(fast))
    wait_for_speed(robot, 0.6)
    texts.publish(String(data=plan_text(fast).replace('"version": 1', '"version": 99')))
    robot.assert_stopped("bad_trajectory", "version")


def test_says_when_it_rests_and_what_it_has_learned(ros):
    robot = Robot(ros, pose=Pose(math.cos(-0.8), math.sin(-0.8), math.pi / 2 - 0.8))
    diagnostics = ros.record(DiagnosticArray, "/diagnostics")
    plan = with_a_stop(steady_plan(speed=0.5), working=False)
    PlanPublisher(ros.probe, "/rover").publish(plan.robots[0], plan, MAP)
    ros.node("speed_controller", "/rover")
    robot.wait_for("resting")
    robot.wait_for("tracking")
    assert math.dist(robot.body.pose[:2], (1, 0)) < 0.15
    values = {value.key for value in diagnostics[-1].status[0].values}
    assert {"lag", "pose_rate", "lap_delay"} <= values


def test_stops_if_a_plan_of_version_2_is_announced_but_does_not_come(ros):
    robot = Robot(ros)
    bench.planner_topic(ros).publish(companion(with_a_stop(steady_plan()), MAP))
    ros.node("speed_controller", "/rover")
    robot.assert_stopped("bad_trajectory", "has not come on /rover/plan")


def test_the_released_controller_stops_for_a_plan_of_version_2(ros, tmp_path):
    program = "from persist_ros.nodes.speed_controller import main; main()"
    released = released_python(tmp_path, program)
    robot, planner = Robot(ros), PlanPublisher(ros.probe, "/rover")
    plan = steady_plan()
    planner.publish(plan.robots[0], plan, MAP)
    parent = {PARENT_VARIABLE: str(os.getpid())}
    ros.start(*released, "--ros-args", "-r", "__ns:=/rover", **parent)
    robot.drive()
    plan = with_a_stop(plan)
    planner.publish(plan.robots[0], plan, MAP)
    robot.assert_stopped("bad_trajectory")
