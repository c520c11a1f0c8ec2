"""What a law is asked to do."""

from __future__ import annotations

from typing import NamedTuple


class Target(NamedTuple):
    """What a law is to do in the coming step.

    The course is at `place`, with the direction `tangent`, and lies `offset` metres to the left of
    the robot. `heading`, `curvature` and `speed` are taken further on, by the base's lag. No
    command is to exceed `max_speed`. `lean` is how far the course turns in one lag around `place`.
    """

    place: complex
    tangent: float
    offset: float
    heading: float
    curvature: float
    speed: float
    min_speed: float
    max_speed: float
    lean: float = 0.0
