"""Tells the user how long work is getting on, and says nothing of short work."""

from __future__ import annotations

import time
from collections.abc import Callable

_QUIET = 5.0  # seconds of work before the first line, and between lines


class Progress:
    """Passes lines of text to `listener`, if there is one. Each begins with the `stage`."""

    def __init__(self, listener: Callable[[str], None] | None = None) -> None:
        self._listener, self._last = listener, time.process_time()
        self.stage = ""

    def __call__(self, text: str) -> None:
        """Pass `text` on."""
        self._last = time.process_time()
        if self._listener:
            self._listener(self.stage + text)

    def tick(self, text: str) -> None:
        """Pass `text` on if nothing has been said for a while."""
        if time.process_time() - self._last >= _QUIET:
            self(text)
