"""The course keeps the body clear wherever the route did."""

import math
import re
from dataclasses import replace
from pathlib import Path as File

import numpy as np
import pytest
from shapely.geometry import box

from persist_ros import InputError, load_task, plan
from persist_ros.formats.scenario.loader import parse_task
from persist_ros.model.footprint import Disk
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits, Robot, Speed
from persist_ros.model.site import Site
from persist_ros.planning.course.acceleration import strain
from persist_ros.planning.course.course import lay_course
from test.sites import SHARED, clear_route, course_gap, needs_the_depot, random_site, room

CASES = File(__file__).parent / "cases"
LIMITS = Limits(acceleration=0.5, yaw_rate=1.0, lateral_acceleration=0.5)
BLOCK = Site(room(16, 16, (5, 5, 11, 11)))
ROUND_THE_BLOCK = Path([[4.65, 4.65], [11.35, 4.65], [11.35, 11.35], [4.65, 11.35]])


def guard(route, **changes):
    return replace(Robot("guard", route, Disk(8), 1.0, Speed(0.1, 1.5), LIMITS), **changes)


def random_course(seed):
    """A route that shaves obstacles, for a robot that spins, is recorded, or steers like a car."""
    random = np.random.default_rng(seed)
    site, size, kind = random_site(random), random.uniform(0.2, 0.6), seed % 4
    route = clear_route(random, Obstacles.of(site), size / 2)
    if kind == 2:
        places = route.position_at(np.arange(0, route.length, 0.05))
        route = Path(places + random.normal(0, 0.01, places.shape))
        size = 2 * course_gap(site, route)
    limits = replace(LIMITS, turning_radius=random.uniform(0.1, 0.4) * (kind == 3))
    speed = Speed(random.uniform(0.05, 0.3), random.uniform(0.6, 2.0))
    robot = Robot(
        "robot", route, Disk(10 ** random.uniform(-0.5, 1)), 1.0, speed, limits, size=size
    )
    return site, replace(robot, corner_tolerance=0.05 if kind == 1 else None)


@pytest.mark.parametrize(
    "seed", [*range(16), *(pytest.param(seed, marks=pytest.mark.long) for seed in range(16, 300))]
)
def test_on_a_random_map_the_course_is_clear_and_can_be_driven(seed):
    site, robot = random_course(seed)
    try:
        course = lay_course(robot, site)
    except InputError as error:
        assert robot.limits.turning_radius and "the corner near" in str(error)
        return
    path = course.path
    assert course_gap(site, path) >= robot.berth - 2e-6
    corners = abs(path.turns) > math.radians(3.04)
    assert [halt.turn for halt in course.halts] == path.turns[corners].tolist()
    assert course.edges[:-1][course.halted].tolist() == path.arcs[:-1][corners].tolist()
    assert strain(course.fastest, course.lengths, 0.5, course.halted) <= 1 + 1e-9
    assert course.deviation <= (robot.corner_tolerance or robot.footprint.reach) + 1e-6
    if robot.limits.turning_radius:
        assert not course.halts
        assert abs(path.curvatures).max() * robot.limits.turning_radius <= 1.01


@pytest.mark.parametrize(
    "file",
    [
        CASES / "corner_in_wall_office.yaml",
        pytest.param(SHARED / "corner_in_wall.yaml", marks=needs_the_depot),
    ],
    ids=lambda file: file.stem,
)
def test_a_released_scenario_with_a_map_is_rounded_clear_of_it(file):
    task = load_task(file)
    (robot,) = task.robots
    assert course_gap(task.site, lay_course(robot, Site()).path) == 0
    (own,) = plan(task).robots
    assert course_gap(task.site, own.path) >= 0.3
    assert own.deviation > 0.5 and not own.halts
    assert (own.berth, own.obstacles.map) == (0.3, task.site.map)


def test_an_arc_that_cannot_be_tight_enough_becomes_a_turn_on_the_spot():
    route = Path([[4.7, 4.7], [11.3, 4.7], [11.3, 11.3], [4.7, 11.3]])
    lane = replace(BLOCK, boundary=box(4.4, 4.4, 11.6, 11.6))
    assert not lay_course(guard(route, size=0.6), lane).halts
    course = lay_course(guard(route, size=0.6, speed=Speed(0.6, 1.5)), lane)
    assert [halt.turn for halt in course.halts] == pytest.approx([math.pi / 2] * 4)


def test_a_car_swings_wide_where_there_is_room_and_is_refused_where_there_is_none():
    car = guard(ROUND_THE_BLOCK, limits=replace(LIMITS, turning_radius=1.5))
    course = lay_course(car, BLOCK)
    assert course_gap(BLOCK, course.path) >= 0.25
    assert course.deviation < 0.7 and not course.halts
    assert abs(course.path.curvatures).max() <= 1 / 1.5
    with pytest.raises(InputError, match=r"corner near \((4.65|11.35), .*turning_radius"):
        lay_course(car, replace(BLOCK, boundary=box(4.3, 4.3, 11.7, 11.7)))


def test_a_recording_is_smoothed_less_where_it_passes_a_corner_of_a_wall():
    places = ROUND_THE_BLOCK.position_at(np.arange(0, ROUND_THE_BLOCK.length, 0.03))
    robot = guard(Path(places + np.random.default_rng(0).normal(0, 0.02, places.shape)))
    assert course_gap(BLOCK, lay_course(robot, Site()).path) < 0.25
    course = lay_course(robot, BLOCK)
    assert course_gap(BLOCK, course.path) >= 0.25 - 2e-6
    assert course.path.length < ROUND_THE_BLOCK.length and not course.halts


def test_a_route_that_is_too_close_is_taken_no_closer():
    course = lay_course(guard(ROUND_THE_BLOCK, size=1.0), BLOCK)
    assert "passes 0.35 m from an obstacle" in course.warnings[0]
    assert course_gap(BLOCK, course.path) == pytest.approx(0.35)


def test_a_body_that_hits_a_wall_is_warned_of_and_refused_once_the_site_is_written():
    place = r"passes 0.05 m from an obstacle at \(6.00, 5.95\), and a body 0.6 m wide"
    task = load_task(CASES / "body_hits_wall.yaml")
    (warning,) = task.warnings
    assert re.search(place, warning) and warning in plan(task).warnings
    text = (CASES / "body_hits_wall.yaml").read_text()
    for more in ("site: {}\n", "    clearance: 0\n"):
        with pytest.raises(InputError, match=rf"line 7, robots\[0\].path: {place}"):
            parse_task(text + more, CASES / "more.yaml")
    with pytest.raises(InputError, match=f"robot guard, path: {place}"):
        plan(replace(task, site=replace(task.site, declared=True)))


def test_hundreds_of_lanes_that_end_at_exactly_their_clearance_are_laid():
    lanes = [[0.35 + 0.45 * (i // 2), (1.0, 11.65)[(i + 1) // 2 % 2]] for i in range(200)]
    route, site = Path([*lanes, [lanes[-1][0], 0.35], [0.35, 0.35]]), Site(room(46, 12))
    robot = guard(route, footprint=Disk(0.3), size=0.6, clearance=0.05)
    course = lay_course(robot, site)
    assert course_gap(site, course.path) >= 0.35 - 2e-6
    assert not course.warnings
