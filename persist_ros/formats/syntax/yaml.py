"""YAML to plain values with line numbers.

The values are built from PyYAML's events. Its own loader would keep the last of a repeated key,
read `1e-3` as text, and follow nesting and aliases without bound.
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import yaml

from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry, LinedDict, LinedList
from persist_ros.formats.syntax.text import at_line, check_count, check_size, quote
from persist_ros.model.errors import InputError

_INTEGER = re.compile(r"[-+]?[0-9][0-9_]{0,17}")
_FLOAT = re.compile(r"[-+]?([0-9][0-9_]*(\.[0-9_]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS: dict[str, Any] = {
    **dict.fromkeys(("", "~", "null")),
    **dict.fromkeys(("true", "yes", "on"), True),
    **dict.fromkeys(("false", "no", "off"), False),
    **{word: float(word.replace(".", "")) for word in (".nan", ".inf", "+.inf", "-.inf")},
}
_USE_CSV = "Put long lists in a CSV file."
_TAG = "tag:yaml.org,2002:"
_PLAIN_TAGS = {None, "!"} | {
    _TAG + name for name in ("str", "int", "float", "bool", "null", "seq", "map", "python/tuple")
}


def parse_yaml(text: str, file: Path, fold_case: bool = False, several: bool = False) -> Entry:
    """The one document in `text`. With `fold_case`, keys are put in lower case.

    With `several`, more than one document, as `ros2 topic echo` prints them, make a list.
    """
    check_size(file, len(text), caps.YAML_BYTES)
    check_count(file, text.count(",") + text.count("\n"), caps.VALUES, "values", _USE_CSV)
    try:
        return Entry(_Builder(text.replace("\xa0", " "), file, fold_case).document(several), file)
    except yaml.MarkedYAMLError as error:
        mark, start = error.problem_mark, error.context_mark
        context = f", {error.context} from line {start.line + 1}" if start else ""
        raise InputError(
            at_line(file, mark.line + 1) if mark else str(file),
            f"is not valid YAML ({error.problem}{context})",
            "Check the brackets, quotes and colons, and indent with plain spaces, not tabs.",
        ) from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(
            str(file), "holds characters that YAML forbids", "Save it as plain UTF-8 text."
        ) from None


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _scalar(event: Any) -> Any:
    text: str = event.value
    if event.tag in (_TAG + "str", "!") or (event.style and event.tag is None):
        return text
    if _FLOAT.fullmatch(text):
        return (int if _INTEGER.fullmatch(text) else float)(text.replace("_", ""))
    return _WORDS.get(text.lower(), text)


class _Builder:
    def __init__(self, text: str, file: Path, fold_case: bool) -> None:
        self._next = getattr(yaml, "CSafeLoader", yaml.SafeLoader)(text).get_event
        self._file = file
        self._fold_case = fold_case
        self._anchors: dict[str, tuple[Any, int, int]] = {}  # value, size and height
        self._written = 0
        self._aliased = 0
        self._deepest = 0

    def document(self, several: bool) -> Any:
        found = LinedList()
        while not isinstance(event := self._next(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, 0)) is not None:
                if found and not several:
                    raise self._error(event, "begins a second document", "Keep one in a file.")
                found.append(value)
                found.lines.append(_line(event))
        if not found:
            raise InputError(str(self._file), "is empty", "Check that it is the right file.")
        return found if len(found) > 1 else found[0]

    def _error(self, event: Any, problem: str, remedy: str) -> InputError:
        return InputError(at_line(self._file, _line(event)), problem, remedy)

    def _reach(self, event: Any, depth: int) -> None:
        if depth > caps.NESTING:
            raise self._error(
                event, f"is nested past the limit of {caps.NESTING} levels", "Check the brackets."
            )
        self._deepest = max(self._deepest, depth)

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._recall(event, depth)
        if event.anchor is None:
            return self._build(event, depth)
        before, deepest, self._deepest = self._written + self._aliased, self._deepest, depth
        value = self._build(event, depth)
        size = self._written + self._aliased - before
        self._anchors[event.anchor] = value, size, self._deepest - depth
        self._deepest = max(self._deepest, deepest)
        return value

    def _recall(self, event: Any, depth: int) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(
                event, f"uses the alias {quote(event.anchor)} too early", "Define it above, with &."
            )
        value, size, height = self._anchors[event.anchor]
        self._reach(event, depth + height)
        self._aliased += size
        if self._aliased > caps.ALIASED_VALUES:
            raise self._error(
                event,
                f"has aliases that expand past the limit of {caps.ALIASED_VALUES:,} values",
                "Use fewer aliases, or put long lists in a CSV file.",
            )
        return value

    def _build(self, event: Any, depth: int) -> Any:
        self._written += 1
        check_count(self._file, self._written, caps.VALUES, "values", _USE_CSV)
        if event.tag not in _PLAIN_TAGS:
            raise self._error(event, f"has the tag {quote(event.tag)}", "Write plain values.")
        if isinstance(event, yaml.ScalarEvent):
            return _scalar(event)
        self._reach(event, depth + 1)
        if isinstance(event, yaml.MappingStartEvent):
            return self._mapping(depth + 1)
        items = LinedList()
        while not isinstance(event := self._next(), yaml.SequenceEndEvent):
            items.lines.append(_line(event))
            items.append(self._value(event, depth + 1))
        return items

    def _mapping(self, depth: int) -> LinedDict:
        mapping = LinedDict()
        while not isinstance(event := self._next(), yaml.MappingEndEvent):
            line = _line(event)
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "has a key that is not a word", "Write `key: value`.")
            key = event.value.strip().lower() if self._fold_case else event.value
            if key in mapping:
                raise self._error(
                    event,
                    f"repeats the key {quote(key)} of line {mapping.lines[key]}",
                    "Remove one of the two.",
                )
            mapping.lines[key] = line
            mapping[key] = self._value(self._next(), depth)
        return self._merge(mapping) if "<<" in mapping else mapping

    def _merge(self, mapping: LinedDict) -> LinedDict:
        """Fill in the keys that `<<: *defaults` supplies."""
        merged, line = mapping.pop("<<"), mapping.lines.pop("<<")
        for source in merged if isinstance(merged, list) else [merged]:
            if not isinstance(source, LinedDict):
                raise InputError(
                    at_line(self._file, line), "merges what is not a mapping", "Write `<<: *name`."
                )
            for key in source:
                if key not in mapping:
                    mapping[key], mapping.lines[key] = source[key], source.lines[key]
        return mapping
