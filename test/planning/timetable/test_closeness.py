"""The boxes in which two courses come close, against sampling."""

import numpy as np
import pytest

from persist_ros.model.path import Path
from persist_ros.planning.timetable.closeness import find_boxes
from test.planning.timetable.teams import ring
from test.tasks import random_path


@pytest.mark.parametrize("seed", range(6))
def test_every_close_pair_of_places_is_in_a_box(seed):
    random = np.random.default_rng(seed)
    one, other, distance = random_path(random), random_path(random), random.uniform(0.3, 1.5)
    arcs = random.uniform(0, [one.length, other.length], (20_000, 2))
    apart = np.hypot(*(one.position_at(arcs[:, 0]) - other.position_at(arcs[:, 1])).T)
    boxes = find_boxes(one, other, distance)

    def is_boxed(pairs):
        within = [
            (own[:, 0] <= at[:, None]) & (at[:, None] <= own[:, 1])
            for own, at in zip(boxes, pairs.T, strict=False)
        ]
        return (within[0] & within[1]).any(axis=1)

    assert (apart < distance).any() and is_boxed(arcs[apart < distance]).all()
    assert not is_boxed(arcs[apart > 1.5 * distance][:2000]).any()


def test_lanes_just_far_enough_apart_share_nothing_however_long_they_are():
    lane = np.array([[0.0, 0.0], [5000.0, 0.0]])
    assert (
        find_boxes(Path(lane @ [[0.6, 0.8], [0, 0]]), Path([[-0.8, 0.6], [2999.2, 4000.6]]), 0.99)
        is None
    )


def test_each_crossing_is_a_region_of_its_own():
    assert set(find_boxes(Path(ring()), Path(ring(6.0)), 0.5).regions) == {0, 1}
