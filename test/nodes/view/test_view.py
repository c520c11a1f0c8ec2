"""What RViz is given, held to the rules in its marker and point cloud displays."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from shapely.geometry import Point, Polygon, box
from shapely.ops import unary_union

from test.nodes import scenarios
from test.nodes.harness import LATCHED  # isort: split

from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

import persist_ros
from persist_ros.model.footprint import Disk
from persist_ros.model.motion import Pose
from persist_ros.model.robot import Stop
from persist_ros.model.site import Site, SiteMap
from persist_ros.msg import FieldState
from persist_ros.nodes.bringup.rviz import rviz_config
from persist_ros.nodes.support.conversions import packed
from persist_ros.nodes.support.quaternions import to_matrix
from persist_ros.nodes.view.colours import LEVELS, RATES, SPEEDS
from persist_ros.nodes.view.field import MAX_TILES, FieldView, Figure
from persist_ros.nodes.view.layout import PANEL_WIDTH, Layout
from persist_ros.nodes.view.plan import PlanView
from persist_ros.nodes.view.sheet import Sheet
from persist_ros.nodes.view.site import MAX_BLOCKS, draw_site
from test.sites import room
from test.tasks import SQUARE, simple_task

MAP = Header(frame_id="map")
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
        assert np.linalg.norm([turn.x, turn.y, turn.z, turn.w]) == pytest.approx(1)
        assert marker.color.a > 0
        assert len(marker.colors) in (0, len(marker.points))
        if marker.type in LINES:
            assert size.x > 0 and len(marker.points) >= 2
            assert marker.type != Marker.LINE_LIST or len(marker.points) % 2 == 0
        elif marker.type == Marker.TEXT_VIEW_FACING:
            assert 0 < size.x < size.z and marker.text  # x is the width of a space
        else:
            assert min(size.x, size.y, size.z) > 0
        groups.setdefault(marker.ns, []).append(marker)
    return groups


def lightness(color):
    return 0.2126 * color.r + 0.7152 * color.g + 0.0722 * color.b


def places(marker):
    """(k, 2) where RViz puts a marker's points."""
    origin, points = marker.pose.position, [(p.x, p.y, p.z) for p in marker.points]
    return (points @ to_matrix(marker.pose.orientation).T)[:, :2] + (origin.x, origin.y)


def texts(markers):
    return [marker.text for marker in markers if marker.text]


def field_markers(points, spacing, level, *robots, view=None, contacts=0):
    view = view or FieldView(points, spacing, Layout.around(points), 1.0)
    state = FieldState(header=MAP, levels=packed(level, "f"), peak=0.75, planned_peak=1.0)
    return view.markers(state, robots, contacts)


