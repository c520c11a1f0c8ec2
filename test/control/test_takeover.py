"""A multicopter is commanded only in the air, and sideways only near its altitude."""

import math

import numpy as np
import pytest

from persist_ros.control.multicopter import Takeover, world_velocity


class Flight:
    def __init__(self, altitude):
        self.takeover, self.time, self.height = Takeover(altitude), 0.0, 0.0

    def go(self, height, seconds):
        """Move evenly to `height`, and return whether the vehicle was engaged at each step."""
        engaged = []
        for self.height in np.linspace(self.height, height, int(seconds * 20)):  # noqa: B020
            self.time += 0.05
            self.takeover.update(self.height, self.time)
            engaged.append(self.takeover.engaged)
        return engaged


@pytest.mark.parametrize("altitude", [None, 0.8, 15.0])
def test_sends_nothing_on_the_ground_or_during_any_take_off(altitude):
    flight, height = Flight(altitude), altitude or 3.0
    for _ in range(2):
        assert not any(flight.go(0.1, 30) + flight.go(height, height / 0.5))
        assert flight.takeover.reason
        assert flight.go(height, 2)[-1] and not flight.takeover.reason
        assert all(flight.go(0.0, height / 0.5))
        assert not flight.go(0.0, 2)[-1]


def test_climbs_straight_up_and_stops_flying_sideways_when_it_loses_height():
    flight = Flight(15.0)
    flight.go(2.5, 2), flight.go(2.5, 2)
    takeover = flight.takeover
    assert takeover.engaged and takeover.climb == 1.0 and "15 m" in takeover.reason
    for height, sideways in [(13.5, False), (14.2, True), (13.5, True), (12.5, False)]:
        assert all(flight.go(height, 1))
        assert (not takeover.reason) == sideways


def test_a_velocity_is_turned_into_the_autopilots_frame():
    assert world_velocity((2.0, 1.0), 0.3, math.pi / 2, 0.5) == pytest.approx((-1, 2, 0.5, 0.3))
