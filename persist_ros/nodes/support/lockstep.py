"""The terms on which the built-in simulator waits for the other nodes."""

from __future__ import annotations

FIELD_LAG = 40  # ticks by which the field simulator may trail the clock
FIELD_REPORT = FIELD_LAG // 2  # ticks between its reports of how far it has come
QUEUE = 200  # odometry kept for it: room for that lag, and for ticks that were sent again


class Peer:
    """A node that answers ticks, which are known by their stamps."""

    def __init__(self, name: str, awaited: bool) -> None:
        self.name = name
        self._awaited = awaited
        self._answered = 0

    def hear(self, stamp: int) -> bool:
        """Note an answer, and return whether it is new. A new one shows that the peer is alive."""
        if stamp <= self._answered:
            return False
        self._answered, self._awaited = stamp, True
        return True

    def owes(self, stamp: int) -> bool:
        """Whether the simulator must still wait for the answer to that tick."""
        return self._awaited and self._answered < stamp

    def give_up(self, stamp: int) -> None:
        """Wait no more, until the peer answers a tick later than `stamp`."""
        self._answered, self._awaited = stamp, False
