import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.site import Site
from test.sites import free_floor, random_site, room, true_gap


@pytest.mark.parametrize("seed", range(4))
def test_distances_and_gaps_are_shapelys_on_a_turned_map_with_polygons(seed):
    random = np.random.default_rng(seed)
    site = random_site(random)
    obstacles, floor = Obstacles.of(site), free_floor(site)
    low, high = np.reshape(floor.bounds, (2, 2))
    points = random.uniform(low - 1, high + 1, (20_000, 2))
    ends = points + random.normal(size=points.shape) * 10 ** random.uniform(-2, 1, (len(points), 1))
    distances = [true_gap(floor, Point(point)) for point in points[:300]]
    gaps = [true_gap(floor, LineString(line)) for line in zip(points[:300], ends, strict=False)]
    assert 50 < np.count_nonzero(gaps) < 250
    for count in (1, 20, 300, 20_000):  # few are tried against every edge, and many as a tree
        some = slice(min(count, 300))
        assert obstacles.distance(points[:count])[some] == pytest.approx(distances[some], abs=1e-9)
        found = obstacles.gaps(points[:count], ends[:count])
        assert found[some] == pytest.approx(gaps[some], abs=1e-9)


def test_a_body_that_fits_exactly_is_clear_and_a_millimetre_more_is_not():
    obstacles = Obstacles.of(Site(room(4, 3, (1, 0, 3, 1), (1, 1.7, 3, 3))))
    assert obstacles.is_clear((0.5, 1.35), (3.5, 1.35), 0.35)
    assert not obstacles.is_clear((0.5, 1.35), (3.5, 1.35), 0.351)
    assert not obstacles.is_clear((0.5, 0.5), (3.5, 0.5), 0.0)


def test_off_the_map_is_an_obstacle_but_far_from_a_keep_out_is_not():
    assert Obstacles.of(Site(room(4, 3))).distance([[-1, 1], [1e12, 0], [3.75, 1]]).tolist() == [
        0, 0, 0.25
    ]  # fmt: skip
    assert Obstacles.of(Site(keep_out=box(0, 0, 1, 1))).distance([[1001, 1]]).tolist() == [1000]


def test_an_empty_site_has_no_obstacles_and_a_full_one_no_room():
    assert Obstacles.of(Site()) is None
    full = Obstacles.of(Site(room(1, 1, (0, 0, 1, 1))))
    assert full.distance([[0.5, 0.5]]).tolist() == [0]
    assert full.distance(np.zeros((0, 2))).shape == (0,)
