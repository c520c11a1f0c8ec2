"""Turns on the spot and stops: where they are laid, what they cost, and that they are delivered."""

import math
from dataclasses import replace
from pathlib import Path as File

import numpy as np
import pytest

from persist_ros import load_task, plan, simulate
from persist_ros.formats.scenario.loader import parse_task
from persist_ros.model.footprint import Disk
from persist_ros.model.path import Path
from persist_ros.model.robot import Basis, Limits, Robot, Speed, Stop, Zone
from persist_ros.model.site import Site
from persist_ros.planning.course.course import lay_course
from test.cli.command import SCENARIO, run, write
from test.sites import LANES, SHARED, needs_the_depot, room
from test.tasks import CORRIDOR, SQUARE, circle, simple_task

LIMITS = Limits(acceleration=0.5, yaw_rate=1.0)
HALL = Site(room(30, 30, pose=(-10, -10, 0)))


def lay(route, site=None, **changes):
    robot = Robot("robot", Path(route), Disk(1.5), 1.0, Speed(0.2, 1.0), LIMITS)
    return lay_course(replace(robot, **changes), site or Site())


def places(course):
    return course.path.position_at(course.edges[[halt.cell for halt in course.halts]])


def lap(course):
    return course.plan(course.fastest).period


def test_a_square_turned_on_the_spot_takes_the_time_that_physics_gives():
    course = lay(SQUARE, corner_tolerance=0, cells=400)
    assert places(course).tolist() == SQUARE and course.deviation == 0
    side = 10 / 1.0 + 1.0 / 0.5  # at top speed, and the loss in braking and setting off
    turn = math.pi / 2 / 0.85 + 2 * 0.15
    assert 4 * (side + turn) <= lap(course) <= 1.03 * 4 * (side + turn)
    assert not course.warnings


@pytest.mark.parametrize("cells", [1, 7, 100, 3000])
def test_the_robot_can_stop_in_half_of_each_cell_beside_a_halt(cells):
    route = [[0, 0], [10, 0], [10, 0.02], [5, 5]]
    course = lay(route, corner_tolerance=0, cells=cells, stops=(Stop(4, 0, 9),))
    beside = course.halted | np.roll(course.halted, -1)
    assert len(course.halts) == 5
    assert (course.max_speeds[beside] ** 2 <= 0.5 * course.lengths[beside] * (1 + 1e-9)).all()
    assert (course.min_speeds <= course.fastest).all()
    apart = abs(
        course.edges[:-1, None] - np.append(course.edges[:-1][course.halted], course.edges[-1])
    )
    assert (course.min_speeds[apart.min(axis=1) > 0.2 + course.lengths] == 0.2).all()


@pytest.mark.parametrize(
    ("site", "changes", "turns"),
    [
        (None, {"limits": Limits(acceleration=0.5)}, 0),  # it may be an aircraft
        (HALL, {"limits": Limits(acceleration=0.5)}, 4),
        (None, {"limits": Limits(acceleration=0.5), "footprint": Disk(0.3)}, 4),
        (HALL, {"limits": Limits()}, 0),
        (None, {"limits": Limits(), "corner_tolerance": 0}, 4),
        (HALL, {}, 0),
        (HALL, {"corner_tolerance": 0.01}, 4),
        (HALL, {"limits": Limits(turning_radius=1.0)}, 0),
    ],
)
def test_which_robots_turn_on_the_spot(site, changes, turns):
    assert len(lay(SQUARE, site, **changes).halts) == turns


def test_a_smooth_curve_needs_no_turns_and_the_noise_of_a_recording_gets_none():
    assert not lay(circle(), corner_tolerance=0).halts
    noisy = circle(5, 600) + np.random.default_rng(0).normal(0, 0.02, (600, 2))
    assert not lay(noisy, HALL, limits=Limits(acceleration=0.5)).halts


def test_a_dead_end_is_turned_in_by_whichever_way_is_quicker():
    brush = lay(CORRIDOR, HALL, footprint=Disk(0.3))
    assert abs(np.array([halt.turn for halt in brush.halts])) == pytest.approx([math.pi] * 2)
    sluggish = {"limits": Limits(0.1, 3.0), "speed": Speed(0.9, 1.0), "footprint": Disk(5)}
    looping = lay(CORRIDOR, HALL, **sluggish)
    assert not looping.halts
    assert lap(looping) < lap(lay(CORRIDOR, HALL, **sluggish, corner_tolerance=0))


