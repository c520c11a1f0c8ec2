"""Stops and turns on the spot, under the controller and on the plan's own timeline."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from persist_ros import plan
from persist_ros.control.timeline import Timeline
from persist_ros.model.robot import Limits, Speed, Stop
from persist_ros.sim.drivers import Ideal
from test.control.rig import DT, LIMITS, Rig, deliver, scrubbing
from test.tasks import simple_task

BOX = [[0, 0], [3, 0], [3, 2], [0, 2]]


@cache
def halting(limits=LIMITS, working=True, top=1.0, dead_end=False):
    task = simple_task(
        BOX[:2] if dead_end else BOX, [[1.5, 0]], limits=limits, speed=Speed(0.1, top),
        corner_tolerance=0.0, stops=(Stop(1.5, 0.0, 4.0, working),), cells=40,
    )  # fmt: skip
    return plan(task).robots[0]


def standing_at(rig, place, within=0.02):
    return DT * sum(math.dist(pose[:2], place) < within for pose in rig.poses)


@pytest.mark.parametrize(
    ("limits", "plant"),
    [
        (LIMITS, {}),
        (Limits(), {"lag": 0.0}),
        (LIMITS, {"lag": 0.4, "noise": 0.01, "latency": 0.2}),
        (LIMITS, {"base": "multicopter", "wind": (0.0, 0.02)}),
    ],
)
@pytest.mark.parametrize("dead_end", [False, True])
def test_a_lap_with_halts_takes_its_period_and_keeps_to_the_corners(limits, plant, dead_end):
    route = halting(limits, dead_end=dead_end)
    rig = Rig(route, **plant).run(2.1 * route.period)
    assert rig.status.lap_time == pytest.approx(route.period, rel=0.03)
    assert rig.errors(route.period).max() < (0.05 if plant else 0.01)
    assert set(rig.states[10:]) == {"tracking"} and not rig.status.concern
    speeds, yaw_rates = np.array(rig.commands).T
    assert abs(np.diff(speeds)).max() <= limits.acceleration * DT + 1e-9
    assert abs(yaw_rates).max() <= limits.yaw_rate


def test_a_brush_that_turns_on_the_spot_delivers_its_peak():
    task, result = scrubbing(corner_tolerance=0.0)
    assert len(result.robots[0].halts) == 4
    seen = deliver(task, result)
    assert seen.peak == pytest.approx(seen.planned_peak, rel=0.03) and not seen.unstable


def test_it_rests_for_the_seconds_of_a_stop_that_is_not_working():
    route = halting(working=False)
    rig = Rig(route).run(route.period)
    assert DT * rig.states.count("resting") == pytest.approx(4.0, abs=0.25)
    ideal, idle = Ideal(route), 0
    for time in np.arange(0, route.period, DT):
        pose = ideal.pose_at(time)
        idle += not ideal.working
        assert ideal.working or math.dist(pose[:2], (1.5, 0)) < 1e-6
    assert DT * idle == pytest.approx(4.0, abs=0.1)


@pytest.mark.parametrize("upset", ["pause", "new plan"])
def test_a_stop_is_neither_cut_short_nor_repeated(upset):
    route = halting(working=False)
    rig = Rig(route, noise=0.01)
    rig.run(route.period, until=lambda: rig.states[-1] == "resting").run(2)
    if upset == "pause":
        rig.controller.pause()
        rig.run(1)
        rig.controller.resume()
    else:
        rig.controller.set_trajectory(replace(route, speeds=0.9 * route.speeds))
    rig.run(2.5)
    rig.controller.set_trajectory(route)
    assert DT * rig.run(4).states.count("resting") == pytest.approx(4.0, abs=0.3)


def test_a_robot_that_is_still_off_its_course_goes_to_the_stop_before_it_stands():
    rig = Rig(halting(), pose=(1.2, -0.8, 0.0)).run(14)
    assert standing_at(rig, (1.5, 0), within=0.12) > 4


@pytest.mark.parametrize("limits", [LIMITS, Limits()])
def test_the_timeline_halts_on_time_and_turns_evenly(limits):
    route = halting(limits)
    timeline, ideal = Timeline(route), Ideal(route)
    middles = [timeline.time_at(arc) for arc in (route.edges[:-1] + route.edges[1:]) / 2]
    np.testing.assert_allclose(middles, (route.times[:-1] + route.rests + route.times[1:]) / 2)
    times = np.arange(-1, route.period + 1, 0.01)
    arcs = np.array([timeline.arc_at(time) for time in times])
    assert np.diff(arcs).min() > -1e-12
    assert abs(np.diff(arcs, 2)).max() <= limits.acceleration * 0.01**2 * 1.001
    yaws = np.unwrap([ideal.pose_at(time).yaw for time in times])
    assert abs(np.diff(yaws)).max() <= 1.0 * 0.01
