"""Contacts between simulated bodies, and starting them apart."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from persist_ros import simulate
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.site import Site
from persist_ros.sim.collisions import Collisions, starting_moments
from persist_ros.sim.drivers import starting_pose
from test.planning.timetable.teams import crossing, shared_route
from test.sites import room


def watched(frames, altitudes=None, obstacles=None):
    collisions = Collisions.of_bodies("ab", [1.0, 0.5], altitudes, obstacles)
    for time, poses in enumerate(frames):
        collisions.observe(time, poses)
    return collisions


def test_a_pass_between_two_observations_is_seen():
    collisions = watched([[(-5, 0), (5, 0.5)], [(5, 0), (-5, 0.5)]])
    assert (collisions.count, collisions.least_gap) == (1, pytest.approx(-0.25))
    assert collisions.describe().startswith("1 collision; the first was of a and b")


def test_a_contact_counts_once_however_long_it_lasts():
    gaps = [3.0] + [0.5] * 600 + [3.0, 3.0, 0.5]
    assert watched([(0, 0), (gap, 0)] for gap in gaps).count == 2


def test_different_heights_and_unknown_poses_are_no_contact():
    assert watched([[(0, 0), (0, 0)]], [10.0, 11.0]).count == 0
    assert watched([[(0, 0), (0, 0)]], [10.0, None]).count == 1
    collisions = watched([[(0, 0), (-5, 0)], [(0, 0), None], [(0, 0), (5, 0)]])
    assert collisions.describe() == "No collisions; the least gap between bodies was 4.25 m."


def test_contacts_with_walls_are_counted_apart():
    walls = Obstacles.of(Site(map=room(10, 10)))
    collisions = watched(([(x, 5), (8, 8)] for x in (3, 0.4, 0.3, 3, 0.4)), obstacles=walls)
    assert (collisions.count, collisions.wall_contacts) == (0, 2)


def test_robots_on_one_route_start_in_a_queue_or_in_their_slots():
    task, planned = shared_route()
    due = [robot.slot.due(5.0) for robot in planned.robots]
    assert starting_moments(task.robots, planned.robots, 5.0) == due
    plain = [replace(robot, slot=None) for robot in planned.robots]
    moments = starting_moments(task.robots, plain)
    poses = list(map(starting_pose, plain, moments))
    assert moments[0] == 0 and moments[1] > moments[2] > plain[0].period / 2
    assert min(math.dist(a[:2], b[:2]) for a, b in itertools.combinations(poses, 2)) >= 1.4


def test_simulate_counts_the_collisions_of_robots_that_reach_a_crossing_together():
    task, planned = crossing()
    plain = replace(planned, robots=tuple(replace(robot, slot=None) for robot in planned.robots))
    phases = []
    for robot in plain.robots:
        arcs, distances = robot.path.project(3.0, 4.0)
        moment = np.interp(arcs[distances.argmin()], robot.edges, robot.times)
        phases.append((moment - 15.0) / robot.period % 1)
    assert simulate(task, plain, duration=15.0, phases=phases).collisions >= 1
