"""Each preset comes with an example that works, a launch file and a row in the manual."""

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
