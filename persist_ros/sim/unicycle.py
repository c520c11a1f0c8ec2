"""A vehicle that drives forward and turns."""

from __future__ import annotations

import math

from persist_ros.model.motion import STOP, Command, Pose


class Unicycle:
    """A unicycle whose speeds follow the commands with a first-order `lag`, in seconds."""

    def __init__(self, pose: Pose, lag: float = 0.0) -> None:
        self.pose = pose
        self.velocity = STOP
        self._lag = lag

    def step(self, command: Command, dt: float) -> None:
        """Hold `command` for `dt` seconds."""
        if dt <= 0:
            return
        left = math.exp(-dt / self._lag) if self._lag else 0.0
        left_on_average = (1 - left) * self._lag / dt
        self.pose = self.pose.advanced(self._short_of(command, left_on_average), dt)
        self.velocity = self._short_of(command, left)

    def _short_of(self, command: Command, share: float) -> Command:
        return Command(
            command.linear + share * (self.velocity.linear - command.linear),
            command.angular + share * (self.velocity.angular - command.angular),
        )
