"""Gets a base moving that ignores low speeds, without rushing one that something is holding."""

from __future__ import annotations

import math

from persist_ros.control.estimation.hold import HoldDetector

_CREEP = 0.25  # share of the planned speed offered to a robot that is held
_PROBES = (1.0, 1.12, 1.25, 1.5, 1.9, 2.5, 3.4, 5.0, 8.0, 1e12)  # times the speed that failed
_HIGHEST = 0.5  # share of the top speed beyond which no dead band is looked for
_PROBE_TIME = 0.6  # seconds for each, besides the time that an answer takes to show
_PAUSE = 5.0  # seconds of creeping between rounds of probes
_STEADY = 2.0  # seconds for which a speed must be answered to count as proven
_MOST_DEBT = 1.0  # seconds of driving at the floor that may be owed, or be in hand
_TRIAL = 0.3  # metres for which a robot that does not turn is driven, to see if it then does
_UNNEEDED = 10.0  # seconds of driving below the floor that show it to be false


class Coaxer:
    """Chooses the speed of a robot that is held, or that is asked to drive within its dead band.

    A held robot is offered a creep, and now and then a little more. If it stalled at a low speed
    and moves off at a higher one, that is its `floor`. Below the floor it is given the floor
    whenever it has fallen behind, so that its mean speed is still the plan's.
    """

    def __init__(self) -> None:
        self.floor = 0.0
        self._proven = math.inf
        self._answered = self._fastest = 0.0
        self._stalled_at: float | None = None
        self._probe, self._probed, self._offer = 0, 0.0, 0.0
        self._debt = self._unaided = self._rolled = 0.0
        self._pivots = False

    def held(
        self, speed: float, least: float, top: float, last: float, reaction: float, dt: float
    ) -> float:
        """The speed for a held robot, whose plan asks for `speed` and allows `least` to `top`.

        `last` is the last command, and `reaction` the seconds that an answer takes to show.
        """
        if self._stalled_at is None:
            self._stalled_at, self._probe, self._probed = last, 0, 0.0
        creep = max(_CREEP * speed, min(least, speed), self.floor)
        highest = min(_HIGHEST * top, self._proven)
        base = max(creep, self._stalled_at) if self._stalled_at < highest else creep
        self._probed += dt
        if self._probed > (_PROBE_TIME + reaction if self._probe else 0.0):
            more = base * _PROBES[self._probe] < highest
            self._probe, self._probed = (self._probe + 1, 0.0) if more else (0, -_PAUSE)
        self._offer = max(creep, min(base * _PROBES[self._probe], highest) if self._probe else 0.0)
        return self._offer

    def free(self, speed: float, last: float, gained: float, answers: bool, dt: float) -> float:
        """The speed for a free robot that is to do `speed`, and has just `gained` some metres."""
        if self._stalled_at is not None:
            if 0 < self._stalled_at < min(self._offer, self._proven) and answers:
                self.floor = self._offer
            self._stalled_at, self._debt = None, 0.0
        self._answered = self._answered + dt if answers else 0.0
        self._fastest = max(self._fastest, last) if self._answered > dt else last
        if self._answered > _STEADY:
            self._proven, self._answered = min(self._proven, self._fastest), 0.0
        if not 0 < speed < self.floor:
            self._debt = 0.0
            return speed
        most = _MOST_DEBT * self.floor
        self._debt = min(max(self._debt + speed * dt - gained, -most), most)
        behind = self._debt > most / 50
        self._unaided = 0.0 if behind else self._unaided + dt * speed / self.floor
        if self._unaided > _UNNEEDED:
            self.floor = self._unaided = 0.0
        return self.floor if behind else speed

    def rolls(self, turning: HoldDetector, rolling: bool, last: float, dt: float) -> bool:
        """Whether a robot that has to turn round should try to do so on the move, like a car.

        That is only for one that has never turned on the spot, and ends if it does not work.
        """
        self._pivots |= turning.answers and not (rolling or last)
        self._rolled = self._rolled + last * dt if turning.held else 0.0
        return not self._pivots and (rolling or turning.held) and self._rolled < _TRIAL

    def interrupt(self) -> None:
        """Take note that the robot has been told to stand still."""
        self._stalled_at, self._answered, self._debt = None, 0.0, 0.0
