import numpy as np
import pytest
from shapely.geometry import Point, Polygon

from persist_ros.model.geometry.intervals import Intervals
from persist_ros.model.geometry.sight import Sight
from persist_ros.model.site import Site
from test.rays import in_sight
from test.sites import random_site, room


def scene(seed):
    random = np.random.default_rng(seed)
    site = random_site(random)
    x, y, yaw = site.map.pose
    places = random.uniform(-1, 12, (140, 2)) @ [1, 1j] * np.exp(1j * yaw) + complex(x, y)
    return site, np.c_[places.real, places.imag], random


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_ray_casting(seed):
    site, places, _ = scene(seed)
    eyes, points = places[:40], places[40:]
    expected = np.array([in_sight(site.map, eye, points) for eye in eyes])
    assert 0.1 < expected.mean() < 0.9
    sight = Sight.of(site)
    assert (sight.table(eyes, points, 30) == expected).all()
    pairs = np.repeat(eyes, len(points), axis=0), np.tile(points, (len(eyes), 1))
    assert (sight.visible(*pairs) == expected.ravel()).all()


@pytest.mark.parametrize("seed", range(3))
def test_with_an_error_a_point_is_seen_from_all_round_the_eye(seed):
    site, places, _ = scene(seed)
    ring = np.exp(2j * np.pi * np.arange(24) / 24)
    ring, points, kept, best = 0.2 * np.c_[ring.real, ring.imag], places[8:], 0, 0
    for eye in places[:8]:
        if in_sight(site.map, eye, eye + 1.5 * ring).all():
            always = np.all([in_sight(site.map, other, points) for other in eye + ring], axis=0)
            seen = Sight.of(site).visible(eye, points, 0.2)
            assert not (seen & ~always).any()
            kept, best = kept + seen.sum(), best + always.sum()
    assert kept > 0.97 * best > 0


def test_the_outline_is_the_disk_less_the_shadows():
    sight = Sight.of(Site(room(10, 10, (6, 0, 6.5, 10))))
    outline = Polygon(sight.outline(5, 5, 2)).buffer(0)
    beyond = 4 * np.arccos(0.5) - np.sqrt(3)
    assert outline.area == pytest.approx(4 * np.pi - beyond, rel=0.01)
    assert not outline.contains(Point(6.2, 5))


def test_a_diagonal_wall_has_no_chinks_and_an_eye_in_a_wall_is_blind():
    site_map = room(2, 2, resolution=0.1)
    site_map.free[np.arange(20), np.arange(20)] = False
    sight = Sight.of(Site(site_map))
    assert not sight.visible([1.25, 0.75], [[0.75, 1.25], [0.55, 1.45]]).any()
    assert not sight.visible([1.05, 1.05], [[1.5, 0.5]]).any()


def test_intervals_are_joined_and_cut_point_by_point():
    def parts(*rows):
        points, starts, ends = np.transpose(rows)
        return points.astype(int), starts, ends

    union = Intervals.union(parts([1, 4, 6.0], [0, 2, 3], [1, 0, 2]), parts([1, 2, 3.0], [1, 5, 9]))
    assert np.transpose(union).tolist() == [[0, 2, 3], [1, 0, 3], [1, 4, 9]]
    rest = union.without(parts([1, 2, 5.0], [0, 0, 9], [2, 0, 1], [1, 6, 7]))
    assert np.transpose(rest).tolist() == [[1, 0, 2], [1, 5, 6], [1, 7, 9]]
