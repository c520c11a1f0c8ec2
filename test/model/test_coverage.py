import numpy as np
import pytest

from persist_ros.model.coverage import Coverage, find_intervals
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.geometry.point_tree import PointTree
from persist_ros.model.path import Path
from test import dense
from test.tasks import CORRIDOR, SQUARE, circle, figure_eight, random_footprint, random_path


def find_coverage(path, footprint, tree):
    return Coverage.of(find_intervals(path, footprint, tree), len(tree.order))


def covered(vertices, footprint, point):
    return find_coverage(Path(vertices), footprint, PointTree(np.array([point], float))).intervals(
        0
    )


@pytest.mark.parametrize("seed", range(20))
def test_intervals_match_plain_geometry_on_random_scenes(seed):
    random = np.random.default_rng(seed)
    path, footprint = random_path(random), random_footprint(random)
    points = random.uniform(-3, 15, (40, 2))
    coverage = find_coverage(path, footprint, PointTree(points))
    for index, point in enumerate(points):
        expected = np.reshape(dense.intervals(path, footprint, point), (-1, 2))
        np.testing.assert_allclose(coverage.intervals(index), expected, atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_clustering_many_points_loses_nothing(seed):
    random = np.random.default_rng(seed)
    path, footprint = Path(figure_eight(8, 90)), random_footprint(random)
    points = random.uniform(-9, 9, (30_000, 2))
    coverage = find_coverage(path, footprint, PointTree(points))
    for index in random.choice(len(points), 12):
        expected = np.reshape(dense.intervals(path, footprint, points[index]), (-1, 2))
        np.testing.assert_allclose(coverage.intervals(index), expected, atol=1e-8)


def test_a_retraced_stretch_covers_a_point_twice():
    np.testing.assert_allclose(covered(CORRIDOR, Disk(5), [5, 4]), [[2, 8], [12, 18]])


def test_a_footprint_off_to_the_left_covers_one_way_only():
    left = Polygon([[-1, 1], [1, 1], [1, 3], [-1, 3]])
    np.testing.assert_allclose(covered(CORRIDOR, left, [3, 2]), [[2, 4]])
    np.testing.assert_allclose(covered(CORRIDOR, left, [3, -2]), [[16, 18]])


def test_the_two_prongs_of_a_fork_pass_in_turn():
    fork = Polygon([[-2, 0], [2, 0], [2, 2], [1, 2], [1, 1], [-1, 1], [-1, 2], [-2, 2]])
    np.testing.assert_allclose(covered(CORRIDOR, fork, [5, 1.5]), [[3, 4], [6, 7]])


@pytest.mark.parametrize("side", [1, -1])
def test_a_point_on_the_flank_of_a_polygon_is_covered(side):
    box = Polygon([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    np.testing.assert_allclose(covered(SQUARE, box, [5, side]), [[4, 6]])


def test_points_covered_always_and_never():
    np.testing.assert_allclose(covered(circle(), Disk(3), [0, 0]), [[0, Path(circle()).length]])
    assert not len(covered(circle(), Disk(1), [0, 0]))


def test_many_copies_of_one_point_are_all_covered_alike():
    coverage = find_coverage(Path(CORRIDOR), Disk(5), PointTree(np.tile([5.0, 4.0], (70, 1))))
    assert (coverage.counts == 2).all()
