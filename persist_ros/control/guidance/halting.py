"""Drives a plan's halts: brake, stand or turn, and set off."""

from __future__ import annotations

import math
from bisect import bisect_right

from persist_ros.control.guidance.progress import Progress
from persist_ros.control.guidance.reference import Reference
from persist_ros.control.timeline import Stand

_BESIDE = 1e-7  # share of the lap that keeps the robot's place clear of a halt's own
_ALIGNED = math.radians(5)  # near enough to set off after a turn on the spot
_TURN_GAIN = 4.0  # 1/s at which a turn on the spot closes on its schedule
_TURN_RATE = 1.0  # rad/s that is always allowed for that, within the robot's limit


class Halting:
    """Which `stand` comes next, and once the robot is there, the seconds `elapsed` in it.

    A stand lasts its seconds, and then until the robot faces the way ahead.
    """

    def __init__(self, reference: Reference, progress: Progress) -> None:
        self._reference, self._progress = reference, progress
        self._stands = reference.timeline.stands
        self._next = 0  # counts on through the laps
        self.elapsed: float | None = None

    @property
    def stand(self) -> Stand:
        """The stand that the robot is in, or is driving to."""
        return self._stands[self._next % len(self._stands)]

    def locate(self, kept: bool) -> None:
        """Suit a robot that was searched for. If it `kept` its place, it does not skip a halt."""
        if not self._stands:
            return
        if not kept:
            laps, arc = divmod(self._progress.arc, self._reference.length)
            arcs = [stand.arc for stand in self._stands]
            self._next = int(laps) * len(arcs) + bisect_right(arcs, arc)
            self.elapsed = None
        self._confine()

    def take_over(self, other: Halting) -> bool:
        """Carry on from `other` if its plan halts at the same places, and say whether it does."""
        if [stand.arc for stand in self._stands] != [stand.arc for stand in other._stands]:
            return False
        self._next, self.elapsed = other._next, other.elapsed
        return True

    def arrive(self, braking: float) -> None:
        """Begin the stand, with so many seconds of `braking` still to do."""
        self.elapsed = -braking

    def yaw_rate(self, heading: float, dt: float) -> float | None:
        """How fast to turn a robot with `heading` for `dt` seconds; None once it is done."""
        assert self.elapsed is not None
        stand = self.stand
        turned, next_turned = stand.at(self.elapsed)[1], stand.at(self.elapsed + dt)[1]
        before = self._reference.pose_at(self._progress.span[1])[2]
        error = math.remainder(before + turned - heading, math.tau) if stand.turn else 0.0
        if self.elapsed + dt / 2 >= stand.seconds and abs(error) <= _ALIGNED + abs(
            next_turned - turned
        ):
            self._next, self.elapsed = self._next + 1, None
            self._confine()
            return None
        self.elapsed += dt
        planned = max(abs(halt.turn) / max(halt.seconds, dt) for halt in stand.halts)
        top = max(_TURN_RATE, min(1.5 * planned, math.tau))
        if not 0 < abs(next_turned) < abs(stand.turn) and abs(error) <= _ALIGNED / 2:
            error = 0.0  # so that noise does not fidget a robot at a stop
        rate = (next_turned - turned) / dt + min(_TURN_GAIN, 1 / dt) * error
        return max(-top, min(rate, top))

    def _confine(self) -> None:
        beside = _BESIDE * self._reference.length
        progress = self._progress
        progress.span = self._arc(self._next - 1) + beside, self._arc(self._next) - beside
        progress.move_to(progress.within(progress.arc))

    def _arc(self, index: int) -> float:
        laps, index = divmod(index, len(self._stands))
        return laps * self._reference.length + self._stands[index].arc
