"""What a message's stamp says about its freshness. Stamps are whole nanoseconds."""

from __future__ import annotations

from typing import Any

SECOND = 1_000_000_000


def nanoseconds(stamp: Any) -> int:
    """The value of a `builtin_interfaces/Time`."""
    return int(stamp.sec * SECOND + stamp.nanosec)


def stamp_of(message: Any) -> int:
    """The stamp in a message's header, or PX4's timestamp in microseconds; zero if it has none."""
    if hasattr(message, "header"):
        return nanoseconds(message.header.stamp)
    return int(getattr(message, "timestamp", 0) * 1000)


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