def test_slow_arcs_give_way_to_turns_where_the_lap_is_then_quicker():
    brush = {"footprint": Disk(0.3), "speed": Speed(0.05, 1.0), "cells": 40}
    turning, rounded = lay(SQUARE, **brush), lay(SQUARE, **brush, size=0.2)
    assert (len(turning.halts), len(rounded.halts)) == (4, 0)
    assert lap(turning) < lap(rounded)


def test_a_stop_adds_its_seconds_to_the_lap():
    plain = lay(circle(5), limits=Limits())
    course = lay(circle(5), limits=Limits(), stops=(Stop(0, 5.1, 20, working=False),))
    assert lap(course) == pytest.approx(lap(plain) + 20)
    assert places(course) == pytest.approx(np.array([[0, 5]]), abs=0.01)
    assert not course.halts[0].working


@pytest.mark.parametrize("at", [(0, 0), (0.03, 0), (0.2, 0), (0, 0.3), (10, 0), (9.7, 0), (5, 10)])
@pytest.mark.parametrize("limits", [LIMITS, Limits(acceleration=0.5), Limits()])
def test_a_stop_is_made_at_its_place_though_that_is_in_a_corner(at, limits):
    course = lay(SQUARE, limits=limits, stops=(Stop(*at, 20),))
    (stop,) = (index for index, halt in enumerate(course.halts) if halt.seconds >= 20)
    assert places(course)[stop] == pytest.approx(at, abs=0.03)
    assert course.fastest.min() > 0.05


def test_a_stop_on_a_route_that_passes_twice_is_made_on_the_way_out_and_a_second_coming_back():
    def headings(*stops):
        course = lay(CORRIDOR, stops=stops)
        stood = sorted((halt.seconds, halt.cell) for halt in course.halts if not halt.turn)
        return [course.path.tangents[course.path.segment_at(course.edges[c])][0] for _, c in stood]

    assert headings(Stop(4, 0, 5)) == pytest.approx([1])
    assert headings(Stop(4, 0, 5), Stop(4, 0, 9)) == pytest.approx([1, -1])


def test_a_zone_along_a_corridor_stays_on_its_own_pass():
    course = lay(CORRIDOR, speed=Speed(0.2, 1.0, (Zone(along=(2, 4), max=0.1),)))
    slow = course.edges[:-1][course.max_speeds <= 0.1]
    assert np.cos(course.path.heading_at(slow)) == pytest.approx(1)
    assert 1.8 < np.ptp(course.path.position_at(slow)[:, 0]) < 2.3


def test_a_car_stands_as_near_to_a_stop_in_a_corner_as_it_can_and_says_so():
    course = lay(SQUARE, limits=replace(LIMITS, turning_radius=1.0), stops=(Stop(10, 0, 5),))
    assert [halt.turn for halt in course.halts] == [0]
    assert "stands 0.42" in course.warnings[0]


@pytest.mark.parametrize("basis", ["fourier", "gaussian"])
def test_a_smooth_basis_goes_with_halts(basis):
    task = simple_task(SQUARE, [[5, 0]], 0.1, limits=LIMITS, corner_tolerance=0, basis=Basis(basis))
    assert len(plan(task).robots[0].halts) == 4


def test_a_stop_off_the_route_exits_2_with_the_place_and_the_remedy(capsys, tmp_path):
    file = write(tmp_path, SCENARIO + "    stops: [{at: [4, 2], seconds: 20}]\n")
    status, _, err = run(capsys, "plan", file)
    assert status == 2
    assert "line 11, robots[0].stops[0]: (4, 2) is 2 m off the route" in err
    assert "nearest place on it, (4.00, 0.00)" in err


def assert_delivered(task, turns, laps):
    planned = plan(task)
    (own,) = planned.robots
    assert sum(halt.turn != 0 for halt in own.halts) == turns
    result = simulate(task, planned, duration=laps * own.period)
    assert result.peak == pytest.approx(planned.peak, rel=0.03)
    assert (result.unstable, result.wall_contacts) == (0, 0)


def test_a_scrubber_that_turns_on_the_spot_delivers_its_peak():
    assert_delivered(parse_task(LANES, File("lanes.yaml")), turns=8, laps=4)


@pytest.mark.long
@needs_the_depot
def test_the_depots_scrubber_with_no_yaw_rate_turns_on_the_spot_and_delivers_its_peak():
    assert_delivered(load_task(SHARED / "spot_turns.yaml"), turns=28, laps=4)
