import math
from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LinearRing, Point, box

from persist_ros import InputError, plan
from persist_ros.model.footprint import Disk
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.model.robot import Basis, Limits, Speed, Zone
from persist_ros.model.site import Site
from persist_ros.planning.course import dubins
from persist_ros.planning.course.course import lay_course
from test.tasks import CORRIDOR, SQUARE, circle, random_task, reference, simple_task, with_robots

LIMITS = Limits(acceleration=0.5, yaw_rate=1.0, lateral_acceleration=0.8)
ROUTES = {
    "square": SQUARE,
    "corridor": CORRIDOR,
    "bent corridor": [[0, 0], [10, 0], [10, 6], [10, 0]],
    "spike": [[0, 0], [10, 0], [0, 0.5]],
    "hairpins": [[0, 0], [10, 0], [10, 0.2], [0, 0.2], [0, 0.4], [10, 0.4], [10, 3], [-2, 3]],
    "square in tiny steps": Path(SQUARE).position_at(np.arange(0, 40, 0.02)),
    "noisy recording": circle(5, 600) + np.random.default_rng(0).normal(5, 0.01, (600, 2)),
}


def assert_drivable(robot, speeds, path, edges):
    limits, centres = robot.limits, (np.diff(edges) + np.roll(np.diff(edges), -1)) / 2
    assert (
        abs(np.roll(speeds, -1) ** 2 - speeds**2) <= 2.0001 * limits.acceleration * centres
    ).all()
    at_vertices = speeds[np.searchsorted(edges, path.arcs[:-1], side="right") - 1]
    assert (at_vertices * abs(path.curvatures)).max() <= limits.yaw_rate * (1 + 1e-6)
    assert (at_vertices**2 * abs(path.curvatures)).max() <= limits.lateral_acceleration * 1.000001
    assert abs(path.turns).max() < math.radians(3.01)
    assert robot.speed.min <= speeds.min() <= speeds.max() <= robot.speed.max


@pytest.mark.parametrize("route", ROUTES)
def test_awkward_routes_are_rounded_and_the_deviation_is_true(route):
    task = simple_task(ROUTES[route], [[5, 0], [9, 0.5]], [0.1, 0.02], limits=LIMITS)
    result = plan(replace(task, ignore_unreachable=True))
    (own,) = result.robots
    assert_drivable(task.robots[0], own.speeds, own.path, own.edges)
    assert not [warning for warning in result.warnings if "conflict" in warning]
    paths = task.robots[0].path, own.path
    rings = [LinearRing(np.vstack([path.vertices, path.vertices[:1]] * 2)[:-1]) for path in paths]
    true = max(
        ring.distance(Point(place))
        for path, ring in zip(paths, rings[::-1], strict=True)
        for place in path.position_at(np.r_[path.arcs, np.linspace(0, path.length, 400)])
    )
    assert own.deviation == pytest.approx(true, abs=0.02)
    assert 0 < own.deviation < 0.3


@pytest.mark.parametrize("seed", range(40))
def test_any_scribble_becomes_drivable(seed):
    random = np.random.default_rng(seed)
    steps = random.normal(size=(random.integers(2, 25), 2))
    route = np.cumsum(steps * 10 ** random.uniform(-2, 1, (len(steps), 1)), axis=0)
    (robot,) = simple_task(route, [[0, 0]], limits=LIMITS).robots
    course = lay_course(robot, Site())
    assert not course.warnings
    assert_drivable(robot, course.fastest, course.path, course.edges)


@pytest.mark.parametrize("seed", range(30))
def test_a_dubins_path_joins_its_poses_within_the_radius(seed):
    random = np.random.default_rng(seed)
    start, end = (Pose(*random.uniform(-3, 3, 3)) for _ in range(2))
    ends = dubins.ahead(start, -1)[:2], dubins.ahead(end, 1)[:2]
    shortest, least = dubins.legs(start, end, 1.0)[0], dubins.bound(start, end, 1.0)
    assert least.angle <= shortest.angle + 1e-9 and least.length <= shortest.length + 1e-9
    path = Path([ends[0], *shortest.corners(), ends[1]])
    tangents = np.tan(abs(path.turns[1:-1]) / 2)  # what an arc of unit radius needs either side
    assert (path.lengths[1:-2] >= tangents[:-1] + tangents[1:] - 1e-9).all()
    assert path.headings[[0, -2]] == pytest.approx([start.yaw, end.yaw], abs=1e-5)


