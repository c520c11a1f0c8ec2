"""What a message's stamp says about its freshness. Stamps are whole nanoseconds."""

from __future__ import annotations

from typing import Any

SECOND = 1_000_000_000


def nanoseconds(stamp: Any) -> int:
    """The value of a `builtin_interfaces/Time`."""
    return int(stamp.sec * SECOND + stamp.nanosec)


class StampFilter:
    """Tells news from an old message sent again."""

    def __init__(self) -> None:
        self._last = 0

    def is_news(self, stamp: int) -> bool:
        """Whether `stamp` is later than the one before it, or is zero and so says nothing.

        When the sender's clock is set back, one message is lost and the next counts again.
        """
        previous, self._last = self._last, stamp
        return stamp == 0 or stamp > previous
