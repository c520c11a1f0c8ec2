"""What RViz is given, held to the rules in its marker and point cloud displays."""

import numpy as np
import pytest

from test.nodes import scenarios
from test.nodes.harness import LATCHED  # isort: split

from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from persist_ros.model.footprint import Disk
from persist_ros.model.link import Link
from persist_ros.model.motion import Pose
from persist_ros.msg import FieldState
from persist_ros.nodes.field.task import ServedField, Sweeper
from persist_ros.nodes.field.view import MAX_TILES, FieldView
from persist_ros.nodes.support.markers import LEVELS, SPEEDS

LINES = (Marker.LINE_LIST, Marker.LINE_STRIP)


def drawn(array):
    """The markers by namespace, checked for all that RViz would refuse or not show."""
    keys = [(marker.ns, marker.id) for marker in array.markers]
    assert len(set(keys)) == len(keys)
    groups = {}
    for marker in array.markers:
        if marker.action != Marker.ADD:
            continue
        turn, size = marker.pose.orientation, marker.scale
        assert marker.header.frame_id == "map"
        assert np.hypot(turn.z, turn.w) == pytest.approx(1)
        assert marker.color.a > 0
        assert len(marker.colors) in (0, len(marker.points))
        if marker.type in LINES:
            assert size.x > 0 and len(marker.points) >= 2
            assert marker.type != Marker.LINE_LIST or len(marker.points) % 2 == 0
        elif marker.type == Marker.TEXT_VIEW_FACING:
            assert size.z > 0 and marker.text
        else:
            assert min(size.x, size.y, size.z) > 0
        groups.setdefault(marker.ns, []).append(marker)
    return groups


def lightness(color):
    return 0.2126 * color.r + 0.7152 * color.g + 0.0722 * color.b


def test_a_running_team_is_drawn(ros, tmp_path):
    plans = ros.record(MarkerArray, "/plan/markers", LATCHED)
    fields, clouds = (
        ros.record(MarkerArray, "/field/markers"),
        ros.record(PointCloud2, "/field/cloud"),
    )
    states = ros.record(FieldState, "/field/state")
    ros.start_graph(scenarios.write(tmp_path, scenarios.team()), speedup=2)
    ros.wait_until(lambda: plans and len(fields) > 5 and len(clouds) > 5)

    plan, field = drawn(plans[0]), drawn(fields[-1])
    (encounter,) = plan["encounters"]
    assert encounter.pose.position.x == pytest.approx(1, abs=0.1)
    route = plan["routes"][0]
    slowest = route.points[np.argmin([lightness(color) for color in route.colors])]
    assert slowest.y + route.pose.position.y > -0.6  # by a point that needs the time
    assert [disc.type for disc in field["field"]] == [Marker.CYLINDER] * 4
    assert [label.text for label in field["names"]] == ["r0", "r1"]
    assert len(field["robots"]) == len(field["footprints"]) == 2

    cloud = clouds[-1]
    state = ros.wait_until(lambda: [s for s in states if s.header == cloud.header])[0]
    rows = np.frombuffer(cloud.data, "<f4").reshape(cloud.width, cloud.point_step // 4)
    assert [item.name for item in cloud.fields] == ["x", "y", "z", "intensity", "rgb"]
    assert rows[:, :2].tolist() == scenarios.team()["field"]["points"]
    assert rows[:, 3].tolist() == list(state.levels)


@pytest.mark.parametrize(("side", "spacing"), [(20, (2.0, 2.0)), (400, (2.0, 2.0)), (400, None)])
def test_many_points_become_a_surface_that_hides_no_peak(side, spacing):
    points = 2.0 * np.indices((side, side)).reshape(2, -1).T + 5e6
    level = np.zeros(len(points))
    level[137] = 1.0
    robot = Sweeper("rover", 0.5, Disk(1.0), level, Link())
    view = FieldView(ServedField("map", points, spacing, level, level, 1.0, 10.0, (robot,)))
    (surface,) = drawn(view.markers(Header(frame_id="map"), level, [Pose(0, 0, 0)]))["field"]
    assert surface.type == Marker.CUBE_LIST
    assert min(len(points), 1000) <= len(surface.points) <= MAX_TILES
    tile = surface.points[np.argmax([lightness(color) for color in surface.colors])]
    centre = tile.x + surface.pose.position.x, tile.y + surface.pose.position.y
    assert np.abs(centre - points[137]).max() <= surface.scale.x / 2
    assert "robots" not in drawn(view.markers(Header(frame_id="map"), level, [None]))


@pytest.mark.parametrize("ramp", [LEVELS, SPEEDS])
def test_colours_can_be_told_apart_by_lightness_alone(ramp):
    assert (np.diff([lightness(color) for color in ramp.colors(np.linspace(0, 1, 16))]) > 0).all()