@pytest.mark.parametrize("objective", ["peak", "margin", "robust", "feasible"])
@pytest.mark.parametrize("robots", [1, 2])
@pytest.mark.parametrize("seed", range(2))
def test_every_objective_keeps_the_limits_alone_and_in_teams(objective, robots, seed):
    task, _ = random_task(seed, robots, load=(0.1, 0.5))
    task = with_robots(replace(task, ignore_unreachable=True), limits=LIMITS, cells=50)
    for robot, own in zip(task.robots, plan(task, objective).robots, strict=True):
        assert_drivable(robot, own.speeds, own.path, own.edges)


def test_a_very_noisy_recording_is_smoothed_and_not_crawled_along():
    route = circle(20, 3000) + np.random.default_rng(0).normal(0, 0.08, (3000, 2))
    course = lay_course(simple_task(route, [[0, 0]], limits=LIMITS).robots[0], Site())
    assert course.path.length == pytest.approx(40 * math.pi, rel=0.01)
    assert course.fastest.mean() > 1.5
    assert course.deviation < 0.45


def test_a_smooth_basis_keeps_the_limits_too():
    task = simple_task(SQUARE, [[5, 0]], 0.15, limits=LIMITS, basis=Basis("fourier", 21))
    (own,) = plan(task).robots
    assert_drivable(task.robots[0], own.speeds, own.path, own.edges)


def test_an_acceleration_limit_costs_the_survey_little():
    task = reference("aerial")
    assert plan(with_robots(task, limits=Limits(acceleration=1.5))).peak < 1.005 * plan(task).peak


def test_a_corner_past_the_tolerance_is_refused_by_its_place():
    route = [[0, 0], [10, 0], [10, 10], [-20, 1]]
    task = simple_task(route, [[5, 0]], limits=LIMITS, corner_tolerance=0.12)
    with pytest.raises(InputError, match=r"near \(-(19|20)\b.*corner_tolerance"):
        plan(task)
    assert plan(with_robots(task, corner_tolerance=0.3)).robots[0].deviation <= 0.3


def test_a_route_smaller_than_the_turning_circle_is_refused():
    task = simple_task(SQUARE, [[5, 0]], limits=Limits(yaw_rate=0.002), footprint=Disk(2))
    with pytest.raises(InputError, match="corner_tolerance"):
        plan(task)


@pytest.mark.parametrize("limits", [Limits(), LIMITS])
@pytest.mark.parametrize("where", [{"area": box(3.05, -1, 6.05, 1)}, {"along": (3.05, 6.05)}])
def test_a_zone_holds_at_every_place_in_it_and_not_far_beyond(where, limits):
    speed = Speed(0.2, 2.0, (Zone(**where, max=0.1),))
    (own,) = plan(simple_task(SQUARE, [[5, 10]], speed=speed, limits=limits, cells=200)).robots
    arcs = np.linspace(0, own.path.length, 8000, endpoint=False)
    x, y = own.path.position_at(arcs).T
    speeds = own.speeds[np.searchsorted(own.edges, arcs, side="right") - 1]
    assert speeds[(y < 1) & (x > 3.05) & (x < 6.05)].max() <= 0.1
    assert speeds[(y > 1) | (x < 2.8) | (x > 6.3)].min() >= 0.2


def test_a_zone_may_wrap_round_the_start_and_raise_the_limits():
    speed = Speed(0.2, 2.0, (Zone(along=(38, 2), min=2.5, max=3.0),))
    (own,) = plan(simple_task(SQUARE, [[5, 10]], speed=speed, cells=40)).robots
    assert np.flatnonzero(own.speeds > 2).tolist() == [0, 1, 38, 39]


def test_a_minimum_speed_out_of_reach_is_refused():
    speed = Speed(0.2, 0.5, (Zone(along=(4, 6), min=5, max=6),))
    with pytest.raises(InputError, match="acceleration"):
        plan(simple_task(SQUARE, [[5, 10]], speed=speed, limits=Limits(acceleration=0.1), cells=40))
