"""Designed routes, judged by the planner's exact figures and by shapely."""

from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LinearRing, Point, box

from persist_ros import InfeasibleError, InputError, evaluate, plan, simulate
from persist_ros.formats.places.lattice import fill_map, grid
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits, Robot, Speed, Stop
from persist_ros.model.settings.design import Design
from persist_ros.model.site import Site
from persist_ros.model.task import Task
from persist_ros.routing.designer import design
from test.routing.buildings import GUARD, SCRUBBER, building, copies, indoors
from test.sites import free_floor, random_site, room, true_gap

FLYER = Robot("flyer", None, Disk(2.0), 1e3, Speed(0.1, 1.0))
QUICK = Design(effort=0.15)
STRICT = {"ignore_unreachable": False, "trim": False}
long = pytest.mark.long


def field(width, height, *robots, production=1.0, spacing=1.0, **keys):
    points = grid(*(np.arange(0, size + 1e-9, spacing) for size in (width, height)))
    rates = production(points) if callable(production) else production
    return Task(points, rates, robots or (FLYER,), **{"design": QUICK, **keys})


def ring(robot):
    return LinearRing(robot.path.vertices)


def test_a_task_with_routes_is_left_alone():
    task = field(2, 2, replace(FLYER, path=Path([[0, 0], [2, 2]])))
    assert design(task) is task


def test_the_seed_decides_the_route():
    tasks = [field(8, 8, design=Design(0.05, seed)) for seed in (0, 0, 1)]
    first, again, other = (design(task).robots[0].path.vertices for task in tasks)
    assert np.array_equal(first, again) and not np.array_equal(first, other)


def test_a_slow_computer_chooses_the_same_routes_for_a_timetable():
    task = field(8, 6, *copies(FLYER, 2), coordination="clock", design=Design(0.02))
    hurried, patient = (design(replace(task, search_time=time)).robots for time in (0.0, 30.0))
    for one, other in zip(hurried, patient, strict=True):
        assert np.array_equal(one.path.vertices, other.path.vertices)


def test_the_time_limit_leaves_a_route_and_a_warning():
    result = plan(field(8, 8, design=Design(time_limit=0)))
    assert result.points == 81 and "design.time_limit" in result.warnings[0]


def test_a_busy_place_is_passed_more_often():
    task = field(12, 12, production=lambda p: np.where(np.hypot(*(p - 6).T) < 1.1, 8.0, 1.0))
    tour = design(replace(task, production=1.0)).robots
    assert (
        plan(replace(task, design=Design(0.1))).peak < 0.6 * plan(replace(task, robots=tour)).peak
    )


def test_sites_on_a_circle_are_visited_in_turn():
    angles = np.random.default_rng(0).permutation(40) * np.pi / 20
    points = 50 * np.column_stack([np.cos(angles), np.sin(angles)])
    task = Task(points, 1e-3, (replace(FLYER, footprint=Disk(0.05)),), design=QUICK)
    assert plan(task).robots[0].path.length == pytest.approx(4000 * np.sin(np.pi / 40), rel=2e-3)


@pytest.mark.parametrize("points", [[[3, 4]], [[0, 0], [0.1, 0]], [[0, 0], [9, 0], [20, 0]]])
@pytest.mark.parametrize("limits", [Limits(), Limits(0.5, 1.0)], ids=["free", "limited"])
def test_a_few_points_get_a_route_for_each_robot(points, limits):
    robots = copies(replace(FLYER, limits=limits), 2)
    assert plan(Task(points, 1.0, robots, design=Design(0.02))).points == len(points)


@pytest.mark.parametrize("seed", [1, *(pytest.param(k, marks=long) for k in (0, *range(2, 10)))])
def test_on_a_random_site_the_course_is_clear_and_serves_what_it_claims(seed):
    draw = np.random.default_rng(seed)
    site = random_site(draw)
    radius, sight = draw.uniform(1.2, 3), bool(seed % 2 == 0)
    robot = replace(GUARD, footprint=Disk(radius), sight=sight, size=draw.uniform(0.2, 0.6))
    robot = replace(robot, consumption=1e5)
    points = fill_map(site.map, 7, "map")
    rates = draw.uniform(0.5, 1, len(points))
    task = Task(points, rates, (robot,), ignore_unreachable=True, site=site, design=Design(0.05))
    result = plan(task)
    (driven,), floor = result.robots, free_floor(site)
    assert true_gap(floor, ring(driven)) >= robot.berth - 1e-6
    served = evaluate(task, result.robots).served
    assert served.sum() == result.points
    assert max(ring(driven).distance(Point(point)) for point in points[served]) <= radius
    # Any point at which the robot could stand is served.
    parts = floor.buffer(-1.3 * robot.berth)
    part = min(getattr(parts, "geoms", [parts]), key=lambda part: part.distance(ring(driven)))
    assert not any(part.contains(Point(point)) for point in points[~served])


