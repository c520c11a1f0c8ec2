"""JSON to plain values, within the caps."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import at_line, check_count, check_size, quote
from persist_ros.model.errors import InputError


def parse_json(
    text: str, file: Path, fold_case: bool = False, cap: int = caps.MARKUP_BYTES
) -> Entry:
    """The value in `text`. With `fold_case`, keys are put in lower case."""
    check_size(file, len(text), cap)
    remedy = "Thin it out, or use CSV."
    check_count(file, text.count(","), caps.JSON_VALUES, "values", remedy)
    check_count(file, text.count("[") + text.count("{"), caps.VALUES, "lists and objects", remedy)

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if key in seen and seen[key] != value:
                raise InputError(str(file), f"repeats the key {quote(key)}", "Remove one.")
            seen[key] = value
        if fold_case:  # `name` wins over `Name`
            return {key.lower(): seen.get(key.lower(), value) for key, value in pairs}
        return seen

    too_deep = InputError(
        str(file), f"is nested past the limit of {caps.NESTING} levels", "Check the brackets."
    )
    try:
        value = json.loads(text, object_pairs_hook=mapping, parse_int=_integer, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(
            at_line(file, error.lineno),
            f"is not valid JSON ({error.msg}, column {error.colno})",
            "Check for a missing bracket, a stray comma or a comment, or export it again.",
        ) from None
    except RecursionError:
        raise too_deep from None
    if _is_too_deep(value):
        raise too_deep
    return Entry(value, file)


def _integer(digits: str) -> float:
    return int(digits) if len(digits) < 19 else float(digits)


def _is_too_deep(value: Any) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(caps.NESTING):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    return bool(level)
