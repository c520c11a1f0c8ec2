"""Turns on the spot and stops, over DDS."""

import pytest

from test.cli.command import write
from test.sites import LANES, SHARED, needs_the_depot

pytestmark = pytest.mark.long


def assert_delivered(ros, file, duration):
    summary = ros.summary(ros.up(file, "--speedup", 1000, "--duration", duration), timeout=1500)
    (robot,) = summary["robots"]
    assert summary["peak"] == pytest.approx(summary["planned_peak"], rel=0.03)
    assert robot["lap_time"] == pytest.approx(robot["period"], rel=0.03)


def test_a_scrubber_that_turns_on_the_spot_delivers_its_peak(ros, tmp_path):
    assert_delivered(ros, write(tmp_path, LANES), 130)


@needs_the_depot
def test_so_does_the_depots(ros):
    assert_delivered(ros, SHARED / "spot_turns.yaml", 1000)
