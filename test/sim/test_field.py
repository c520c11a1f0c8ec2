import math

import numpy as np
import pytest

from persist_ros import evaluate
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.motion import Command, Pose
from persist_ros.sim.field import Field
from persist_ros.sim.unicycle import Unicycle
from test.events import history
from test.tasks import random_task

HERE = Pose(0.0, 0.0, 0.0)
POINTS = np.array([[0.0, 0.0], [5.0, 0.0]])


def test_consumption_adds_up_and_the_field_stops_at_zero():
    field = Field(POINTS, np.array([1.0, 1.0]), [(Disk(1), 0.75), (Disk(1), 0.75)])
    field.advance(4, [HERE, None], [HERE, None])
    assert field.level == pytest.approx([1, 4])
    field.advance(1, [HERE, HERE], [HERE, HERE])
    assert field.level == pytest.approx([0.5, 5])
    field.advance(9, [HERE, HERE], [HERE, HERE])
    assert field.level == pytest.approx([0, 14])


def test_a_point_passed_between_two_poses_counts_for_its_share():
    field = Field(POINTS, np.zeros(2), [(Disk(1), 2.0)])
    assert field.removal([Pose(1, 0, 0)], [Pose(11, 0, 0)]) == pytest.approx([0, 0.4])


def test_a_polygon_turns_with_the_robot():
    ahead = Polygon([[4, -1], [6, -1], [6, 1], [4, 1]])
    field = Field(POINTS, np.zeros(2), [(ahead, 1.0)])
    assert field.removal([HERE], [HERE]) == pytest.approx([0, 1])
    turned = Pose(5.0, 0.0, math.pi)
    assert field.removal([turned], [turned]) == pytest.approx([1, 0])


def test_noise_is_seeded_and_error_adds_to_the_production():
    fields = [Field(POINTS, np.ones(2), [], noise=0.5, error=0.25, seed=s) for s in (1, 1, 2)]
    for field in fields:
        for _ in range(1000):
            field.advance(0.1, [], [])
    assert fields[0].level.tolist() == fields[1].level.tolist() != fields[2].level.tolist()
    assert fields[0].level == pytest.approx([125, 125], abs=4)


@pytest.mark.parametrize("seed", range(4))
def test_stepping_from_poses_matches_the_simulation_of_events(seed):
    task, plans = random_task(seed, robots=2, points=10)
    field = Field.of(task, np.ones(10, dtype=bool))
    times = np.linspace(0, 60, 3001)
    arcs = [np.interp(times % plan.period, plan.times, plan.edges) for plan in plans]
    tracks = [
        np.c_[plan.path.position_at(own), plan.path.heading_at(own)]
        for plan, own in zip(plans, arcs, strict=True)
    ]
    poses = [[Pose(*track[step]) for track in tracks] for step in range(len(times))]
    for step in range(len(times) - 1):
        field.advance(0.02, poses[step], poses[step + 1])
    expected = [history(task, plans, point, 60)[1][-1] for point in range(10)]
    assert field.level == pytest.approx(expected, abs=0.01 * evaluate(task, plans).peak)


def test_the_unicycle_drives_exact_arcs_and_lags():
    prompt, slow = Unicycle(HERE), Unicycle(HERE, lag=0.5)
    prompt.step(Command(2.0, 1.0), math.pi / 2)
    assert prompt.pose == pytest.approx((2, 2, math.pi / 2))
    slow.step(Command(1.0, 0.0), 0.5)
    assert slow.velocity.linear == pytest.approx(1 - 1 / math.e)
    assert slow.pose.x == pytest.approx(0.5 / math.e)
