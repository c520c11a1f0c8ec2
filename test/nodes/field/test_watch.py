"""When a field counts as steady, and what it keeps over a replan. No ROS is needed."""

import numpy as np

from persist_ros.nodes.field.watch import FieldWatch, carry_over


def watch_levels(levels, started=True):
    """Watch one point, whose planned peak is 1, with ten levels to a lap."""
    watch = FieldWatch(np.array([0.01]), np.array([1.0]), period=10.0, tolerance=0.1)
    for level in levels:
        watch.update(np.array([level]), 1.0, started)
    return watch


LAP = np.linspace(1, 0, 10).tolist()


def test_a_high_start_is_forgotten_once_the_point_has_drained():
    assert watch_levels([5] * 12 + LAP).peak == 5
    watch = watch_levels([5] * 12 + LAP * 2)
    assert (watch.steady, watch.peak, watch.exceeding) == (True, 1, 0)


def test_a_point_that_never_drains_is_reported_all_the_same():
    watch = watch_levels(np.linspace(0.1, 4, 45))
    assert (watch.steady, watch.peak, watch.exceeding) == (True, 4, 1)


def test_an_excess_is_remembered_for_a_lap():
    assert watch_levels(LAP * 2 + [1.09]).exceeding == 0
    assert watch_levels(LAP * 2 + [1.2] + LAP[:8]).exceeding == 1
    assert watch_levels(LAP * 2 + [1.2] + LAP).exceeding == 0


def test_laps_do_not_count_before_a_robot_has_come():
    watch = watch_levels(np.linspace(0, 9, 100), started=False)
    assert (watch.steady, watch.exceeding) == (False, 0)


def test_levels_follow_their_points():
    old, new = np.array([[0, 0], [1, 0], [0, 1.0]]), np.array([[0, 1], [9, 9], [0, 0], [-1, 0.0]])
    assert carry_over(old, np.array([1, 2, 3.0]), new).tolist() == [3, 0, 1, 0]
