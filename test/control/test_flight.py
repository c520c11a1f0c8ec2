"""A multicopter is steered by its velocity."""

from functools import cache

import numpy as np
import pytest

from persist_ros import load_task, plan
from test.control.rig import DT, Rig, deliver


@cache
def example():
    task = load_task("mavros")
    return task, plan(task)


@pytest.mark.parametrize(
    "fault", [{"wind": (1.0, 0.0)}, {"lag": 0.6, "latency": 0.2, "stamped": False}]
)
def test_it_keeps_the_promise_in_a_wind_or_with_a_slow_answer(fault):
    seen = deliver(*example(), laps=2.2, **fault)
    assert not seen.unstable and seen.peak < 1.1 * seen.planned_peak
    assert seen.robots[0].rms_error < 0.15


def test_it_sets_off_whichever_way_it_faces_and_learns_the_wind_within_its_limits():
    (route,) = example()[1].robots
    rig = Rig(route, pose=(10, -3, 3), base="multicopter", lag=0.3, wind=(0.5, -1.5)).run(25)
    assert rig.commands[2][0] > 0
    learned = rig.status.figures
    assert (learned["wind_x"], learned["wind_y"]) == pytest.approx((0.5, -1.5), abs=0.05)
    assert rig.errors(5).max() < 0.15
    speeds, yaw_rates = np.array(rig.commands).T
    assert speeds.max() <= 5 + 1e-9 and abs(yaw_rates).max() <= route.limits.yaw_rate
    assert abs(np.diff(speeds)).max() <= route.limits.acceleration * DT + 1e-9


def test_on_the_ground_it_is_held_and_learns_no_wind():
    (route,) = example()[1].robots
    rig = Rig(route, base="multicopter", lag=0.3)
    rig.spoil = lambda drive, yaw_rate: (0.0, 0.0)
    status = rig.run(12).status
    assert set(rig.states[-160:]) == {"held"}
    assert np.hypot(status.figures["wind_x"], status.figures["wind_y"]) < 0.1


def test_it_hovers_while_it_stands_by():
    rig = Rig(example()[1].robots[0], base="multicopter").run(2)
    rig.controller.stand_by("climbing")
    assert (rig.run(1).states[-1], rig.controller.velocity) == ("standing_by", (0.0, 0.0))
