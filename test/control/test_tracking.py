import math
from dataclasses import replace

import numpy as np
import pytest

from persist_ros import plan
from persist_ros.control.controller import State
from persist_ros.control.timeline import Timeline
from persist_ros.model.motion import Pose
from persist_ros.model.robot import Limits, Speed
from test.control.drive import DT, Bench
from test.tasks import CORRIDOR, SQUARE, circle, figure_eight, robot_plan, simple_task

LIMITS = Limits(acceleration=0.5, yaw_rate=1.0, lateral_acceleration=0.4)


def drivable(route, **robot):
    return plan(simple_task(route, [[5, 0]], 0.2, limits=LIMITS, **robot)).robots[0]


def advance(log, route):
    """The metres gained along the route in each step."""
    return (np.diff(log.arcs) + route.path.length / 2) % route.path.length - route.path.length / 2


@pytest.mark.parametrize("speeds", [0.2, 0.5, 1.0, [0.2, 1.0, 0.2, 0.6, 1.0, 0.3]])
def test_a_lagging_unicycle_stays_within_5_cm_of_a_circle(speeds):
    bench = Bench(robot_plan(circle(2.0), speeds), pose=(2.3, -0.2, 0.5), lag=0.15)
    bench.run(15)
    assert bench.run(70).errors.max() < 0.05
    assert bench.status.laps >= 1


@pytest.mark.parametrize("yaw", np.linspace(-math.pi, math.pi, 8, endpoint=False))
@pytest.mark.parametrize("place", [(2, 0), (0, 3), (-0.8, 0.3)])
def test_it_starts_from_rest_near_the_path_facing_any_way(place, yaw):
    route = robot_plan(circle(2.0), 0.5, LIMITS)
    bench = Bench(route, pose=(*place, yaw), lag=0.15)
    start = bench.run(16)
    assert start.errors.max() < start.errors[0] + 0.05
    later = bench.run(4)
    assert later.errors.max() < 0.02
    assert advance(later, route).sum() == pytest.approx(2.0, rel=0.03)


@pytest.mark.parametrize(
    "route", [figure_eight(), CORRIDOR, SQUARE, [[0, 0], [9, 0], [4, 0], [4, 5]]]
)
@pytest.mark.parametrize("lag", [0.0, 0.15])
def test_it_keeps_its_branch_where_the_path_crosses_or_retraces_itself(route, lag):
    route = robot_plan(route, [0.5, 1.0, 0.4])
    bench = Bench(route, lag=lag, noise=0.005)
    log = bench.run(3.3 * route.period)
    assert -0.05 < advance(log, route).min() <= advance(log, route).max() < 0.15
    assert bench.status.laps == 3
    assert bench.status.lap_time == pytest.approx(route.period, rel=0.04)  # with instant turns
    assert log.errors.max() < 0.4


@pytest.mark.parametrize("share", [0.0, 0.5])
def test_at_a_crossing_it_starts_on_the_branch_that_it_faces(share):
    route = robot_plan(figure_eight(), 0.5)
    arc = share * route.path.length
    log = Bench(route, pose=(0.02, -0.01, route.path.heading_at(arc) + 0.2)).run(3)
    assert log.arcs[-1] == pytest.approx(arc + 1.3, abs=0.2)


@pytest.mark.parametrize("route", [SQUARE, CORRIDOR])
def test_commands_keep_every_limit_from_a_bad_start(route):
    route = drivable(route)
    log = Bench(route, pose=(3, -1.5, 2.5), lag=0.15, noise=0.005).run(1.5 * route.period)
    assert 0 <= log.linear.min() < log.linear.max() <= 2.0
    assert abs(log.angular).max() <= LIMITS.yaw_rate
    assert abs(log.angular * log.linear).max() <= LIMITS.lateral_acceleration + 1e-9
    assert abs(np.diff(log.linear)).max() <= LIMITS.acceleration * DT + 1e-9
    assert log.errors[-1000:].max() < 0.15


@pytest.mark.parametrize("route", [SQUARE, CORRIDOR])
def test_a_drivable_plan_is_driven_on_time(route):
    route = drivable(route)
    bench = Bench(route)
    assert bench.run(2.2 * route.period).errors.max() < 0.03
    assert bench.status.lap_time == pytest.approx(route.period, rel=0.005)


