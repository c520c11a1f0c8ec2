"""The files that we hand to Gazebo, checked with Gazebo's own parser where that is installed."""

import ctypes.util
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import yaml

import persist_ros
from persist_ros.formats.scenario.resources import share_directory
from persist_ros.model.errors import InputError
from persist_ros.model.settings.link import Link
from persist_ros.nodes.bringup import gazebo

FOLDER = share_directory() / "config" / "gazebo"
# What `gz sdf --check` calls.
CHECK = "import ctypes, sys; sys.exit(ctypes.CDLL(sys.argv[1]).cmdCheck(sys.argv[2].encode()))"


@pytest.fixture
def task():
    return persist_ros.load_task("gazebo")


@pytest.fixture
def complaints(tmp_path):
    """Gives what libsdformat has against some SDF, warnings included."""
    library = ctypes.util.find_library("sdformat12")
    if not library:
        pytest.skip("libsdformat12 is not installed")

    def check(text):
        file = tmp_path / "checked.sdf"
        file.write_text(text)
        command = [sys.executable, "-c", CHECK, library, file]
        result = subprocess.run(command, capture_output=True, text=True)
        return "" if (result.stdout, result.stderr) == ("Valid.\n", "") else str(result)

    return check


def rewired(task, **link):
    return replace(task, robots=[replace(task.robots[0], link=Link(**link))])


@pytest.mark.parametrize("name", ["model.sdf", "world.sdf"])
def test_the_shipped_files_are_valid(complaints, name):
    assert not complaints((FOLDER / name).read_text())


def test_the_world_with_its_robots_is_valid_and_a_broken_one_is_not(complaints, task):
    world = gazebo.world(task)
    assert not complaints(world)
    assert "no_wheel" in complaints(world.replace("<child>left_wheel", "<child>no_wheel"))


def test_the_drive_is_told_the_wheels_that_the_model_has():
    model = ElementTree.parse(FOLDER / "model.sdf").find("model")
    offsets = []
    for side in ("left", "right"):
        joint = model.find(f"joint[@name='{model.findtext(f'plugin/{side}_joint')}']")
        wheel = model.find(f"link[@name='{joint.findtext('child')}']")
        assert wheel.findtext("collision//radius") == model.findtext("plugin/wheel_radius")
        offsets.append(float(wheel.findtext("pose").split()[1]))
    assert offsets[0] - offsets[1] == float(model.findtext("plugin/wheel_separation"))


def test_each_robot_starts_on_its_route_and_reports_in_the_plans_frame(task):
    world = ElementTree.fromstring(gazebo.world(replace(task, frame="hall")))
    for robot in task.robots:
        model = world.find(f"world/model[@name='{robot.name}']")
        x, y = map(float, model.findtext("pose").split()[:2])
        assert robot.path.project(x, y)[1].min() < 1e-9
        assert model.findtext("plugin/odom_frame") == "hall"
        assert "rover" not in ElementTree.tostring(model, encoding="unicode")


@pytest.mark.parametrize("distro, prefix", [("humble", "ignition::gazebo"), ("jazzy", "gz::sim")])
def test_plugins_bear_the_names_that_the_releases_gazebo_knows(task, monkeypatch, distro, prefix):
    monkeypatch.setenv("ROS_DISTRO", distro)
    names = {p.get("name") for p in ElementTree.fromstring(gazebo.world(task)).iter("plugin")}
    assert f"{prefix}::systems::OdometryPublisher" in names
    assert all(name.startswith(prefix) for name in names)


def test_the_bridge_joins_each_model_to_its_controller(task):
    entries = yaml.safe_load(gazebo.bridge(task))
    found = {(e["gz_topic_name"], e["direction"], e["ros_topic_name"]) for e in entries}
    assert found == {
        ("/clock", "GZ_TO_ROS", "/clock"),
        *((f"/model/{r.name}/cmd_vel", "ROS_TO_GZ", f"/{r.name}/cmd_vel") for r in task.robots),
        *((f"/model/{r.name}/odometry", "GZ_TO_ROS", f"/{r.name}/odom") for r in task.robots),
    }


def test_the_bridge_follows_a_robots_own_wiring(task):
    task = rewired(task, namespace="", command_topic="drive", command_type="twist_stamped")
    _, command, pose = yaml.safe_load(gazebo.bridge(task))
    assert (command["ros_topic_name"], pose["ros_topic_name"]) == ("/drive", "/odom")
    assert command["ros_type_name"] == "geometry_msgs/msg/TwistStamped"


@pytest.mark.parametrize(
    "link", [{"command_type": "mavros"}, {"pose_type": "tf"}, {"start": (1.0, 0.0, 0.0)}]
)
def test_wiring_that_the_model_lacks_is_refused(task, link):
    with pytest.raises(InputError, match=r"robots\[0\].ros.*preset: gazebo"):
        gazebo.bridge(rewired(task, **link))
