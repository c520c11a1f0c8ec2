"""What an autopilot is told to fly: waypoints, and one speed for each leg between them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Bools, Floats

MOST_ITEMS = 500  # what PX4 holds by default
OTHER_ITEMS = 3  # the take-off, the jump and the return

_HOLD_RADIUS = 0.5  # metres; PX4 counts a hold from acceptance, so that must come late


@dataclass(frozen=True, eq=False)
class Legs:
    """One robot's (k, 2) `waypoints`. Leg i leads from waypoint i to the next.

    The vehicle takes a waypoint as reached within `radius` metres. It stays there for `holds`
    (k,) whole seconds, during which its footprint acts if it is `working` (k,).
    """

    waypoints: Floats
    radius: float
    holds: Floats
    working: Bools

    @property
    def radii(self) -> Floats:
        """(k,) the acceptance radius of each waypoint."""
        return np.where(self.holds > 0, min(self.radius, _HOLD_RADIUS), self.radius)

    @property
    def are_long(self) -> bool:
        """Whether every leg has room for the corners at both its ends."""
        steps = np.roll(self.waypoints, -1, axis=0) - self.waypoints
        return bool(np.hypot(*steps.T).min() > 2.01 * self.radius)


@dataclass(frozen=True, eq=False)
class Mission:
    """A robot's `legs`, with the speed (k,) to command on each.

    `period` is the seconds that a lap takes at the `acceleration` that was assumed, and
    `deviation` the metres by which the flight leaves the plan's course.
    """

    name: str
    legs: Legs
    speeds: Floats
    acceleration: float
    period: float
    deviation: float

    @property
    def changes(self) -> Bools:
        """(k,) which waypoints are followed by a change of speed. The first always is."""
        return np.concatenate([[True], np.diff(self.speeds) != 0])


@dataclass(frozen=True, eq=False)
class Missions:
    """Every robot's mission, and their `peak`, which is infinite if points are `unstable`."""

    robots: tuple[Mission, ...]
    peak: float
    unstable: int
    warnings: tuple[str, ...] = ()
