"""`persist-ros up`, as a user runs it."""

import json
import os
import signal
import subprocess
import sys

import pytest

from test.nodes import bench, scenarios  # isort: split

from geometry_msgs.msg import Twist
from nav_msgs.msg import Path as PathMessage

from persist_ros.formats.plans.file import save_plan
from persist_ros.formats.scenario.loader import load_task
from persist_ros.formats.schema.presets import PRESETS
from persist_ros.model.site import Origin
from persist_ros.msg import FieldState
from persist_ros.planning.planner import plan
from test.examples import example_cases
from test.nodes.harness import LATCHED, children, is_running


def test_a_teams_field_stays_within_the_plan(ros, tmp_path):
    states = ros.record(FieldState, "/field/state")
    file = scenarios.write(tmp_path, scenarios.team())
    up = ros.up(file, "--speedup", 100, "--duration", 40)
    summary = ros.summary(up)
    assert summary["steady"]
    assert summary["duration"] == pytest.approx(40)
    assert summary["peak"] == pytest.approx(summary["planned_peak"], rel=0.1)
    assert summary["constant_speed_peak"] is None
    assert summary["constant_speed_unstable_points"] == 2
    for robot in summary["robots"]:
        assert robot["lap_time"] == pytest.approx(robot["period"], rel=0.02)
    assert max(max(state.levels) for state in states) < 1.3 * summary["planned_peak"]
    assert summary["top_speed_unstable_points"] == 2
    assert summary["collisions"] >= 1 and summary["least_gap"] < 0  # their circles touch
    assert up.log.count("WARN") == up.log.count("the first was of r0 and r1") >= 1


def test_laps_on_a_timetable_are_its_cycles(ros, tmp_path):
    slow = scenarios.robot("slow", speed={"min": 0.9, "max": 1.05})
    quick = scenarios.robot("quick", 5.0, speed={"min": 1.35, "max": 1.575})
    field = {"points": [[0, 1], [5, 1]], "production": 0.02}
    scenario = {"version": 1, "coordination": "clock", "field": field, "robots": [slow, quick]}
    summary = ros.summary(ros.up(scenarios.write(tmp_path, scenario), "--speedup", 99, "--laps", 3))
    slower, quicker = (robot["period"] for robot in summary["robots"])
    assert 2 * slower == pytest.approx(3 * quicker)
    assert summary["duration"] == pytest.approx(3 * 2 * slower, abs=0.1)
    assert summary["steady"]


@pytest.mark.long
def test_the_demo_keeps_its_promise_without_a_warning(ros):
    up = ros.up("office", "--speedup", 100, "--laps", 2.4)
    summary = ros.summary(up, timeout=900)
    assert summary["steady"]
    assert summary["peak"] == pytest.approx(summary["planned_peak"], rel=0.03)
    assert summary["top_speed_peak"] is None or summary["top_speed_peak"] > 2 * summary["peak"]
    assert (summary["collisions"], summary["wall_contacts"]) == (0, 0)
    assert "warn" not in up.log.lower()


@pytest.mark.parametrize("name", example_cases("demo", "mavros", leave_out=["office"]))
def test_runs_every_shipped_example(ros, name):
    summary = ros.summary(ros.up(name, "--speedup", 1000, "--duration", 10))
    guessed = load_task(name).truth is not None  # its first plan is for rates that are wrong
    assert summary["peak"] > 0
    assert guessed or summary["peak"] <= 1.1 * summary["planned_peak"]
    for robot in summary["robots"]:
        assert robot["state"] == "tracking"


@pytest.mark.long
def test_simulates_every_preset_whatever_its_wiring(ros, tmp_path):
    links = [preset["ros"] for preset in PRESETS.values()]
    links.append({"namespace": "", "pose_type": "tf", "start": [1, 2, 3]})
    scenario = scenarios.team(len(links))
    for robot, link in zip(scenario["robots"], links, strict=True):
        robot["ros"] = link
    scenario["robots"][0]["name"] = "y"  # which ROS would read as a boolean
    up = ros.up(scenarios.write(tmp_path, scenario), "--speedup", 100, "--duration", 12)
    assert min(robot["laps"] for robot in ros.summary(up)["robots"]) >= 1


