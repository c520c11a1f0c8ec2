"""Each preset comes with an example that works, a launch file and a row in the manual."""

import re
from pathlib import Path

import pytest

import persist_ros
from persist_ros.formats.scenario.resources import examples, share_directory
from persist_ros.formats.schema.presets import PRESETS

MANUAL = Path(__file__).parents[2] / "docs" / "deployment.md"


@pytest.mark.parametrize("name", PRESETS)
def test_the_example_and_the_manual_have_the_presets_wiring(name):
    assert f"preset: {name}" in examples()[name].read_text(encoding="utf-8")
    assert (share_directory() / "launch" / f"{name}.launch.py").is_file()
    lines = MANUAL.read_text(encoding="utf-8").splitlines()
    (row,) = (line for line in lines if line.startswith(f"| `{name}` |"))
    for robot in persist_ros.load_task(name).robots:
        assert f"`{robot.link.command_topic}`" in row
        assert f"`{robot.link.pose_topic}`" in row


@pytest.mark.parametrize(("ros", "frame"), [("{}", "tb3/"), ("{namespace: ''}", "")])
def test_a_turtlebot3s_frame_has_its_namespace_before_it(tmp_path, ros, frame):
    text = examples()["turtlebot3"].read_text(encoding="utf-8")
    file = tmp_path / "room.yaml"
    file.write_text(re.sub(r"ros:\n.*", f"ros: {ros}", text), encoding="utf-8")
    assert persist_ros.load_task(file).robots[0].link.base_frame == f"{frame}base_footprint"
