"""Replanning, and life without the planner."""

import os
import signal

import numpy as np
import pytest

from test.nodes import scenarios
from test.nodes.harness import LATCHED, children  # isort: split

from geometry_msgs.msg import TwistStamped

import persist_ros
from persist_ros.msg import ControllerStatus, FieldState, FieldTask, Trajectory


def test_a_good_replan_is_adopted_smoothly_and_a_bad_one_changes_nothing(ros, tmp_path):
    trajectories = ros.record(Trajectory, "/rover/trajectory", LATCHED)
    tasks = ros.record(FieldTask, "/field/task", LATCHED)
    states = ros.record(FieldState, "/field/state", 1000)
    statuses = ros.record(ControllerStatus, "/rover/status")
    commands = ros.record(TwistStamped, "/rover/cmd_vel", 1000)
    file = scenarios.write(tmp_path, scenarios.lone())
    ros.start_graph(file, speedup=8)
    ros.wait_until(lambda: states and states[-1].elapsed > 3)
    since = len(statuses)

    refused = {
        "speeed": scenarios.lone(speeed=1),
        "would be enough": scenarios.lone(production=(0.9, 0.9, 0.9)),
        "names": scenarios.team(),
        "ros section": scenarios.lone(ros={"pose_topic": "elsewhere"}),
    }
    for words, scenario in refused.items():
        scenarios.write(tmp_path, scenario)
        response = ros.call("/replan")
        assert not response.success
        assert "the old plan stays" in response.message and words in response.message
    assert len(trajectories) == len(tasks) == 1

    changed = scenarios.lone(footprint={"radius": 0.7})
    changed["robots"][0]["path"]["radius"] = 1.1
    changed["field"] = {
        "points": [[1, 0], [0, -1], [50, 50], [-1, 0], [0, 1]],
        "production": [0.05, 0.3, 1, 0.05, 0.05],
        "unreachable": "ignore",
    }
    scenarios.write(tmp_path, changed)
    assert ros.call("/replan").success
    ros.wait_until(lambda: len(states[-1].levels) == 4 and states[-1].steady, "the field to follow")

    assert len(trajectories) == len(tasks) == 2
    assert states[-1].planned_peak == tasks[1].planned_peak != tasks[0].planned_peak
    assert states[-1].peak == pytest.approx(states[-1].planned_peak, rel=0.1)
    switch = next(i for i, state in enumerate(states) if len(state.levels) == 4)
    before, after = states[switch - 1], states[switch]
    kept = [0, before.levels[2], before.levels[1], before.levels[0]]
    assert after.levels == pytest.approx(kept, abs=after.elapsed - before.elapsed)

    assert {status.state for status in statuses[since:]} == {"tracking"}
    assert statuses[-1].tracking_error < 0.05
    answers = [command for command in commands if command.header.stamp.sec >= 3]
    times = np.array([c.header.stamp.sec + c.header.stamp.nanosec / 1e9 for c in answers])
    speeds = np.array([command.twist.linear.x for command in answers])
    assert speeds.min() > 0.2
    assert (np.abs(np.diff(speeds)) <= 2.0 * np.diff(times) + 1e-6).all()


@pytest.mark.long
@pytest.mark.parametrize("direction", [1, -1], ids=["onward", "backward"])
def test_a_robot_on_a_designed_route_is_handed_a_new_one(ros, tmp_path, direction):
    trajectories = ros.record(Trajectory, "/rover/trajectory", LATCHED)
    statuses = ros.record(ControllerStatus, "/rover/status")
    commands = ros.record(TwistStamped, "/rover/cmd_vel", 1000)
    scenario = scenarios.lone(path="auto")
    scenario["field"] = {"points": [[2, 0], [0, 2], [-2, 0], [0, -2]], "production": 0.01}
    file = scenarios.write(tmp_path, scenario)
    (first,) = persist_ros.plan(persist_ros.load_task(file)).robots
    ros.up(file, "--speedup", 8)
    ros.wait_until(lambda: statuses and statuses[-1].laps >= 1)
    since = len(commands)

    scenario["robots"][0]["path"] = {"points": (1.1 * first.path.vertices[::direction]).tolist()}
    scenarios.write(tmp_path, scenario)
    assert ros.call("/replan").success
    ros.wait_until(lambda: len(trajectories) == 2)
    until = statuses[-1].header.stamp.sec + 2 * first.period
    ros.wait_until(lambda: statuses[-1].header.stamp.sec > until)
    assert statuses[-1].state == "tracking" and statuses[-1].tracking_error < 0.05
    assert (min(command.twist.linear.x for command in commands[since:]) > 0.2) == (direction == 1)


def test_the_robots_and_the_field_carry_on_when_the_planner_dies(ros, tmp_path):
    statuses = ros.record(ControllerStatus, "/rover/status")
    up = ros.up(scenarios.write(tmp_path, scenarios.lone()), "--speedup", 20)
    ros.wait_until(lambda: "watching the field" in up.log)  # discovery can outlast a few laps
    ros.wait_until(lambda: statuses and statuses[-1].laps >= 1)
    os.kill(children(up)["/planner"], signal.SIGKILL)
    laps = statuses[-1].laps
    ros.wait_until(lambda: statuses[-1].laps >= laps + 3)
    up.send_signal(signal.SIGINT)
    summary = ros.summary(up)
    assert summary["lost_nodes"] == ["/planner"]
    assert summary["peak"] == pytest.approx(summary["planned_peak"], rel=0.1)