def test_drives_a_third_partys_robot_with_a_saved_plan(ros, tmp_path):
    file = scenarios.write(tmp_path, scenarios.lone(speed={"min": 0.4, "max": 0.9}))
    saved = plan(load_task(file))
    save_plan(saved, tmp_path / "plan.json")
    robot = bench.Robot(ros, takes=Twist)
    paths = ros.record(PathMessage, "/rover/path", LATCHED)
    scenarios.write(tmp_path, scenarios.lone())
    up = ros.up(file, "--sim", "none", "--plan", tmp_path / "plan.json", "--duration", 12)
    assert bench.off_circle(robot.drive(1.0)) < 0.1
    summary = ros.summary(up)
    assert summary["planned_peak"] == pytest.approx(saved.peak)
    assert not summary["steady"]
    assert max(command.linear.x for command in robot.commands) <= 0.9
    ros.wait_until(lambda: bench.is_zero(robot.commands[-1]))
    assert len(paths[0].poses) == len(saved.robots[0].path.vertices) + 1


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_stops_the_robot_and_leaves_no_process(ros, tmp_path, name):
    robot = bench.Robot(ros)
    up = ros.up(scenarios.write(tmp_path, scenarios.lone()), "--sim", "none")
    robot.drive()
    nodes = children(up).values()
    assert len(nodes) == 3
    up.send_signal(getattr(signal, name))
    if name == "SIGKILL":
        ros.wait_until(lambda: not any(map(is_running, nodes)), "the nodes to end")
    else:
        assert ros.summary(up)["robots"][0]["name"] == "rover"
        assert not any(map(is_running, nodes))
    ros.wait_until(lambda: bench.is_zero(robot.commands[-1]))
    assert "Traceback" not in up.log


def test_a_node_lost_before_the_start_ends_the_run(ros, tmp_path):
    up = ros.up(scenarios.write(tmp_path, scenarios.lone()))
    ros.wait_until(lambda: "/planner" in children(up), "the planner's process")
    os.kill(children(up)["/planner"], signal.SIGKILL)
    assert ros.finish(up) == 1
    assert json.loads(up.output)["lost_nodes"] == ["/planner"]


def test_an_infeasible_task_exits_3_and_no_robot_moves(ros, tmp_path):
    file = scenarios.write(tmp_path, scenarios.lone(production=(0.9, 0.9, 0.9)))
    robot = bench.Robot(ros)
    up = ros.up(file, "--sim", "none")
    assert ros.finish(up) == 3
    assert json.loads(up.output)["feasible"] is False
    assert not robot.commands

    ros.node("speed_controller", "/rover")
    assert ros.finish(ros.node("planner", scenario=file)) == 3
    robot.assert_stopped("no_trajectory")
    assert all(map(bench.is_zero, robot.commands))


def test_bad_input_exits_2_before_any_node_starts(ros, tmp_path):
    def saved(name, content):
        (tmp_path / name).mkdir()
        return scenarios.write(tmp_path / name, content)

    lone, other = saved("lone", scenarios.lone()), tmp_path / "other.json"
    save_plan(bench.steady_plan(origin=Origin(47.0, 8.0)), other)
    crowded = saved("crowded", scenarios.team(ros={"command_topic": "/cmd_vel"}))
    route = "lat,lon\n47,8\n47,8.0003\n47.0003,8.0003\n"
    (tmp_path / "route.csv").write_text(route)
    geographic = {**scenarios.lone(path="../route.csv"), "field": {"production": 0.01}}
    geographic["field"]["points"] = "../route.csv"
    cases = {
        "origin: {latitude": [saved("geographic", geographic), "--sim", "none"],
        "--speedup": [lone, "--speedup", "nan"],
        "--laps": [lone, "--laps", 0],
        "--duration": [lone, "--duration", -1],
        "another frame or origin": [lone, "--plan", other],
        "/cmd_vel": [crowded, "--sim", "none"],
    }
    for words, up in [(words, ros.up(*arguments)) for words, arguments in cases.items()]:
        assert ros.finish(up) == 2, up.log
        assert words in up.log
        assert "starting" not in up.log


def test_says_what_to_install_where_ros_is_absent(tmp_path):
    program = (
        "import sys; sys.modules['rclpy'] = None; "
        "from persist_ros.cli.main import main; sys.exit(main(sys.argv[1:]))"
    )
    file = scenarios.write(tmp_path, scenarios.lone())
    done = subprocess.run(
        [sys.executable, "-c", program, "up", file], capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "[ros]" in done.stderr
