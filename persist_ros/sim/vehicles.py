"""Simulated bases, with the faults that a scenario's `plant` gives them."""

from __future__ import annotations

import math
import random
from collections import deque

from persist_ros.model.motion import Command, Pose
from persist_ros.model.settings.plant import Plant
from persist_ros.sim.unicycle import Unicycle

_TIGHTEST_CAR = 0.05  # metres; the turning radius of a car that was given none
_LATER = 0.1  # share of a lap by which each hold-up may come later than the one before


class Vehicle:
    """The base that `plant` describes, at its true `pose`. A lap is `lap_length` metres.

    It is commanded with a forward speed, or if it `flies` with a velocity in the plan's frame,
    which is a complex number. Hold-ups come at least a lap apart.
    """

    def __init__(self, pose: Pose, plant: Plant, lap_length: float = math.inf, index: int = 0):
        self.flies = plant.base == "multicopter"
        self._plant, self._lap_length = plant, lap_length
        car = plant.base == "car" or (plant.base == "auto" and plant.turning_radius)
        self._radius = max(plant.turning_radius, _TIGHTEST_CAR) if car else 0.0
        self._body = Unicycle(pose, plant.lag or 0.0)
        # A multicopter's velocity lags along each axis as a unicycle's speed does.
        self._axes = [Unicycle(Pose(0.0, 0.0, 0.0), plant.lag or 0.0) for _ in range(2)]
        self._wind = complex(*plant.wind)
        self._random = random.Random(f"hold-ups {plant.seed} {index}")
        self._to_hold_up = lap_length * self._random.uniform(0.2, 1.0)
        self._time = self._held_until = 0.0
        self._sent: deque[tuple[float, complex, float]] = deque()
        self._acting: tuple[complex, float] = (0j, 0.0)

    @property
    def pose(self) -> Pose:
        """Where it truly is."""
        return self._body.pose

    @pose.setter
    def pose(self, pose: Pose) -> None:
        self._body.pose = pose

    @property
    def velocity(self) -> Command:
        """Its speed along its heading, without the wind, and its yaw rate."""
        if not self.flies:
            return self._body.velocity
        east, north = (axis.velocity.linear for axis in self._axes)
        forward = east * math.cos(self.pose.yaw) + north * math.sin(self.pose.yaw)
        return Command(forward, self._body.velocity.angular)

    def step(self, drive: complex, yaw_rate: float, dt: float) -> None:
        """Send a command, and let `dt` seconds pass."""
        self._sent.append((self._time + self._plant.delay, drive, yaw_rate))
        end = self._time + dt
        while self._sent and self._sent[0][0] < end - 1e-9:
            due, drive, yaw_rate = self._sent.popleft()
            self._move(due - self._time)
            self._acting = drive, yaw_rate
        self._move(end - self._time)

    def _move(self, dt: float) -> None:
        if dt < 1e-9:
            return
        plant, start, held = self._plant, self.pose, self._time < self._held_until
        drive, yaw_rate = (0j, 0.0) if held else self._acting
        drive = drive * plant.gain if abs(drive) >= plant.dead_band else 0j
        if self._radius:
            top = abs(drive) / self._radius
            yaw_rate = max(-top, min(yaw_rate, top))
        self._body.step(Command(0.0 if self.flies else drive.real, yaw_rate), dt)
        shift = 0j if held else self._wind * dt
        if self.flies:
            for axis, unit, speed in zip(
                self._axes, (1, 1j), (drive.real, drive.imag), strict=True
            ):
                before = axis.pose.x
                axis.step(Command(speed, 0.0), dt)
                shift += unit * (axis.pose.x - before)
        if shift:
            x, y, yaw = self.pose
            self.pose = Pose(x + shift.real, y + shift.imag, yaw)
        self._time += dt
        if plant.hold_up:
            self._to_hold_up -= math.dist(start[:2], self.pose[:2])
            if self._to_hold_up < 0:
                self._held_until = self._time + plant.hold_up
                self._to_hold_up = self._lap_length * self._random.uniform(1.01, 1 + _LATER)
