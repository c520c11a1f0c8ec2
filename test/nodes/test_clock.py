"""A simulated clock that pauses or jumps harms neither the commands nor the field."""

import numpy as np

from test.nodes import bench, scenarios  # isort: split

from builtin_interfaces.msg import Time
from rosgraph_msgs.msg import Clock

from persist_ros.msg import FieldState
from persist_ros.nodes.support.stamps import SECOND, nanoseconds


class SimulatedClock:
    """Ticks whenever the robot reads it, which is twice in each of its steps."""

    def __init__(self, ros):
        self.time, self.running = 5000 * SECOND, True
        self._publisher = ros.probe.create_publisher(Clock, "/clock", 1)

    def __call__(self):
        self.time += SECOND // 80 if self.running else 0
        stamp = Time(sec=self.time // SECOND, nanosec=self.time % SECOND)
        self._publisher.publish(Clock(clock=stamp))
        return stamp


def test_a_clock_that_starts_late_is_not_blamed_for_the_lack_of_a_pose(ros):
    robot = bench.Robot(ros)
    clock = robot.now = SimulatedClock(ros)
    clock.running, robot.step = False, 0.025
    robot.fall_silent()
    bench.start_controller(ros, use_sim_time=True)
    robot.assert_stopped("bad_pose", "/clock is not running")
    clock.running = True
    robot.assert_stopped("bad_pose", "no pose has come")
    robot.report = bench.odometry
    robot.assert_recovers()


def test_a_clock_that_pauses_or_jumps_causes_no_burst_and_no_corrupt_field(ros, tmp_path):
    robot = bench.Robot(ros)
    clock = robot.now = SimulatedClock(ros)
    robot.step = 0.025  # as the clock counts it, or a busy computer would make the robot leap
    states = ros.record(FieldState, "/field/state")
    ros.up(scenarios.write(tmp_path, scenarios.lone()), "--sim", "none", "--use-sim-time")
    robot.drive(0.5)
    ros.wait_for_more(states)

    clock.running = False  # but the robot is not, and it has no time-out of its own
    robot.assert_stopped("bad_pose", "/clock")
    frozen = states[-1].elapsed
    ros.wait_for_more(robot.commands, 8)
    assert states[-1].elapsed == frozen
    clock.running = True
    robot.assert_recovers()

    for jump in (1000, -3000):
        sent, before = len(robot.commands), clock.time
        clock.time += jump * SECOND
        poses = robot.drive(1.0)
        seconds = (clock.time - before) / SECOND - jump
        assert len(robot.commands) - sent <= 20 * seconds + 10
        assert bench.off_circle(poses) < 0.15
        ros.wait_until(lambda: abs(nanoseconds(states[-1].header.stamp) - clock.time) < SECOND)

    speeds = [command.twist.linear.x for command in robot.commands]
    assert max(speeds) <= 1.6 + 1e-9
    assert np.diff(speeds).max() <= 2.0 * 0.1 + 1e-9  # acceleration × two periods
    steps = np.diff([state.elapsed for state in states])
    rises = np.diff([state.levels for state in states], axis=0)
    assert 0 <= steps.min() <= steps.max() < 5
    assert (rises <= np.outer(steps, [0.3, 0.05, 0.05]) + 1e-5).all()
    assert min(min(state.levels) for state in states) >= 0