def test_a_running_team_is_drawn(ros, tmp_path):
    plans = ros.record(MarkerArray, "/plan/markers", LATCHED)
    fields, clouds = (
        ros.record(MarkerArray, "/field/markers"),
        ros.record(PointCloud2, "/field/cloud"),
    )
    states = ros.record(FieldState, "/field/state")
    ros.start_graph(scenarios.write(tmp_path, scenarios.team()), speedup=2)
    ros.wait_until(lambda: len(plans) > 1 and len(fields) > 5 and len(clouds) > 5)

    plan, field = drawn(plans[1]), drawn(fields[-1])  # sent again, for RViz's Reset
    (encounter,) = plan["encounters"]
    assert encounter.pose.position.x == pytest.approx(1, abs=0.1)
    assert "robots could collide" in texts(plan["legend"])
    route = plan["routes"][0]
    slowest = route.points[np.argmin([lightness(color) for color in route.colors])]
    assert slowest.y + route.pose.position.y > -0.6  # by a point that needs the time
    assert [disc.type for disc in field["field"]] == [Marker.CYLINDER] * 4
    assert texts(field["names"]) == ["r0", "r1"]
    shades = [outline.color for outline in field["footprints"]]
    assert shades == [course.colors[0] for course in plan["courses"]] and shades[0] != shades[1]

    cloud = clouds[-1]
    state = ros.wait_until(lambda: [s for s in states if s.header == cloud.header])[0]
    rows = np.frombuffer(cloud.data, "<f4").reshape(cloud.width, cloud.point_step // 4)
    assert [item.name for item in cloud.fields] == ["x", "y", "z", "intensity", "rgb"]
    assert rows[:, :2].tolist() == scenarios.team()["field"]["points"]
    assert rows[:, 3].tolist() == list(state.levels)
    assert np.isin(rows.view("<u4")[:, 4], LEVELS.packed).all()


def test_a_wide_footprint_stops_short_of_the_legend():
    points, outline = np.array([[0.0, 0.0], [10, 10]]), np.array([[8, 3], [20, 5], [8, 7.0]])
    robot = Figure("r", 0.5, Pose(10, 5, 0), [outline])
    (footprint,) = drawn(field_markers(points, None, [0, 0], robot))["footprints"]
    edge = Layout.around(points).panel(-PANEL_WIDTH / 2, 0)[0]
    assert places(footprint)[:, 0].max() == pytest.approx(edge)
    assert max(Polygon(outline).exterior.distance(Point(at)) for at in places(footprint)) < 1e-9


def test_a_shared_course_shows_the_colour_of_each_of_its_robots():
    task = simple_task(SQUARE, [[5, 0]], 0.001)
    task = replace(task, robots=tuple(replace(task.robots[0], name=name) for name in "ab"))
    plan = persist_ros.plan(task)
    markers = PlanView.prepare(task, plan, persist_ros.evaluate(task, plan.robots), MAP)
    assert len({lightness(shade) for shade in drawn(markers)["courses"][-1].colors}) == 2


@pytest.mark.parametrize(("side", "spacing"), [(20, (2.0, 2.0)), (400, (2.0, 2.0)), (400, None)])
def test_many_points_become_a_surface_that_hides_no_peak(side, spacing):
    points = 2.0 * np.indices((side, side)).reshape(2, -1).T + 5e6
    level = np.zeros(len(points))
    level[137] = 1.0
    (surface,) = drawn(field_markers(points, spacing, level))["field"]
    assert surface.type == Marker.CUBE_LIST
    assert min(len(points), 1000) <= len(surface.points) <= MAX_TILES
    centre = places(surface)[np.argmax([lightness(color) for color in surface.colors])]
    assert np.abs(centre - points[137]).max() <= surface.scale.x / 2
    unshaded_face = to_matrix(surface.pose.orientation) @ [0, -1, 0]
    assert unshaded_face == pytest.approx([0, 0, 1])


def test_larger_discs_lie_lower():
    discs = drawn(field_markers(np.array(SQUARE), None, [0.2, 0.9, 0.2, 0.5]))["field"]
    discs.sort(key=lambda disc: -disc.pose.position.z)
    assert (np.diff([disc.pose.position.z for disc in discs]) < -discs[0].scale.z).all()
    assert (np.diff([disc.scale.x for disc in discs]) >= 0).all()


def test_a_robot_is_named_with_its_state_and_removed_with_its_pose():
    points, level = np.array(SQUARE), np.zeros(4)
    view = FieldView(points, None, Layout.around(points), 1.0)
    robot = Figure("rover", 0.5, Pose(3.0, 4.0, 0.0), state="paused")
    shown = drawn(field_markers(points, None, level, robot, view=view, contacts=2))
    assert texts(shown["names"]) == ["rover: paused"]
    assert places(shown["names"][0])[:, 1].min() > places(shown["robots"][-1])[:, 1].max()
    assert {"peak so far: 0.75", "planned peak: 1", "collisions: 2"} < set(texts(shown["figures"]))

    later = field_markers(points, None, level, robot._replace(pose=None), view=view)
    removed = {marker.ns for marker in later.markers if marker.action == Marker.DELETE}
    assert removed == {"robots", "names", "figures"}


def test_the_plan_shows_the_site_the_stops_and_what_is_out_of_reach():
    points = [[5, 0], [10, 5], [5, 5]]
    task = simple_task(SQUARE, points, [0.02, 0.04, 0.01], stops=(Stop(0, 5, 20.0),))
    site = Site(room(14, 14, (6, 6, 7, 8), pose=(-2, -2, 0)), box(6, 6, 8, 8))
    task = replace(task, site=site, ignore_unreachable=True)
    plan = persist_ros.plan(task)
    evaluation = persist_ros.evaluate(task, plan.robots)
    shown = drawn(PlanView.prepare(task, plan, evaluation, MAP, learned=True))

    assert places(shown["unreachable"][0]) == pytest.approx(np.array([[5, 5]]))
    for group, corners in (("map", [4, 4, 5, 6]), ("keep-out zones", [6, 6, 8, 8])):
        spread = np.vstack([places(marker) for marker in shown[group]])
        assert [*spread.min(axis=0), *spread.max(axis=0)] == pytest.approx(corners)
    assert texts(shown["halts"]) == ["20 s"]
    assert texts(shown["scale"]) == ["2 m"]
    assert np.ptp(places(shown["scale"][0])[:, 0]) == pytest.approx(2)
    words = {"out of reach", "out of bounds", "stop", "learned production, per s"}
    assert words | {f"{plan.peak:.3g}", "2", "0.04"} < set(texts(shown["legend"]))


@pytest.mark.parametrize("side", [12, 400])
def test_a_turned_maps_walls_are_all_drawn_in_few_blocks(side):
    solid = np.random.default_rng(side).random((side, side)) < 0.3
    sheet = Sheet(MAP, Layout(-500, -500, 500, 500))
    draw_site(sheet, Site(SiteMap(~solid, solid, 0.5, (3.0, 1.0, np.pi / 2))))
    triangles = places(sheet.markers[0]).reshape(-1, 3, 2)
    assert len(triangles) <= 2 * MAX_BLOCKS
    walls = unary_union([Polygon(corners) for corners in triangles.round(6)])
    cells = np.argwhere(solid)[:100] + 0.5
    assert all(walls.contains(Point(3 - row / 2, 1 + column / 2)) for row, column in cells)
    assert side > 12 or walls.area == pytest.approx(solid.sum() / 4)


def test_rviz_sees_the_site_and_the_legend_before_a_route_is_designed():
    task = simple_task(SQUARE, [[100, 0], [140, 30]], footprint=Disk(1))
    task = replace(task, frame="site", robots=(replace(task.robots[0], path=None),))
    manager = yaml.safe_load(rviz_config(task))["Visualization Manager"]
    view = manager["Views"]["Current"]
    focus, half = view["Focal Point"], view["Distance"] * np.tan(np.radians(22.5))
    assert manager["Global Options"]["Fixed Frame"] == "site"
    assert view["Near Clip Distance"] == pytest.approx(view["Distance"] / 100)
    assert (abs(Layout.of(task).corners - (focus["X"], focus["Y"])) < (1.5 * half, half)).all()
    assert half < 30


@pytest.mark.parametrize("ramp", [LEVELS, SPEEDS, RATES])
def test_colours_can_be_told_apart_by_lightness_alone(ramp):
    assert (np.diff([lightness(color) for color in ramp.colours(np.linspace(0, 1, 16))]) > 0).all()
