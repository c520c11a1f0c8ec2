"""The cap on the search's time, and its progress."""

from __future__ import annotations

import time
from collections.abc import Callable

_QUIET = 3.0  # seconds between two lines of progress


class Budget:
    """Counts the steps of a search. The clock decides nothing until `time_limit` has passed."""

    def __init__(self, time_limit: float, progress: Callable[[str], None] | None) -> None:
        self._progress = progress or (lambda _: None)
        self._spoke = time.monotonic()
        self._deadline = self._spoke + time_limit
        self._doing, self._steps, self._done = "sharing out the field", 0, 0
        self.expired = False

    def begin(self, doing: str, steps: int) -> None:
        """Start on a stage of about so many steps; 0 if that is not known."""
        self._doing, self._steps, self._done = doing, steps, 0

    def spend(self, steps: int) -> bool:
        """Whether there is time for more steps, which are then counted."""
        now = time.monotonic()
        if now - self._spoke > _QUIET:
            share = f": {min(self._done / self._steps, 1):.0%}" if self._steps else ""
            self._progress(self._doing + share)
            self._spoke = now
        self._done += steps
        self.expired = self.expired or now >= self._deadline
        return not self.expired