def test_a_crawling_robot_gets_round_a_tiny_turn_despite_noise_and_delay():
    task = simple_task([[0, 0], [2, 0]], [[1, 0]], limits=LIMITS, speed=Speed(0.02, 0.2))
    (route,) = plan(replace(task, robots=[replace(task.robots[0], corner_tolerance=0.03)])).robots
    bench = Bench(route, lag=0.1, noise=0.005, delay=2)
    assert bench.run(2.4 * route.period).errors.max() < 0.05
    assert bench.status.lap_time == pytest.approx(route.period, rel=0.1)


def test_a_slow_stream_of_poses_is_enough():
    bench = Bench(robot_plan(circle(2.0), 1.0), lag=0.15)
    bench.run(10, pose_every=5)
    assert bench.run(30, pose_every=5).errors.max() < 0.02
    assert bench.status.lap_time == pytest.approx(bench.plan.period, rel=0.01)


def test_lookahead_makes_up_for_a_lagging_base():
    route = drivable(SQUARE)
    plain, ahead = (Bench(route, lag=0.3, lookahead=s).run(route.period) for s in (0.0, 0.3))
    assert ahead.errors.max() < 0.6 * plain.errors.max()


@pytest.mark.parametrize("cause", ["pause", "hold"])
def test_it_resumes_at_a_crossing_on_its_branch_with_no_rush(cause):
    route = robot_plan(figure_eight(), 0.6, Limits(acceleration=0.5))
    bench = Bench(route, lag=0.1)
    while not bench.run(DT).arcs[-1] > route.path.length / 2 - 0.06:
        pass
    if cause == "pause":
        bench.controller.pause()
        assert not bench.run(20).linear.any()
        bench.robot.pose = bench.robot.pose._replace(yaw=route.path.headings[0])  # the other branch
        bench.controller.resume()
    else:
        assert bench.run(20, held=True).linear[-1] == pytest.approx(0.15, abs=0.01)
        assert bench.status.state is State.HELD
    log = bench.run(12)
    assert bench.status.state is State.TRACKING
    assert log.arcs[0] == pytest.approx(route.path.length / 2, abs=0.1)
    assert advance(log, route).sum() > 4
    assert log.linear.max() <= 0.6 + 1e-9
    assert np.diff(log.linear).max() <= 0.5 * DT + 1e-9
    assert log.errors.max() < 0.05


def test_a_localisation_correction_brings_it_back_to_its_own_lane():
    bench = Bench(robot_plan([[0, 0], [20, 0], [20, 0.6], [0, 0.6]], 0.5))
    bench.run(5)
    x, y, yaw = bench.robot.pose
    bench.robot.pose = Pose(x + 0.5, y + 0.4, yaw)
    assert bench.run(10).places[-1] == pytest.approx([x + 5.4, 0], abs=0.15)


def test_a_robot_carried_elsewhere_goes_on_from_there():
    bench = Bench(robot_plan(circle(2.0), 0.5), max_distance=10.0)
    bench.run(3)
    bench.controller.pause()
    bench.run(1)
    bench.robot.pose = Pose(-2.0, 0.0, 0.0)
    bench.controller.resume()
    assert bench.run(10).errors.max() < 0.05


def test_a_new_plan_is_adopted_smoothly_on_the_same_branch():
    route = robot_plan(figure_eight(), 0.4)
    bench = Bench(route)
    while not bench.run(DT).arcs[-1] > route.path.length / 2:
        pass
    bench.controller.set_trajectory(robot_plan(np.roll(figure_eight(), 120, axis=0), 1.0))
    log = bench.run(4)
    assert abs(np.diff(log.linear, prepend=0.4)).max() < 0.1
    assert log.linear[-1] == pytest.approx(1.0, abs=0.01)
    assert log.errors.max() < 0.02


def test_the_timeline_is_on_schedule_in_mid_cell_and_within_the_acceleration():
    route = drivable(SQUARE)
    timeline = Timeline(route)
    middles = [timeline.time_at(arc) for arc in (route.edges[:-1] + route.edges[1:]) / 2]
    np.testing.assert_allclose(np.diff(middles), np.diff(route.times[:-1] + route.times[1:]) / 2)
    times = np.arange(-5, 2 * route.period, 0.01)
    arcs = [timeline.arc_at(time) for time in times]
    np.testing.assert_allclose([timeline.time_at(arc) for arc in arcs], times, atol=1e-9)
    assert abs(np.diff(arcs, 2)).max() <= LIMITS.acceleration * 0.01**2 * 1.001
