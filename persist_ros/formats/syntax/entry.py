"""A value from a YAML or JSON file that knows its place, so that errors can name it."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from persist_ros.formats.syntax.text import at_line, quote
from persist_ros.model.errors import InputError


class LinedDict(dict[str, Any]):
    """A mapping with the line of each key."""

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class LinedList(list[Any]):
    """A list with the line of each item."""

    __slots__ = ("lines",)

    def __init__(self) -> None:
        self.lines: list[int] = []


def is_number(value: object) -> bool:
    """Whether `value` is a finite number, and not true or false."""
    return (
        isinstance(value, int | float)
        and not isinstance(value, bool)
        and abs(value) <= sys.float_info.max
    )


def describe(value: object) -> str:
    """A value in a few words, for a message."""
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else f"a list of {len(value)}"
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "empty"}[value]
    return "NaN" if value != value else quote(value)


@dataclass(frozen=True)
class Entry:
    """`value`, found in `file` under the full `key`, on `line` if the format tells."""

    value: Any
    file: Path
    key: str = ""
    line: int | None = None

    @property
    def where(self) -> str:
        """The file, line and key."""
        place = str(self.file) if self.line is None else at_line(self.file, self.line)
        return f"{place}, {self.key}" if self.key else place

    def error(self, problem: str, remedy: str) -> InputError:
        """An error at this place."""
        return InputError(self.where, problem, remedy)

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and key in self.value

    def __getitem__(self, key: str | int) -> Entry:
        """The entry under a key or index, which must be there."""
        if isinstance(key, int):
            if key >= len(self._expect(list, "a list")):
                raise self.error(f"is {describe(self.value)}", f"Give at least {key + 1} values.")
            name = f"{self.key}[{key}]"
        else:
            if key not in self._expect(dict, "a mapping of keys"):
                raise self.error(f"has no {key!r}", "Add it.")
            name = f"{self.key}.{key[:60]}".lstrip(".")
        lines = getattr(self.value, "lines", None)
        return Entry(self.value[key], self.file, name, lines[key] if lines else self.line)

    def __iter__(self) -> Iterator[Entry]:
        """The items of a list."""
        return (self[index] for index in range(len(self._expect(list, "a list"))))

    def get(self, key: str, default: Any = None) -> Any:
        """The plain value under a key that may be absent."""
        return self.value[key] if key in self else default

    def unwrap(self, key: str) -> Entry:
        """The entry under `key`, or this one if it is the short form, without the key."""
        return self[key] if key in self else self  # noqa: SIM401

    def each(self, key: str) -> list[Entry]:
        """The items of a list that may be absent."""
        return [] if self.get(key) is None else list(self[key])

    def number(self) -> float:
        """The value, which must be a finite number, in quotes or not."""
        number = self.value
        if isinstance(number, str):
            with contextlib.suppress(ValueError):
                number = float(number)
        if not is_number(number):
            raise self.error(f"is {describe(self.value)}", "Give a finite number.")
        return float(number)

    def text(self) -> str:
        """The value, which must be text."""
        return str(self._expect(str, "text"))

    def path(self) -> Path:
        """The file that the value names, relative to the file that holds it."""
        name = self.text().replace("\\", "/")
        if "://" in name or len(name) > 1000:
            raise self.error(f"is {quote(name)}", "Give a file's name, relative to this file.")
        return Path.home() / name[2:] if name.startswith("~/") else self.file.parent / name

    def _expect(self, kind: type, name: str) -> Any:
        if not isinstance(self.value, kind):
            raise self.error(f"is {describe(self.value)}", f"Give {name}.")
        return self.value

    @contextlib.contextmanager
    def locating(self) -> Iterator[None]:
        """Give the model's errors, which name only a key below this entry, their full place."""
        try:
            yield
        except InputError as error:
            entry = self
            for step in error.where.replace("[", ".").replace("]", "").split("."):
                if step.isdigit() and isinstance(entry.value, list):
                    entry = entry[int(step)]
                elif step in entry:
                    entry = entry[step]
            raise entry.error(error.problem, error.remedy) from None
