"""The sped-up simulation: repeatable, never hung, and fit for many robots and many laps."""

import os
import signal
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from test.nodes import scenarios
from test.nodes.harness import LATCHED, Graph, children  # isort: split

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from persist_ros.formats.scenario.loader import load_task
from persist_ros.msg import ControllerStatus, FieldState
from persist_ros.nodes.bringup.graph import describe
from persist_ros.nodes.support.stamps import SECOND, nanoseconds


def final_state(folder, speedup, last, stall):
    """Run a team for 20 s, starting the node `last` once the others are waiting for it."""
    folder.mkdir()
    file = scenarios.write(folder, scenarios.team())
    specs = {s.name: s for s in describe(load_task(file), str(file), speedup=speedup, duration=20)}
    with Graph(folder) as ros:
        states = ros.record(FieldState, "/field/state", LATCHED)
        statuses = ros.record(ControllerStatus, "/r0/status")
        odometry = ros.record(Odometry, "/r0/odom", 1)
        nodes = {name: ros.start_spec(spec) for name, spec in specs.items() if name != last}
        ros.wait_until(lambda: statuses and (statuses[-1].header.frame_id or len(odometry) > 5))
        nodes[last] = ros.start_spec(specs[last])
        ros.wait_until(lambda: states)
        for name in stall:  # worse than any load, and for longer than pose_timeout
            nodes[name].send_signal(signal.SIGSTOP)
            time.sleep(0.6)
            nodes[name].send_signal(signal.SIGCONT)
        ros.wait_until(lambda: states[-1].elapsed > 19.99)
        ros.wait_until(lambda: statuses[-1].header == states[-1].header)
        return states[-1], statuses[-1]


def test_the_result_depends_on_no_speedup_order_of_starting_or_stall(tmp_path):
    stall = ("/r0/speed_controller", "/field_simulator", "/unicycle_simulator")
    state, status = final_state(tmp_path / "calm", 1000, "/unicycle_simulator", ())
    assert final_state(tmp_path / "troubled", 15, "/planner", stall) == (state, status)
    assert state.peak > 0 and status.laps >= 2


@pytest.mark.long
def test_goes_on_without_a_dead_controller_and_takes_it_back(ros, tmp_path):
    file = scenarios.write(tmp_path, scenarios.team())
    specs = {spec.name: spec for spec in describe(load_task(file), str(file), speedup=5)}
    simulator = specs["/unicycle_simulator"]
    specs[simulator.name] = replace(simulator, parameters={**simulator.parameters, "patience": 1})
    odometry = [ros.record(Odometry, f"/r{i}/odom", 1) for i in range(2)]
    statuses = ros.record(ControllerStatus, "/r0/status")
    nodes = {name: ros.start_spec(spec) for name, spec in specs.items()}

    def speed(index):
        return odometry[index][-1].twist.twist.linear.x if odometry[index] else 0.0

    ros.wait_until(lambda: speed(0) > 0.3, "the robot to start")
    nodes["/r0/speed_controller"].kill()
    nodes["/field_simulator"].kill()
    ros.wait_until(lambda: speed(0) < 1e-6, "the robot to stop")
    ros.wait_for_more(odometry[1], 60)
    assert speed(1) > 0.3
    assert "the controller of r0 does not answer" in nodes["/unicycle_simulator"].log

    ros.start_spec(specs["/r0/speed_controller"])
    ros.wait_until(lambda: speed(0) > 0.3, "the robot to carry on")
    assert ros.wait_for_more(statuses)[-1].tracking_error < 0.1


def test_without_lockstep_it_keeps_its_pace_and_obeys_anyone(ros):
    clock, odometry = ros.record(Clock, "/clock"), ros.record(Odometry, "/a/odom")
    commands = ros.probe.create_publisher(TwistStamped, "/a/cmd_vel", 1)
    began = time.monotonic()
    ros.node("unicycle_simulator", robots=["a"], poses=[1, 2, 0], speedup=2)
    forward = TwistStamped()
    forward.twist.linear.x = 1.0
    sender = ros.probe.create_timer(0.05, lambda: commands.publish(forward))
    ros.wait_until(lambda: odometry and odometry[-1].pose.pose.position.x > 3)
    sender.cancel()
    ros.wait_until(lambda: odometry[-1].twist.twist.linear.x == 0, "the command to time out")
    assert odometry[-1].pose.pose.position.y == 2
    assert nanoseconds(clock[-1].clock) / SECOND <= 2 * (time.monotonic() - began)


@pytest.mark.long
def test_twenty_robots_keep_to_the_plan(ros, tmp_path):
    up = ros.up(scenarios.write(tmp_path, scenarios.team(20)), "--speedup", 100, "--duration", 40)
    summary = ros.summary(up, timeout=900)
    print(summary["peak"], summary["planned_peak"], summary["wall_time"])
    assert summary["steady"]
    assert summary["peak"] == pytest.approx(summary["planned_peak"], rel=0.1)
    assert len(summary["robots"]) == 20
    for robot in summary["robots"]:
        assert robot["lap_time"] == pytest.approx(robot["period"], rel=0.02)
    warnings = [line for line in up.log.splitlines() if "WARN" in line]
    assert all("the first was of r" in line for line in warnings)  # their circles touch
    assert bool(warnings) == bool(summary["collisions"])


def resident_megabytes(pid):
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


@pytest.mark.long
def test_a_thousand_laps_neither_drift_nor_leak(ros, tmp_path):
    statuses = ros.record(ControllerStatus, "/rover/status")
    up = ros.up(scenarios.write(tmp_path, scenarios.lone()), "--speedup", 1e5)
    memory = []
    for laps in (100, 1000):
        ros.wait_until(lambda n=laps: statuses and statuses[-1].laps >= n, timeout=3000)
        memory.append([resident_megabytes(pid) for pid in (up.pid, *children(up).values())])
    up.send_signal(signal.SIGINT)
    summary = ros.summary(up)

    moving = [status for status in statuses if status.laps >= 2 and status.moving]
    lap_times, period = np.array([s.lap_time for s in moving]), summary["robots"][0]["period"]
    early, late = (part.mean() for part in np.array_split(lap_times, 10)[::9])
    growth = np.diff(memory, axis=0).max()
    print(period, early, late, growth, summary["peak"], summary["planned_peak"])
    assert lap_times == pytest.approx(period, rel=0.01)
    assert late == pytest.approx(early, rel=5e-4)
    assert growth < 3
    assert summary["peak"] == pytest.approx(summary["planned_peak"], rel=0.05)
    assert "WARN" not in up.log
