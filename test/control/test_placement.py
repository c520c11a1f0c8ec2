"""Fixes anchor a pose, and odometry that restarts is told from odometry that moves."""

import cmath
import math

import numpy as np
import pytest

from persist_ros.control.placement import Anchor, RestartWatch
from persist_ros.model.motion import Pose

BOOT = 160 - 120j


def drive(anchor, times, pose_of, noise=0.0, speed=3.0):
    """Drive east, with a pose at each of `times`, and at every fourth a fix taken 0.1 s before."""
    rng = np.random.default_rng(1)
    for index, time in enumerate(times):
        if index % 4 == 0:
            fix = speed * (time - 0.1) + noise * complex(*rng.normal(size=2))
            anchor.add_fix(time - 0.1, fix.real, fix.imag, max(noise, 0.1))
        pose = pose_of(complex(speed * time))
        anchor.add_pose(time, Pose(pose.real, pose.imag, 0.0))
        yield time


def test_late_and_noisy_fixes_give_a_steady_offset_and_no_alarm():
    anchor = Anchor()
    for time in drive(anchor, np.arange(0, 300, 0.05), lambda true: true - BOOT, noise=1.5):
        assert not (anchor.doubt or anchor.skew)
        assert time < 10 or abs(anchor.offset - BOOT) < 1.0


def test_a_frame_that_jumps_is_doubted_and_then_followed():
    anchor = Anchor()
    list(drive(anchor, np.arange(0, 10, 0.05), lambda true: true - BOOT))
    assert anchor.offset == pytest.approx(BOOT)
    doubts = [anchor.doubt for _ in drive(anchor, np.arange(10, 14, 0.05), lambda t: t - 30j)]
    assert all(doubts[10:40]) and not doubts[-1] and not anchor.skew
    assert anchor.offset == pytest.approx(30j)


@pytest.mark.parametrize("degrees", [45, -90, 180])
@pytest.mark.parametrize("speed", [0.2, 5.0])
def test_axes_that_do_not_point_east_are_found_within_metres(degrees, speed):
    anchor, turn = Anchor(), cmath.rect(1, -math.radians(degrees))
    times = drive(anchor, np.arange(0, 60, 0.05), lambda true: true * turn, speed=speed)
    assert speed * next(time for time in times if anchor.skew) < 10
    assert cmath.rect(1, anchor.skew) * turn == pytest.approx(1)


@pytest.mark.parametrize(
    ("before", "after", "gap", "restarted"),
    [
        ((1.9, 0, 0), (0, 0, 0), 5.0, True),
        ((1.9, 0, 0), (0, 0, 0), 0.05, True),  # a reset service
        ((1.9, 0, 0), (0.2, 0, 1.0), 5.0, True),  # it rolled on, and its compass kept the heading
        ((0.1, 0, 0), (0, 0, 0), 5.0, True),
        ((0, 0, 3.0), (0, 0, 0), 5.0, True),
        ((0, 0, 0), (0, 0, 0), 5.0, False),
        ((1.9, 0, 0), (2.1, 0, 0), 5.0, False),  # the link was lost for a while
        ((-0.06, 0, 0), (0, 0, 0), 0.3, False),  # a slow pose, passing through the start
        ((1.9, 0, 0), (1.0, 0, 0), 0.05, False),  # a jump, which is the estimator's business
    ],
)
def test_a_restart_is_told_from_a_movement(before, after, gap, restarted):
    watch = RestartWatch(pose_timeout=0.4)
    assert not watch.has_restarted(Pose(*before), 0.0, 0.2)
    assert watch.has_restarted(Pose(*after), gap, 0.2) == restarted


def test_a_noisy_pose_near_zero_is_no_restart():
    watch, rng = RestartWatch(pose_timeout=0.4), np.random.default_rng(0)
    for step in range(-200, 5000):
        x, y = rng.normal(0, 0.3, 2) + (5 if step < 0 else 0) * -step / 200
        assert not watch.has_restarted(Pose(x, y, 0.0), step * 0.05, 1.0)
