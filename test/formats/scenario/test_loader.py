import math

import numpy as np
import pytest

from persist_ros.formats.scenario.loader import load_task
from persist_ros.formats.scenario.resources import examples
from persist_ros.formats.schema.presets import PRESETS
from persist_ros.model.robot import Basis, Limits
from persist_ros.model.site import Origin
from test.formats.files import ROBOT, VERSION_1, refusal

GOOD = """\
version: 1
field:
  points: [[1, 1], [5, 1]]
  production: 1e-3
robots:
  - &first
    name: rover
    path: [[0, 0], [40, 0], [40, 30]]
    footprint: {radius: 5}
    consumption: 1
    speed:
      min: 0.2
      max: 2
"""


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("footprint", "footprnt", ["line 9, robots[0].footprnt", "Did you mean 'footprint'?"]),
        ("field:", "Field:", ["line 2, Field", "Did you mean 'field'?"]),
        ("max: 2", "max: 2\n      max: 3", ["line 14", "repeats the key 'max' of line 13"]),
        ("1e-3", ".nan", ["line 4, field.production", "is NaN"]),
        ("[5, 1]", "[5, .inf]", ["line 3, field.points[1][1]", "finite"]),
        ("[5, 1]", "[5, 1, 0]", ["field.points[1]", "exactly 2"]),
        ("1e-3", "[0.1, -0.1]", ["line 4, field.production[1]", "negative"]),
        ("1e-3", "[0.1, 0.1, 0.1]", ["line 4", "3 values for 2 points"]),
        ("1e-3", "0,5", ["is '0,5'", "number"]),
        ("1e-3", "{base: 1, scale: 2}", ["production.scale", "nothing to scale"]),
        ("consumption: 1", "consumption: true", ["line 10", "is true"]),
        ("min: 0.2", "min: 3", ["line 11, robots[0].speed", "min 3 above max 2"]),
        ("min: 0.2", "min: 0", ["line 12, robots[0].speed.min", "above zero"]),
        (
            "max: 2",
            "max: 2\n      zones:\n      - {along: [0, 5], min: 3}",
            ["line 15", "zones[0]"],
        ),
        ("max: 2", "max: 2\n      zones: [{along: [500, 600], max: 1}]", ["route of 120 m"]),
        ("[[0, 0], [40, 0], [40, 30]]", "[[0, 0]]", ["line 8, robots[0].path", "at least 2"]),
        ("[[0, 0], [40, 0], [40, 30]]", "[[0, 0], [0, 0]]", ["line 8", "one distinct point"]),
        ("[[0, 0], [40, 0], [40, 30]]", "gone.csv", ["line 8", "gone.csv", "does not exist"]),
        ("[[0, 0], [40, 0], [40, 30]]", "{shape: circle, radius: 1}", ["line 8", "no 'center'"]),
        ("[[0, 0], [40, 0], [40, 30]]", "{shape: circel}", ["Did you mean 'circle'?"]),
        ("{radius: 5}", "{polygon: [[0, 0], [1, 1], [1, 0], [0, 1]]}", ["line 9", "crosses"]),
        ("rover", "my-rover", ["line 7, robots[0].name", "ROS forbids", "letters"]),
        ("rover", '"rover\\n"', ["ROS forbids"]),
        ("max: 2", "max: 2\n    ros: {namespace: 1st}", ["line 14", "ros.namespace", "forbids"]),
        ("max: 2", "max: 2\n    cells: 1000000", ["line 14", "at most 100,000"]),
        ("max: 2", "max: 2\n  - *first", ["repeats the name 'rover' of robots[0]"]),
        ("max: 2", "max: 2\n  - {<<: *first, name: b, ros: {namespace: /rover/}}", ["line 14"]),
        ("    consumption: 1\n", "", ["line 6, robots[0]", "no 'consumption'"]),
        ("field:", "field:\n  grid: {bounds: [0, 0, 1, 1], shape: [2, 2]}", ["points and grid"]),
        ("version: 1", "version: 2\nnew_key: 1", ["line 1, version", "Upgrade"]),
        ("version: 1", "title: !!python/name:os.getcwd", ["line 1", "tag"]),
        ("      max", "\tmax", ["line 13", "not valid YAML", "tabs"]),
    ],
)
def test_a_mistake_is_named_with_its_place_and_remedy(write, old, new, expected):
    message = refusal(load_task, write("site.yaml", GOOD.replace(old, new)))
    for part in ["site.yaml", *expected]:
        assert part in message


