"""The parts of the search, each against a plain calculation."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from shapely.geometry import LineString

from persist_ros import evaluate
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits, Robot, Speed
from persist_ros.model.site import Site
from persist_ros.model.task import Task
from persist_ros.routing.draft.ordering import join_pieces
from persist_ros.routing.draft.tour import shortest_tour
from persist_ros.routing.exact import drive
from persist_ros.routing.ground.floor import Floor
from persist_ros.routing.ground.legs import fold, legs_through
from persist_ros.routing.ground.places import to_places, to_points
from persist_ros.routing.ground.roadmap import Roadmap
from persist_ros.routing.ground.turns import Turns
from persist_ros.routing.team.placing import place_robots
from test.sites import free_floor, random_site, room, true_gap
from test.tasks import SQUARE, robot_plan, simple_task, with_robots


def targets_of(task):
    (robot,) = task.robots
    (scout,) = place_robots(task, [robot], task.production > 0)
    return scout.targets(robot, *scout.thin(np.arange(len(task.points))))


def lap(vertices, speed):
    line = to_places(vertices).tolist()
    return legs_through([*line, line[0]], speed)


@pytest.mark.parametrize(
    "footprint", [Disk(2.5), Polygon([[0.5, -2], [3, -1], [3, 2], [0.5, 1]])], ids=["disk", "brush"]
)
def test_the_model_of_the_field_is_the_planners(footprint):
    draw = np.random.default_rng(0)
    vertices, points = draw.uniform(0, 10, (30, 2)), draw.uniform(0, 10, (200, 2))
    task = simple_task(vertices, points, draw.uniform(0.01, 0.1, 200), footprint=footprint)
    exact = evaluate(task, [robot_plan(vertices, 1.5)]).peaks
    balance = fold(lap(vertices, 1.5), targets_of(task))
    stable = np.isfinite(exact)
    assert 100 < stable.sum() < 200 and np.array_equal(balance.whole < 0, stable)
    assert balance.peaks()[stable] == pytest.approx(exact[stable], rel=1e-3)


@pytest.mark.parametrize("width", [400, 100, 20, 2])
def test_a_sharp_corner_costs_the_search_what_it_costs_the_planner(width):
    limits = Limits(acceleration=1.5, yaw_rate=0.5)
    robot = Robot("uav", None, Disk(133), 5.0, Speed(1.5, 15.0), limits=limits)
    task = Task(np.array([[0.0, 0.0], [400.0, 0.0]]), 0.01, (robot,))
    (scout,) = place_robots(task, [robot], task.production > 0)
    legs = lap(np.array([[0, 0], [400, 0], [400, width]]), robot.speed.max)
    expected = sum(leg.seconds for leg in legs) + Turns(robot, scout.floor).total(legs)
    problem = drive(task, robot, [leg.start for leg in legs]).problem
    assert expected == pytest.approx(problem.plans(problem.fastest)[0].period, rel=0.15)


@pytest.mark.parametrize("seed", range(4))
def test_a_small_tour_is_the_shortest(seed):
    places = to_places(np.random.default_rng(seed).random((8, 2)))
    distances = np.abs(places[:, None] - places)
    orders = np.array([(0, *rest) for rest in itertools.permutations(range(1, 8))])
    order = shortest_tour(distances, 50, random.Random(0))
    assert sorted(order) == list(range(8))
    shortest = distances[orders, np.roll(orders, 1, axis=1)].sum(axis=1).min()
    assert distances[order, np.roll(order, 1)].sum() == pytest.approx(shortest)


def test_lanes_are_joined_back_and_forth():
    floor = Floor.of(None, 0.3, to_places(SQUARE), 1.0)
    lanes = [[y * 1j, 10 + y * 1j] for y in (3, 0, 5, 1, 4, 2)]
    route = join_pieces(lanes, Roadmap(floor, 1.0), 10, random.Random(0))
    assert Path(to_points(route)).length == pytest.approx(6 * 10 + 2 * 5)


@pytest.mark.parametrize("seed", range(3))
def test_every_way_on_a_random_site_is_clear(seed):
    draw = np.random.default_rng(seed)
    site = random_site(draw)
    floor = Floor.of(Obstacles.of(site), 0.3, np.zeros(1, complex), 1.0)
    floor = floor.only(np.argmax(np.bincount(floor.parts[floor.free])))
    roadmap, shape = Roadmap(floor, 1.0), free_floor(site)
    ends = floor.nearest(draw.choice(floor.places, 60) + to_places(draw.normal(size=(60, 2))))
    for start, end in ends.reshape(-1, 2).tolist():
        line = LineString(to_points([start, *roadmap.way(start, end), end]))
        assert true_gap(shape, line) >= 0.3


def test_a_coarse_roadmap_finds_a_narrow_door():
    walls = (5, 0, 5.6, 3.1), (5, 3.8, 5.6, 9)  # the long way round is over the top
    site = Site(room(10, 10, *walls))
    roadmap = Roadmap(Floor.of(Obstacles.of(site), 0.3, np.zeros(1, complex), 1.0), 2.0)
    way = roadmap.way(2 + 1j, 8 + 1j)
    assert way and max(place.imag for place in way) < 5


def test_a_way_goes_round_a_long_wall_between_two_near_places():
    site = Site(room(10, 10, (5, 0, 5.2, 9)))
    roadmap = Roadmap(Floor.of(Obstacles.of(site), 0.3, np.zeros(1, complex), 1.0), 0.5)
    start, end = 4.5 + 1j, 5.7 + 1j
    line = LineString(to_points([start, *roadmap.way(start, end), end]))
    assert true_gap(free_floor(site), line) >= 0.3
    assert line.length == pytest.approx(17.4, rel=0.05)


def test_the_table_of_sight_hides_what_is_behind_a_wall():
    route = [[1, 1], [4, 1]]
    task = simple_task(route, [[2, 1.5], [2, 2.5]], footprint=Disk(3.0))
    task = with_robots(replace(task, site=Site(room(8, 4, (0, 2, 7, 2.1)))), sight=True)
    assert (fold(lap(route, 1.0), targets_of(task)).whole < 0).tolist() == [True, False]
