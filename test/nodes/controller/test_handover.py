"""The controller leaves its robot safely to a shell, an operator or another node."""

import math
import pathlib
import signal

from test.nodes import bench  # isort: split

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from test.nodes.bench import ON_CIRCLE, Robot, is_zero, odometry, seen_from, start_controller


def test_ctrl_z_stops_the_robot_before_the_process(ros):
    robot = Robot(ros)
    controller = start_controller(ros)
    robot.drive()
    controller.send_signal(signal.SIGTSTP)
    state = pathlib.Path(f"/proc/{controller.pid}/status")
    ros.wait_until(lambda: "State:\tT" in state.read_text(), "the process to be suspended")
    robot.wait_for("standing_by", "suspended")
    ros.wait_until(lambda: is_zero(robot.commands[-1]), "the last command to be zero")
    sent = len(robot.commands)
    controller.send_signal(signal.SIGCONT)
    robot.assert_recovers()
    assert robot.commands[sent].twist.linear.x < 0.4  # from rest


def test_odometry_that_restarts_latches_a_stop_until_resume(ros):
    def count_from(zero):
        robot.report = lambda pose, stamp: odometry(seen_from(zero, pose), stamp, "odom")

    robot, diagnostics = Robot(ros), ros.record(DiagnosticArray, "/diagnostics")
    count_from(ON_CIRCLE)
    start_controller(ros, start=[1.0, 0.0, math.pi / 2])
    robot.drive(1.0)
    robot.fall_silent()
    robot.assert_stopped("stale_pose")
    robot.held = True
    count_from(robot.body.pose)
    robot.assert_stopped("paused", "gone back to zero")
    ros.wait_until(lambda: "gone back" in diagnostics[-1].status[0].message, "the diagnostics")
    assert diagnostics[-1].status[0].level == DiagnosticStatus.ERROR

    robot.body.pose, robot.held = ON_CIRCLE, False  # carried to its start
    count_from(ON_CIRCLE)
    robot.assert_stopped("paused")
    ros.call("/rover/resume")
    assert bench.off_circle(robot.drive(0.5)[-5:]) < 0.1


def test_starts_paused_and_falls_silent_once_stopped(ros):
    def assert_silent_after_zeros():
        robot.wait_for("paused")
        heard = -1
        while heard != len(robot.commands):  # until three statuses pass without a command
            heard = len(robot.commands)
            ros.wait_for_more(robot.statuses, 3)
            assert len(robot.statuses) < 200
        assert is_zero(robot.commands[-1])

    robot = Robot(ros)
    start_controller(ros, start_paused=True, silent_after=0.3)
    ros.wait_for_more(robot.commands)
    assert_silent_after_zeros()
    assert all(map(is_zero, robot.commands))
    ros.call("/rover/resume")
    robot.drive()
    ros.call("/rover/pause")
    assert_silent_after_zeros()


def test_a_slow_pose_is_explained_with_its_rate_and_the_setting(ros):
    robot, last = Robot(ros), [0]

    def once_a_second(pose, stamp):
        previous, last[0] = last[0], stamp.sec
        return odometry(pose, stamp) if stamp.sec != previous else None

    robot.report = once_a_second
    start_controller(ros)
    reason = robot.wait_for("stale_pose", "Hz").reason
    assert "pose_timeout" in reason
