"""What setup.py asks for on each kind of computer, and that package.xml asks for the same."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).parents[2]
SOURCED = {"ROS_DISTRO": "jazzy", "AMENT_PREFIX_PATH": "/opt/ros/jazzy"}
RUN_SETUP = """
import json, platform, runpy, setuptools, sys
platform.system, platform.machine = lambda: sys.argv[1], lambda: sys.argv[2]
platform.libc_ver = lambda: (sys.argv[3], "")
sys.version_info = (3, int(sys.argv[4]))
setuptools.setup = lambda **settings: print(json.dumps(settings, default=str))
runpy.run_path("setup.py")
"""

pytest.importorskip("setuptools")


def settings(host="Linux x86_64 glibc 12", **variables):
    command = [sys.executable, "-c", RUN_SETUP, *host.split()]
    clean = {k: v for k, v in os.environ.items() if k not in (*SOURCED, "PERSIST_ROS_WHEELS")}
    environment = {**clean, "CXX": "c++", **variables}
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment))


@pytest.mark.parametrize("distro", ["kilted", "jazzy"])
def test_the_messages_are_built_with_the_wheels_that_will_run_them(distro):
    found = settings(PERSIST_ROS_WHEELS=distro)
    assert f"ros-{distro}-rclpy[fastrtps]" in found["extras_require"]["ros"]
    assert f"ros-{distro}-rosidl-default-generators" in found["setup_requires"]


@pytest.mark.parametrize(
    ("host", "variables"),
    [
        ("Darwin arm64 none 12", {}),
        ("Linux aarch64 glibc 12", {}),
        ("Linux x86_64 musl 12", {}),
        ("Linux x86_64 glibc 14", {}),
        ("Linux x86_64 glibc 12", SOURCED),
        ("Linux x86_64 glibc 12", {"PERSIST_ROS_WHEELS": "none"}),
    ],
)
def test_no_ros_wheel_is_asked_for_where_there_are_none_or_ros_is_sourced(host, variables):
    found = settings(host, **variables)
    assert found["extras_require"]["ros"] == []
    assert not {"setup_requires", "cmdclass"} & found.keys()
    assert ["share/persist_ros/config", ["config/demo.yaml"]] in found["data_files"]


def test_every_folder_of_source_is_shipped():
    folders = {file.parent.relative_to(ROOT) for file in (ROOT / "persist_ros").rglob("*.py")}
    assert set(settings()["packages"]) == {".".join(folder.parts) for folder in folders}


def test_rosdep_and_pip_install_the_same_libraries():
    listed = re.search(
        r"^dependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.M | re.S
    )
    debian = {"Pillow": "pil", "PyYAML": "yaml"}
    wanted = {f"python3-{debian.get(name, name)}" for name in re.findall(r'"(\w+)', listed[1])}
    keys = {element.text for element in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}
    assert {key for key in keys if key.startswith("python3-")} == wanted
