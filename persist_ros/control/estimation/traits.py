"""What is learned of a base while it drives, and within what bounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats

POSE = 3  # a filter's state is x, y and the heading as reported, and then the traits


class Traits(NamedTuple):
    """What is learned of a base. Angles are in radians, times in seconds, and the wind in m/s.

    `heading_bias` is the heading reported less the direction of travel.
    """

    heading_bias: float = 0.0
    speed_gain: float = 1.0
    turn_gain: float = 1.0
    lag: float = 0.0
    turn_lag: float = 0.0
    delay: float = 0.0
    wind_x: float = 0.0
    wind_y: float = 0.0


# In each of these the wind is a share of the top speed.
LOWEST = Traits(-0.35, 0.6, 0.6, 0.0, 0.0, 0.0, -0.6, -0.6)
HIGHEST = Traits(0.35, 1.5, 1.5, 2.0, 2.0, 1.0, 0.6, 0.6)
# Standard deviations of each trait: before any driving, and of its drift in a second,
# or on the ground in a metre if that takes longer.
PRIOR = Traits(0.1, 0.1, 0.1, 0.2, 0.2, 0.1, 0.02, 0.02)
DRIFT = Traits(0.004, 0.005, 0.002, 0.002, 0.002, 0.001, 0.0002, 0.0002)
PRIOR_ALOFT = PRIOR._replace(heading_bias=0.0, wind_x=0.2, wind_y=0.2)
DRIFT_ALOFT = DRIFT._replace(heading_bias=0.0, wind_x=0.004, wind_y=0.004)


class Lesson(NamedTuple):
    """Masks for what a pose may change. A trait that is left out still lends its uncertainty."""

    states: Floats
    covariances: Floats

    @classmethod
    def without(cls, *traits: str) -> Lesson:
        """The lesson that leaves these traits alone."""
        frozen = np.r_[np.zeros(POSE), [name in traits for name in Traits._fields]]
        return cls(1 - frozen, 1 - np.outer(frozen, frozen))


EVERYTHING = Lesson.without()
ALL_BUT_SPEED = Lesson.without("speed_gain", "wind_x", "wind_y")
NOTHING = Lesson.without(*Traits._fields)
