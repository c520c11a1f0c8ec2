"""Simulated localisation, with the faults that a scenario's `plant` gives it."""

from __future__ import annotations

import cmath
import math
import random
from collections import deque
from typing import NamedTuple

from persist_ros.model.motion import Pose
from persist_ros.model.settings.plant import Plant

_SHORTEST_JUMP = 0.4  # as a share of the longest
_ROUNDING = 1e-9  # seconds


class Fix(NamedTuple):
    """A `pose` as reported, and the time that its `stamp` gives."""

    pose: Pose
    stamp: float


class Localiser:
    """Reports the pose of the robot with the given `index` in its team."""

    def __init__(self, plant: Plant, index: int = 0) -> None:
        self._plant = plant
        self._exact = plant.senses_truly
        self._random = random.Random(f"poses {plant.seed} {index}")
        self._due = -math.inf
        self._jump, self._jump_start = 0j, -math.inf
        self._next_jump = plant.jump_every * self._random.random()
        self._on_the_way: deque[Fix] = deque()

    def read(self, pose: Pose, time: float) -> Fix | None:
        """The fix that arrives at `time`, if any, given the true `pose` at every step."""
        if self._exact:
            return Fix(pose, time)
        plant, fix = self._plant, None
        if time >= self._due - _ROUNDING:
            interval = 1 / plant.pose_rate if plant.pose_rate else 0.0
            self._due = (self._due if time - self._due < interval else time) + interval
            self._on_the_way.append(Fix(self._spoil(pose, time), time))
        while self._on_the_way and self._on_the_way[0].stamp + plant.latency <= time + _ROUNDING:
            fix = self._on_the_way.popleft()
        return fix if fix is None or plant.stamped else fix._replace(stamp=time)

    def _spoil(self, pose: Pose, time: float) -> Pose:
        plant, draw = self._plant, self._random
        if plant.jump and time >= self._next_jump:
            length = plant.jump * draw.uniform(_SHORTEST_JUMP, 1.0)
            self._jump = cmath.rect(length, draw.uniform(0.0, math.tau))
            self._jump_start, self._next_jump = time, time + plant.jump_every
        jump = self._jump if time < self._jump_start + plant.jump_seconds else 0j
        yaw = draw.gauss(pose.yaw + plant.heading_bias, plant.heading_noise)
        return Pose(
            draw.gauss(pose.x + jump.real, plant.noise),
            draw.gauss(pose.y + jump.imag, plant.noise),
            math.remainder(yaw, math.tau),
        )
