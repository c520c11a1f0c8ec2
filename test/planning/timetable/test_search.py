"""Timetables for the reference teams, and for each way in which robots can meet."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from persist_ros import InfeasibleError, evaluate, load_task, plan, simulate
from persist_ros.model.robot import Basis, Limits, Speed, Stop
from persist_ros.model.settings.link import Link
from persist_ros.model.settings.plant import Plant
from persist_ros.model.timetable import Timing
from persist_ros.planning.course.acceleration import strain
from persist_ros.planning.planner import check
from persist_ros.planning.timetable.places import closest_approach
from test.planning.timetable.teams import crossing, crossing_pair, mostly_long, ring, robot, team
from test.tasks import figure_eight, reference, with_robots

THREE = Path(__file__).parents[3].parent / "shared/cases/robots/three_on_one_loop.yaml"
LIMITS = Limits(acceleration=1.0, yaw_rate=1.5)


def three_aircraft():
    task = reference("aerial")
    robots = [replace(task.robots[0], name=f"uav{index}") for index in range(3)]
    return replace(task, robots=robots, coordination="clock")


def wide_team():
    return replace(with_robots(reference("team"), size=30.0), coordination="clock")


def three_in_the_depot():
    if not THREE.exists():
        pytest.skip("the depot's map is not part of the project")
    return replace(load_task(THREE), coordination="clock")


TARGETS = [(three_in_the_depot, 28.0), (three_aircraft, 46.0), (wide_team, 14.52)]


@pytest.mark.parametrize(("scene", "most"), TARGETS)
def test_the_reference_teams_reach_their_peaks_and_stay_apart(scene, most):
    task = scene()
    planned = plan(task)
    assert planned.peak <= most
    assert closest_approach(task.robots, planned.robots).gap > task.robots[0].size
    cycles = [robot.period * robot.slot.laps for robot in planned.robots]
    assert cycles == pytest.approx([planned.robots[0].slot.cycle] * len(cycles), rel=1e-14)


@pytest.mark.long
@pytest.mark.parametrize("scene", [scene for scene, _ in TARGETS])
def test_the_controllers_deliver_those_peaks_with_no_collision(scene):
    task = scene()
    planned = plan(task)
    run = simulate(task, planned, duration=4 * planned.robots[0].slot.cycle)
    assert run.peak == pytest.approx(planned.peak, rel=0.02)
    assert (run.collisions, run.unstable) == (0, 0)


def test_robots_on_one_route_follow_evenly_in_the_order_listed_and_share_the_peak():
    task = team(*(robot(name, ring(), limits=LIMITS) for name in "abc"))
    planned = plan(task)
    period = planned.robots[0].period
    assert [r.phase for r in planned.robots] == pytest.approx(
        [0, period / 3, 2 * period / 3], abs=1e-4
    )
    assert planned.peak < planned.peak_if_clocks_lost / 3


def test_a_robot_can_drive_its_plan_at_its_top_pace():
    limits = Limits(acceleration=0.05)
    task = crossing_pair(limits=limits, speed=Speed(0.1, 0.5))
    production = np.r_[0.4, task.production[1:]]
    for robot_plan in plan(replace(task, production=production, timing=Timing(0.1, 0.2))).robots:
        hurried = robot_plan.speeds * robot_plan.slot.top_pace
        assert robot_plan.slot.top_pace == pytest.approx(1.25)
        assert (hurried <= robot_plan.max_speeds * (1 + 1e-6)).all()
        assert strain(hurried, np.diff(robot_plan.edges), limits.acceleration) <= 1 + 1e-5


def corridor():
    return team(
        robot("a", [[0, 0], [30, 0], [30, 3], [0, 3]], clearance=0.4),
        robot("b", [[0, 0], [0, -3], [30, -3], [30, 0]]),
    )


MEETINGS = {
    "a corridor driven both ways": corridor,
    "one route that crosses itself": lambda: team(*(robot(n, figure_eight(12)) for n in "ab")),
    "a stop on the crossing": lambda: team(
        robot("a", ring(), stops=(Stop(3, 4, 10.0),), limits=LIMITS), robot("b", ring(6))
    ),
    "a short route beside a long one": lambda: team(
        robot("a", ring(radius=20)), robot("b", ring(20, 0, 4), speed=Speed(1.0, 1.5))
    ),
    "a smooth basis": lambda: crossing_pair(basis=Basis("fourier", 7)),
    "another objective": lambda: replace(crossing_pair(), objective="robust"),
}


@pytest.mark.parametrize("name", mostly_long(MEETINGS, 3))
def test_bodies_keep_their_clearance_with_the_clocks_at_their_worst(name):
    task = replace(MEETINGS[name](), timing=Timing(clock_tolerance=1.0))
    one, other = plan(task).robots
    for error in np.linspace(-2.0, 2.0, 5):
        robots = one, replace(other, slot=other.slot.delayed(error, 0.0))
        assert closest_approach(task.robots, robots).gap >= (task.robots[0].clearance or 0.0)


def test_waits_widen_the_windows_and_the_peak_holds_for_them():
    task = crossing_pair(waits=4.0)
    planned = plan(task)
    for robot_plan in planned.robots:
        assert min(window.late for window in robot_plan.slot.windows) > 4.0
        assert robot_plan.period * (1 - 1 / robot_plan.slot.top_pace) >= 4.0 - 1e-6
    unheld = evaluate(with_robots(task, waits=0.0), planned.robots).peak
    assert planned.peak >= unheld + 4.0 * task.production.max() - 1e-9


@pytest.mark.long
def test_robots_that_are_held_up_for_their_waits_deliver_the_peak():
    task = crossing_pair(waits=4.0, limits=LIMITS, plant=Plant(hold_up=3.0))
    planned = plan(task)
    run = simulate(task, planned, duration=12 * planned.robots[0].slot.cycle)
    assert run.peak <= planned.peak and (run.collisions, run.unstable) == (0, 0)


def opposed(low=None, high=None):
    return team(
        robot("a", ring(), link=Link(altitude=low)),
        robot("b", ring()[::-1], link=Link(altitude=high), clearance=0.3),
    )


@pytest.mark.parametrize("heights", mostly_long([(10.0, 10.7), (None, None), (10.0, None)]))
def test_robots_that_must_meet_head_on_are_refused_with_the_place(heights):
    for attempt in (plan, check):
        with pytest.raises(InfeasibleError, match="keeps a and b apart near") as refusal:
            attempt(opposed(*heights))
        x, y = map(float, re.search(r"near \((.*), (.*)\)", str(refusal.value)).groups())
        assert math.hypot(x, y) == pytest.approx(5.0, abs=0.05)
        assert not refusal.value.diagnosis.proven


def test_robots_at_different_heights_need_no_windows():
    assert [robot.slot.windows for robot in plan(opposed(10.0, 10.9)).robots] == [(), ()]


def test_a_point_that_only_the_speed_in_hand_leaves_unserved_is_named():
    slow = robot("a", ring(), speed=Speed(0.1, 1.0))
    task = replace(team(slow), points=[[5.0, 0.0]], production=1.05, reserve=0.0)
    assert plan(replace(task, timing=Timing(speed_in_hand=0.0))).peak > 0
    with pytest.raises(InfeasibleError, match=r"point at \(5, 0\)[\s\S]*speed_in_hand"):
        plan(replace(task, timing=Timing(speed_in_hand=0.3)))


def test_fixed_speeds_that_fit_no_cycle_are_refused_with_the_remedy():
    fixed = {"speed": Speed(1.0, 1.0)}
    task = team(robot("a", ring(), **fixed), robot("b", ring(6, 0, 3.7), **fixed))
    with pytest.raises(InfeasibleError, match=r"Lower speed\.min"):
        plan(task)


@pytest.mark.long
def test_planning_again_gives_the_same_timetable():
    task, first = crossing()
    second = plan(task)
    assert [robot.slot for robot in first.robots] == [robot.slot for robot in second.robots]


def test_a_robot_with_time_to_spare_drives_evenly():
    far = robot("far", ring(40.0, radius=4.0), consumption=20.0)
    task = team(robot("near", ring()), far)
    task = replace(task, production=np.where(task.points[:, 0] > 20, 0.001, 0.02))
    speeds = plan(task).robots[1].speeds
    assert speeds.max() < 1.3 and np.ptp(speeds) < 1e-6
