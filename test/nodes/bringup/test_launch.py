"""The launch files under upstream `ros2 launch`. These tests skip where that is not installed."""

import runpy
import shutil
import signal

import pytest

from test.nodes import bench, scenarios  # isort: split

pytest.importorskip("launch_ros", reason="launch_ros is not installed")
if not shutil.which("ros2"):
    pytest.skip("the ros2 command is not installed", allow_module_level=True)

from persist_ros.formats.plans.file import save_plan
from persist_ros.formats.scenario.resources import share_directory
from persist_ros.msg import FieldState
from test.nodes.harness import LATCHED
from test.nodes.manual import table


def launch(ros, name, **arguments):
    words = [f"{key}:={value}" for key, value in arguments.items()]
    file = share_directory() / "launch" / f"{name}.launch.py"
    return ros.start("ros2", "launch", "--noninteractive", file, *words)


def test_the_simulation_runs_for_its_duration(ros, tmp_path):
    states = ros.record(FieldState, "/field/state", LATCHED)
    file = scenarios.write(tmp_path, scenarios.team())
    process = launch(ros, "simulation", scenario=file, speedup=50, duration=25, rviz="false")
    assert ros.finish(process) == 0
    assert "ERROR" not in process.output
    assert states[-1].steady
    assert states[-1].peak == pytest.approx(states[-1].planned_peak, rel=0.1)


def test_an_infeasible_simulation_ends_with_the_reason(ros, tmp_path):
    file = scenarios.write(tmp_path, scenarios.lone(production=(0.9, 0.9, 0.9)))
    process = launch(ros, "simulation", scenario=file)
    assert ros.finish(process) != 0
    assert "would be enough" in process.output
    assert "tracking" not in process.output
    assert "Traceback" not in process.output + process.log


def test_a_robot_joins_the_base_station_and_stops_with_its_launch(ros, tmp_path):
    file = scenarios.write(tmp_path, scenarios.team())
    robot, states = bench.Robot(ros, "/r0"), ros.record(FieldState, "/field/state")
    launch(ros, "base_station", scenario=file)
    onboard = launch(ros, "robot", scenario=file, robot="r0")
    assert bench.off_circle(robot.drive(1.0)) < 0.1
    ros.wait_until(lambda: states and states[-1].silent == ["r1"])
    onboard.send_signal(signal.SIGINT)
    assert ros.finish(onboard) == 0
    ros.wait_until(lambda: bench.is_zero(robot.commands[-1]))


def test_a_robot_needs_only_a_plan_file(ros, tmp_path):
    save_plan(bench.steady_plan(), tmp_path / "plan.json")
    robot = bench.Robot(ros)
    launch(ros, "robot", plan=tmp_path / "plan.json")
    assert bench.off_circle(robot.drive(0.5)) < 0.1


def test_a_bad_argument_is_named(ros):
    process = launch(ros, "simulation", speedup="fast")
    assert ros.finish(process) != 0
    assert "speedup:=: is 'fast'" in process.output + process.log
    assert "Traceback" not in process.output + process.log


def test_the_manual_lists_every_argument():
    declared = set()
    for name in ("simulation", "robot", "base_station"):
        module = runpy.run_path(str(share_directory() / "launch" / f"{name}.launch.py"))
        for argument in module["generate_launch_description"]().get_launch_arguments():
            declared.add((argument.name, name, argument.description))
    rows = table("Launch files", "Argument")
    listed = {(name, file, text) for name, files, _, text in rows for file in files.split(", ")}
    assert listed == declared
