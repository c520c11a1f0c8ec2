"""A robot does not cross an obstacle on its way to its course."""

import math
from dataclasses import replace

import numpy as np
import pytest

from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.site import Site
from test.control.rig import LIMITS, Rig
from test.sites import room
from test.tasks import robot_plan

BERTH = 0.25


def among(*blocks, limits=LIMITS):
    route = robot_plan([[1, 3], [11, 3], [11, 7], [1, 7]], 0.5, limits)
    return replace(route, obstacles=Obstacles.of(Site(room(12, 8, *blocks))), berth=BERTH)


def least_room(rig):
    return rig.driver.plan.obstacles.distance(np.array(rig.poses)[:, :2]).min()


@pytest.mark.parametrize("base", ["unicycle", "multicopter"])
def test_behind_a_wall_it_stays_put_and_says_why_until_it_is_brought_round(base):
    rig = Rig(among((2, 2.2, 8, 2.3)), pose=(4, 1.5, 0), base=base).run(2)
    assert not np.any(rig.commands)
    assert rig.states[-1] == "off_route"
    assert "an obstacle near (4.00, " in rig.status.reason
    rig.carry(x=8.5)
    assert rig.run(12).errors(6).min() < 0.02
    assert least_room(rig) >= BERTH


def test_a_robot_that_is_put_behind_a_wall_while_driving_stops():
    rig = Rig(among((2, 2.2, 8, 2.3)), pose=(3, 3, 0)).run(3)
    rig.carry(y=1.6)
    assert rig.run(0.1).states[-1] == "off_route"


def test_it_drives_straight_out_of_a_bay():
    bay = among((3.4, 1, 3.6, 2.6), (4.4, 1, 4.6, 2.6))
    rig = Rig(bay, pose=(4, 1.3, math.pi / 2)).run(24)
    assert least_room(rig) >= BERTH
    assert rig.poses[-1].x > 5 and rig.errors(1).max() < 0.02


def test_a_car_that_has_no_room_to_turn_round_stays_put():
    limits = replace(LIMITS, turning_radius=1.0)
    walls = (2, 2.2, 8, 2.3), (2, 3.7, 8, 3.8)
    assert Rig(among(*walls, limits=limits), pose=(5, 3, 0)).run(1).states[-1] == "tracking"
    assert Rig(among(*walls, limits=limits), pose=(5, 3, 3)).run(1).states[-1] == "off_route"


def test_it_may_leave_a_wall_and_may_follow_a_course_that_is_itself_too_close():
    route = among((2, 1.9, 8, 2.0), (2, 3.1, 8, 3.2))
    rig = Rig(route, pose=(3, 2.1, 0)).run(10)
    assert set(rig.states) == {"tracking"} and rig.errors(1).max() < 0.02
