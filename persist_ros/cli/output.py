"""What the commands print: results on standard output, all else on standard error."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

_warned: set[str] = set()


@dataclass(frozen=True)
class Extra:
    """What an option adds to a command: `files` written, `lines` to print, and JSON `facts`."""

    files: list[str] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)


def print_json(value: Any) -> None:
    """Print one JSON object."""
    print(to_json(value))


def to_json(value: Any) -> str:
    """Strict JSON, with null for infinity and NaN."""
    return json.dumps(_finite(value), allow_nan=False)


def warn(text: str) -> None:
    """Print a warning, unless this command has printed it already."""
    if text not in _warned:
        _warned.add(text)
        print(f"warning: {text}", file=sys.stderr)


def warn_all(texts: Iterable[str]) -> None:
    """Print each warning."""
    for text in texts:
        warn(text)


def begin_command() -> None:
    """Forget the warnings of any earlier command in this process."""
    _warned.clear()


def show_progress(text: str) -> None:
    """Say how a long job is getting on."""
    print(text, file=sys.stderr, flush=True)


def counted(count: int, noun: str) -> str:
    """Such as `1 lap` or `2 laps`."""
    return f"{count} {noun}{'s' * (count != 1)}"


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if hasattr(value, "tolist"):
        return _finite(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
