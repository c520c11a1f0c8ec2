"""What a multicopter needs besides its course: a height, and a safe moment to take it over."""

from __future__ import annotations

import math
from typing import NamedTuple

CLIMB_GAIN = 1.0  # m/s of climb for each metre below the height to hold
MAX_CLIMB = 1.0  # m/s, up or down

_GROUND = 1.0  # metres by which a height may read wrong while the vehicle stands on the ground
_NEAR = 1.0  # metres from `altitude` within which the vehicle may set off; it stops at twice that
# A vehicle that stays within this band for this long has finished its take-off, or its landing.
_LEVEL_BAND, _LEVEL_TIME = 0.3, 1.5


class Velocity(NamedTuple):
    """A velocity in the world's east-north-up frame in m/s, and a yaw rate in rad/s."""

    east: float
    north: float
    up: float
    yaw_rate: float


HOVER = Velocity(0.0, 0.0, 0.0, 0.0)


def world_velocity(
    velocity: tuple[float, float], yaw_rate: float, turn: float = 0.0, climb: float = 0.0
) -> Velocity:
    """A `velocity` in the plan's frame, for an autopilot whose headings are `turn` greater."""
    cos, sin = math.cos(turn), math.sin(turn)
    x, y = velocity
    return Velocity(cos * x - sin * y, sin * x + cos * y, climb, yaw_rate)


class Takeover:
    """Decides from a multicopter's height whether it may be commanded, and whether sideways.

    Any setpoint cancels ArduCopter's take-off, so none may be sent until the vehicle is `engaged`:
    in the air, and holding a height. It is let go again once it has landed.
    """

    def __init__(self, altitude: float | None) -> None:
        self.engaged = False
        self.climb = 0.0
        self._altitude = altitude
        self._arrived = False
        self._level: tuple[float, float] | None = None  # a height, and since when it has held

    @property
    def reason(self) -> str:
        """Why the vehicle may not fly its course yet; empty if it may."""
        if not self.engaged:
            return "waiting for the vehicle to take off and hover; nothing is sent until then"
        return "" if self._arrived else f"making for the altitude of {self._altitude:g} m"

    def update(self, height: float, time: float) -> None:
        """Take in the vehicle's height."""
        if self._level is None or abs(height - self._level[0]) > _LEVEL_BAND:
            self._level = height, time
        if time - self._level[1] >= _LEVEL_TIME:
            self.engaged = self._is_airborne(self._level[0])
        if self._altitude is None:  # the height is left to the autopilot
            self._arrived = True
            return
        error = self._altitude - height
        self.climb = min(max(CLIMB_GAIN * error, -MAX_CLIMB), MAX_CLIMB)
        self._arrived = abs(error) <= self._scaled(_NEAR) * (2 if self._arrived else 1)

    def _is_airborne(self, height: float) -> bool:
        if self._altitude is not None and self._altitude <= 0:  # it flies below its take-off point
            return abs(height) > _GROUND or abs(height - self._altitude) <= _NEAR / 2
        return height > self._scaled(_GROUND)

    def _scaled(self, metres: float) -> float:
        """Less than `metres` for a flight so low that the ground would count as near."""
        return min(metres, self._altitude / 3) if self._altitude and self._altitude > 0 else metres
