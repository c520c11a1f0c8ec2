"""About how much time a robot loses at a corner."""

from __future__ import annotations

import cmath
import math

from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.robot import Robot
from persist_ros.planning.course.cornering import turns_on_the_spot
from persist_ros.routing.ground.floor import Floor
from persist_ros.routing.ground.legs import Leg

_STEERING = 0.85  # share of the turning limits that a course uses
_CUT = 0.1  # share of the footprint's reach by which a course cuts a corner to keep up speed
_TIDY = 0.03  # reaches of driving that any radian of turning counts for, so that none is needless
_VERTEX = 0.5  # radians that a vertex counts for, however slight its turn
_NO_ROOM = 30.0  # turning circles that a corner counts for, if the vehicle may not get round it
_GENTLE = math.radians(30)  # with no limit on turning, sharper corners are taken from rest
_MOST_KEPT = 100_000


class Turns:
    """The delays of one robot on one floor, modelled on how its course will be laid.

    `least_radius` is that of its tightest turn, or 0 if it may turn on the spot.
    """

    def __init__(self, robot: Robot, floor: Floor) -> None:
        self._limits, self._floor, self._top = robot.limits, floor, robot.speed.max
        self._reach, self._berth = robot.footprint.reach, robot.berth
        self._tightest = 1.05 * robot.limits.tightest_radius(robot.speed.min) / _STEERING
        self._widest = robot.limits.tightest_radius(self._top) / _STEERING
        spins = turns_on_the_spot(robot, None if floor.open else Obstacles())
        self.least_radius = 0.0 if spins else self._tightest
        self._known: dict[tuple[complex, complex, complex], float] = {}

    def total(self, legs: list[Leg]) -> float:
        """The seconds lost at all the corners of a lap."""
        known, total, before = self._known, 0.0, legs[-1]
        if len(known) > _MOST_KEPT:
            known.clear()
        for leg in legs:
            corner = (before.start, leg.start, leg.end)
            if corner not in known:
                known[corner] = self.delay(*corner)
            total, before = total + known[corner], leg
        return total

    def quarter_turn(self, width: float) -> float:
        """The seconds lost at a right angle in the open, between legs of `width` metres."""
        return self._slowing(math.pi / 2, min(width / 2, self._widest))

    def delay(self, before: complex, here: complex, after: complex) -> float:
        """The seconds lost at the corner `here`, against driving both legs at top speed."""
        arriving, leaving = here - before, after - here
        angle = abs(cmath.phase(leaving * arriving.conjugate()))
        tidy = _TIDY * self._reach / self._top * (angle + _VERTEX)
        radius = self._room(arriving, here, leaving, angle) if self._widest and angle > 1e-6 else 0
        delay = tidy + self._slowing(angle, radius)
        if self.least_radius and angle > 1e-6 and radius < self._tightest:
            circle = math.tau * self._tightest / self._top
            lack = 1.5 - radius / self._tightest
            delay += circle * lack * (1.0 if self._floor.open else _NO_ROOM)
        return delay

    def _slowing(self, angle: float, radius: float) -> float:
        """The delay of an arc of `radius`, or of a turn on the spot if that is quicker."""
        limits = self._limits
        braking = self._top / limits.acceleration
        if not self._widest or angle <= 1e-6:
            return braking if angle > _GENTLE else 0.0
        on_the_spot = braking + angle / (_STEERING * limits.yaw_rate)
        if radius < self._tightest and not self.least_radius:
            return on_the_spot
        radius = max(radius, self._tightest)
        speed = min(limits.cornering_speed(_STEERING * radius), self._top)
        arc = braking * (1 - speed / self._top) ** 2
        arc += radius * (angle + 0.5) * (1 / speed - 1 / self._top)
        return arc if self.least_radius else min(arc, on_the_spot)

    def _room(self, arriving: complex, here: complex, leaving: complex, angle: float) -> float:
        """The radius of the arc that the corner will get; below the tightest if it has no room."""
        half = min(angle / 2, 1.57)
        cut = 1 / math.cos(half) - 1  # how far an arc of unit radius passes from the corner
        wanted = max(min(self._widest, _CUT * self._reach / cut), self._tightest)
        radius = min(wanted, min(abs(arriving), abs(leaving)) / (2 * math.tan(half)))
        spare = self._floor.spare_near(here)
        if radius * cut > spare:
            inward = leaving / abs(leaving) - arriving / abs(arriving)
            if self._floor.spare_near(here + radius * cut * inward / abs(inward)) < 0:
                return max(spare / cut, min(radius, self._berth))  # that much always fits
        return radius