@long
@pytest.mark.parametrize(("seed", "robot"), [(2, GUARD), (3, GUARD), (4, SCRUBBER)])
def test_a_route_through_rooms_is_delivered(seed, robot):
    spacing = robot.footprint.reach / 3 if robot.sight else 0.15
    task = indoors(building(seed, 10, 7), replace(robot, inset=0.02), spacing=spacing, effort=0.3)
    result = plan(task)
    observed = simulate(task, result)
    assert result.points > 0.9 * len(task.points)
    assert not observed.missed and not observed.wall_contacts


@pytest.mark.parametrize(
    "footprint",
    [Disk(0.4), Polygon([[0.1, -0.4], [0.4, -0.4], [0.4, 0.4], [0.1, 0.4]])],
    ids=["disk", "ahead"],
)
def test_a_brush_gets_straight_lanes_along_a_turned_room(footprint):
    robot = replace(SCRUBBER, footprint=footprint, limits=Limits())
    task = indoors(room(9, 4, pose=(0, 0, 0.5)), robot, spacing=0.1, effort=0.2)
    result = plan(task)
    route = result.robots[0].path
    along = np.abs(np.sin(route.headings - 0.5)) < 0.02
    assert result.points > 0.97 * len(task.points) and route.length < 1.4 * 36 / 0.8
    assert route.lengths[along].sum() > 0.7 * route.length


def test_a_brush_as_wide_as_the_body_and_its_clearance_serves_the_foot_of_the_walls():
    robot = replace(SCRUBBER, footprint=Disk(0.3), limits=Limits())
    task = indoors(building(0, 4, 3), robot, spacing=0.05, effort=0)
    served = evaluate(task, plan(task).robots).served
    at_foot = Obstacles.of(task.site).distance(task.points) < 0.03
    assert served[at_foot].mean() > 0.6 and served.mean() > 0.98


def test_the_route_passes_a_dock_and_a_stop_and_keeps_out_of_a_pond():
    robot = replace(FLYER, via=((-3.0, 4.0),), stops=(Stop(11, 9, 5.0),))
    pond = box(3, 3, 5, 5)
    (driven,) = plan(field(8, 8, robot, site=Site(keep_out=pond, declared=True))).robots
    assert ring(driven).distance(Point(-3, 4)) < 1e-9 < robot.berth <= ring(driven).distance(pond)
    assert sum(halt.seconds for halt in driven.halts) >= 5


@pytest.mark.parametrize("site", [Site(), Site(boundary=box(-3, -3, 13, 13), declared=True)])
def test_a_vehicle_with_a_turning_radius_can_drive_its_route(site):
    robot = replace(FLYER, footprint=Disk(1.2), limits=Limits(turning_radius=1.0))
    result = plan(field(10, 10, robot, site=site))
    assert result.points == 121 and not result.robots[0].halts
    assert np.abs(result.robots[0].path.curvatures).max() <= 1.01


@long
def test_a_faster_robot_takes_more_and_the_routes_keep_apart():
    fast = replace(FLYER, name="fast", speed=Speed(0.1, 3.0))
    result = plan(field(24, 12, FLYER, fast))
    slow, quick = result.robots
    assert quick.path.length > 2 * slow.path.length and ring(slow).distance(ring(quick)) >= 0.5
    assert result.peak < 0.35 * plan(field(24, 12)).peak


def test_a_designed_route_leaves_to_a_given_one_what_that_serves():
    given = replace(FLYER, name="given", path=Path([[1, 1], [4, 1], [4, 5], [1, 5]]))
    result = plan(field(12, 6, given, FLYER))
    assert result.points == 91 and result.robots[1].path.vertices[:, 0].min() > 5


@long
def test_on_a_clock_robots_share_a_ring_corridor():
    site_map = room(12, 12, (1.5, 1.5, 10.5, 10.5))
    task = indoors(site_map, *copies(GUARD, 2), spacing=0.5, effort=0.2, coordination="clock")
    first, second = design(task).robots
    assert first.path is second.path


def test_no_room_for_the_body_is_explained():
    with pytest.raises(InfeasibleError, match=r"no room for guard.*body of 3 m with 0\.05 m"):
        plan(indoors(room(6, 2), replace(GUARD, size=3.0)))


def test_a_split_site_is_explained_or_trimmed_or_given_two_robots():
    halves = room(7, 3, (4, 0, 4.1, 1.3), (4, 1.7, 4.1, 3))
    with pytest.raises(InfeasibleError, match=r"site is split.*give each part a robot"):
        plan(indoors(halves, effort=0.05, **STRICT))
    trimmed = plan(indoors(halves, effort=0.05))
    assert "site is split" in trimmed.warnings[0] and ring(trimmed.robots[0]).bounds[2] < 4
    both = indoors(halves, *copies(GUARD, 2), effort=0.05, **STRICT)
    assert plan(both).points == len(both.points)


def test_places_to_pass_must_have_room_and_be_joined():
    halves = room(7, 3, (4, 0, 4.5, 3))
    with pytest.raises(InputError, match=r"guard, via.*no room at \(4\.2, 1\).*nearest room"):
        plan(indoors(halves, replace(GUARD, via=((4.2, 1),))))
    with pytest.raises(InfeasibleError, match=r"joins \(1, 1\) and \(6, 1\)"):
        plan(indoors(halves, replace(GUARD, via=((1, 1), (6, 1)))))
