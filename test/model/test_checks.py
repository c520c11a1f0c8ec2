import math

import pytest

from persist_ros import InputError
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.path import Path
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Limits, Speed, Zone
from persist_ros.model.settings.link import Link
from persist_ros.model.settings.tuning import Tuning
from test.tasks import SQUARE, simple_task, with_robots


def plan_with(edges, speeds):
    return RobotPlan("robot", Path(SQUARE), edges, speeds, [0.1] * len(speeds), [2] * len(speeds))


@pytest.mark.parametrize(
    ("build", "place"),
    [
        (lambda: Path([[1, 1], [1, 1]]), "path"),
        (lambda: Path([[0, 0], [1, math.nan]]), "path"),
        (lambda: Disk(0), "footprint.radius"),
        (lambda: Polygon([[0, 0], [1, 1], [1, 0], [0, 1]]), "footprint.polygon"),
        (lambda: Speed(2, 1), "speed"),
        (lambda: Speed(1, 2, (Zone(along=(0, 1), min=3),)), "speed.zones[0]"),
        (lambda: Limits(yaw_rate=math.nan), "limits.yaw_rate"),
        (lambda: Tuning(rate=0), "controller.rate"),
        (lambda: Link(pose_type="gps"), "ros.pose_type"),
        (lambda: simple_task(SQUARE, [[0, 0]], -1), "field.production"),
        (lambda: simple_task(SQUARE, [[0, 0]], consumption=[1, 2]), "robots[0].consumption"),
        (lambda: with_robots(simple_task(SQUARE, [[0, 0]]), name="2fast"), "name"),
        (lambda: plan_with([0, 39], [1]), "edges"),
        (lambda: plan_with([0, 30, 20, 40], [1, 1, 1]), "edges"),
        (lambda: plan_with([0, 40], [0]), "speeds"),
        (lambda: plan_with([0, 40], [3]), "speeds"),
    ],
)
def test_bad_values_are_refused_with_their_place(build, place):
    with pytest.raises(InputError) as raised:
        build()
    assert raised.value.where == place


def test_repeated_vertices_are_dropped():
    path = Path([[0, 0], [0, 0], [3, 0], [3, 4], [0, 0]])
    assert path.vertices.tolist() == [[0, 0], [3, 0], [3, 4]]
    assert path.length == 12
