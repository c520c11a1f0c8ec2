"""The learner and the planner together, over DDS."""

import os
import signal

import numpy as np
import pytest

from test.nodes import scenarios
from test.nodes.harness import LATCHED  # isort: split

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from persist_ros.msg import ControllerStatus, FieldState, FieldTask
from persist_ros.nodes.support.clouds import cloud_message, read_channel

TRUTH = [0.3, 0.05, 0.05]


def unknown(**learning):
    """The first point is unstable on the plan for the guess."""
    truth = {"production": TRUTH, "sensor": {"noise": 0.1, "rate": 10}}
    return scenarios.lone(production=(0.02, 0.1, 0.1)) | {"learning": learning, "truth": truth}


def estimate(clouds):
    return read_channel(clouds[-1], ["intensity"]) if clouds else np.zeros(3)


def said(diagnostics, words):
    return any(words in status.message for each in diagnostics for status in each.status)


def test_a_wrong_guess_ends_in_a_bounded_field_and_is_remembered(ros, tmp_path):
    rates = ros.record(PointCloud2, "/field/rates", LATCHED)
    tasks = ros.record(FieldTask, "/field/task", LATCHED)
    states = ros.record(FieldState, "/field/state", 5)
    statuses = ros.record(ControllerStatus, "/rover/status")
    file = scenarios.write(tmp_path, unknown(state="learned.npz"))
    nodes = ros.start_graph(file, speedup=8)
    ros.wait_until(lambda: statuses and statuses[-1].state == "tracking")
    since = len(statuses)

    def learned():
        return len(tasks) > 1 and estimate(rates) == pytest.approx(TRUTH, rel=0.15)

    ros.wait_until(learned, "the rates to be learned")
    ros.wait_until(lambda: states[-1].levels[0] < 0.05, "the backlog to be cleared")
    start, first = states[-1].elapsed, len(states)
    ros.wait_until(lambda: states[-1].elapsed > start + 3 * tasks[-1].period, "three more laps")
    assert max(max(state.levels) for state in states[first:]) < 1.15 * tasks[-1].planned_peak < 2
    assert {status.state for status in statuses[since:]} == {"tracking"}

    nodes["/learner"].end()
    os.kill(nodes["/planner"].pid, signal.SIGKILL)
    laps = statuses[-1].laps
    ros.wait_until(lambda: statuses[-1].laps > laps, "the robot to carry on alone")
    for process in nodes.values():
        process.end()
    rates.clear()
    ros.node("learner", scenario=file)
    ros.wait_until(lambda: rates, "the restarted learner")
    assert estimate(rates) == pytest.approx(TRUTH, rel=0.15)


@pytest.mark.long
def test_bad_messages_and_a_flood_are_reported_and_change_nothing(ros, tmp_path):
    rates = ros.record(PointCloud2, "/field/rates", LATCHED)
    diagnostics = ros.record(DiagnosticArray, "/diagnostics")
    readings = ros.probe.create_publisher(PointCloud2, "/rover/readings", 100)
    events = ros.probe.create_publisher(PointStamped, "/rover/events", 100)
    ros.probe.create_publisher(FieldTask, "/field/task", LATCHED).publish(FieldTask(period=4.0))
    file = scenarios.write(tmp_path, unknown())
    learner = ros.node("learner", scenario=file, state=tmp_path / "state.npz")
    ros.wait_until(lambda: said(diagnostics, "has seen 0 of 3"))

    def cloud(level=7.0, frame="map", **changes):
        header = Header(stamp=ros.probe.get_clock().now().to_msg(), frame_id=frame)
        message = cloud_message(header, np.array([[0.0, 1.0]]), {"level": np.array([level])})
        for name, value in changes.items():
            setattr(message, name, value)
        return message

    def stale():
        message = cloud()
        message.header.stamp.sec -= 3600
        return message

    for words, make in {
        "too short": lambda: cloud(width=9),
        "hold no x": lambda: cloud(fields=[]),
        "frame_id": lambda: cloud(frame="odom"),
        "Synchronise": stale,
        "is stuck": cloud,
    }.items():

        def flood(words=words, make=make):
            for _ in range(50):
                readings.publish(make())
                readings.publish(cloud(np.nan))
            events.publish(PointStamped(header=Header(frame_id="odom")))
            return said(diagnostics[-2:], words)

        ros.wait_until(flood, words)
    assert learner.poll() is None
    assert estimate(rates) == pytest.approx([0.02, 0.1, 0.1])


@pytest.mark.long
def test_where_no_plan_keeps_up_the_planner_does_its_best_and_says_so(ros, tmp_path):
    diagnostics = ros.record(DiagnosticArray, "/diagnostics")
    tasks = ros.record(FieldTask, "/field/task", LATCHED)
    statuses = ros.record(ControllerStatus, "/rover/status")
    scenario = unknown()
    scenario["truth"]["production"] = [0.7, 0.05, 0.05]
    ros.start_graph(scenarios.write(tmp_path, scenario), speedup=8)
    ros.wait_until(lambda: len(tasks) > 1 and said(diagnostics[-4:], "most of all (0, 1)"))
    laps = statuses[-1].laps
    ros.wait_until(lambda: statuses[-1].laps > laps)
    assert ros.call("/replan").success