def test_an_exponent_without_a_point_is_a_number(write):
    assert load_task(write("s.yaml", GOOD)).production.tolist() == [0.001, 0.001]


def test_a_merge_supplies_the_keys_left_out(write):
    second = load_task(write("s.yaml", GOOD + "  - {<<: *first, name: twin}\n")).robots[1]
    assert (second.name, second.speed.max) == ("twin", 2)


def test_a_missing_scenario_suggests_its_neighbour(write):
    message = refusal(load_task, write("site.yaml", GOOD).with_name("stie.yaml"))
    assert "Did you mean 'site.yaml'?" in message


@pytest.mark.parametrize("name", examples())
def test_a_shipped_example_loads_by_its_name(name):
    assert load_task(name).robots


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_lies_beneath_the_robots_own_keys(load, preset):
    robot = load(robot={"preset": preset, "speed": {"max": 9}}).robots[0]
    assert (robot.speed.min, robot.speed.max) == (PRESETS[preset]["speed"]["min"], 9)


def test_robots_may_not_share_a_command_topic(load):
    robots = [ROBOT | {"name": name, "ros": {"command_topic": "/cmd_vel"}} for name in "ab"]
    assert "repeats the command_topic '/cmd_vel'" in refusal(load, robots=robots)


@pytest.mark.parametrize(
    ("path", "start", "length"),
    [
        ({"shape": "circle", "center": [1, 2], "radius": 3}, [4, 2], 6 * math.pi),
        ({"shape": "rectangle", "bounds": [0, 0, 4, 2], "rotation": math.pi / 2}, [3, -1], 12),
        ({"shape": "figure_eight", "center": [1, 2], "size": [1, 2]}, [1, 2], 6.0972),
        ({"points": [[0, 0], [3, 0], [3, 4]], "out_and_back": True}, [0, 0], 14),
    ],
)
def test_a_path_starts_and_measures_as_documented(load, path, start, length):
    loop = load(robot={"path": path}).robots[0].path
    assert loop.vertices[0] == pytest.approx(start)
    assert loop.length == pytest.approx(length, rel=1e-4)


def test_a_version_1_scenario_opens_whole():
    task = load_task(VERSION_1 / "scenario.yaml")
    assert (task.title, task.frame, task.origin) == ("Dépôt", "site", Origin(46.8, 7.15))
    assert (task.objective, task.reserve, task.search_time) == ("robust", 0.1, 5)
    assert task.ignore_unreachable and task.spacing == (10, 10) and not task.warnings
    assert task.points.tolist() == [[5, 5], [15, 5], [25, 5], [35, 5], [5, 15], [25, 15], [35, 15]]
    assert task.production * 1e3 == pytest.approx([12.5, 2.5, 3.5, 20, 2.5, 3.5, 3.5])
    rover, drone = task.robots
    assert (rover.path.length, rover.footprint.reach, rover.consumption[3]) == (80, 5, 2)
    assert [rover.speed.within(zone) for zone in rover.speed.zones] == [(0.2, 1), (0.3, 0.5)]
    assert (rover.speed.zones[0].along, rover.speed.zones[1].area.area) == ((0, 10), 50)
    assert (rover.limits, rover.basis) == (Limits(0.5, 1, 0.8), Basis("rectangular", 5))
    assert (rover.corner_tolerance, rover.cells, rover.size) == (2, 8, 0.7)
    link = ("yard/rover", "base/cmd_vel", "twist_stamped", "amcl_pose", "chassis", (0, 5, 0), 0)
    assert set(link) <= set(vars(rover.link).values())
    assert {30, 1, 2, 0.1, 0.3, 4} <= set(vars(rover.tuning).values())
    assert isinstance(rover.tuning.rate, float)
    radii = np.hypot(*(drone.path.vertices - [20, 10]).T)
    assert (radii.min(), radii.max()) == pytest.approx((12, 18))
    assert drone.link.command_type == "mavros"
