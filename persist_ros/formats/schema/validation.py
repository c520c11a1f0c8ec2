"""Checking a file against a JSON Schema, with errors in a user's words."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from typing import Any

from jsonschema import Draft7Validator, ValidationError, validators

from persist_ros.formats.schema.forms import COORDINATE, POINT, RATE, Schema
from persist_ros.formats.syntax.entry import Entry, describe, is_number
from persist_ros.formats.syntax.text import quote, suggest
from persist_ros.model.errors import InputError

_TYPE_NAMES = {
    "number": "a finite number",
    "integer": "a whole number",
    "string": "text (in quotes, if need be)",
    "boolean": "true or false",
    "null": "null",
    "array": "a list",
    "object": "a mapping of keys",
}


def validate(entry: Entry, schema: Schema) -> None:
    """Raise the error that best explains why `entry` does not fit `schema`, if it does not."""
    errors = list(itertools.islice(_Validator(schema).iter_errors(entry.value), 100))
    if errors:
        # A misspelt key also shows as a missing one, so unknown keys come first.
        error = min(errors, key=lambda error: error.validator != "additionalProperties")
        for step in error.absolute_path:
            entry = entry[step]
        raise _explain(entry, error)


def check_version(document: Entry, newest: int) -> None:
    """Refuse a file from a later release, before its new keys are taken for mistakes.

    A version in quotes is replaced by its number.
    """
    version = document.get("version")
    if isinstance(version, str) and re.fullmatch(r" *\d{1,9}(\.0)? *", version, re.ASCII):
        version = document.value["version"] = int(float(version))
    if is_number(version) and version > newest:
        raise document["version"].error(
            f"is {version}, and this release reads up to version {newest}", "Upgrade persist_ros."
        )


def _fits(value: Any, schema: Schema) -> bool:
    return type(value) in (int, float) and schema["minimum"] <= value <= schema["maximum"]


def _is_point(value: Any) -> bool:
    if not isinstance(value, list) or len(value) != 2:
        return False
    return _fits(value[0], COORDINATE) and _fits(value[1], COORDINATE)


def _items(validator: Any, item: Schema, instance: Any, _: Schema) -> Iterator[ValidationError]:
    """The `items` keyword, passing over sound points and rates some thirty times faster."""
    for index, value in enumerate(instance if isinstance(instance, list) else ()):
        if not (_is_point(value) if item is POINT else item is RATE and _fits(value, RATE)):
            yield from validator.descend(value, item, path=index)


_Validator = validators.extend(
    Draft7Validator,
    {"items": _items},
    type_checker=Draft7Validator.TYPE_CHECKER.redefine("number", lambda _, x: is_number(x)),
)


def _explain(entry: Entry, error: Any) -> InputError:
    rule, schema, value = error.validator_value, error.schema, entry.value
    found = f"is {describe(value)}"
    match error.validator:
        case "additionalProperties":
            known = schema["properties"]
            key = next(key for key in value if key not in known)
            remedy = suggest(key, known, f"The keys here are {', '.join(known)}.")
            return entry[key].error("is not a known key", remedy)
        case "required":
            return entry.error(f"has no {next(k for k in rule if k not in value)!r}", "Add it.")
        case "dependencies":
            key = next(key for key in rule if key in value and rule[key][0] not in value)
            return entry[key].error(f"goes with {rule[key][0]!r}", "Add that, or remove this.")
        case "oneOf":
            keys = [choice["required"][0] for choice in rule]
            given = " and ".join(key for key in keys if key in value)
            problem = f"has {given}" if given else "is incomplete"
            return entry.error(problem, f"Give exactly one of {', '.join(keys)}.")
        case "enum":
            choices = f"Choose from {', '.join(map(quote, rule))}."
            return entry.error(
                found, suggest(str(value), [c for c in rule if isinstance(c, str)], choices)
            )
        case "type":
            names = [_TYPE_NAMES[name] for name in ([rule] if isinstance(rule, str) else rule)]
            return entry.error(found, f"Give {' or '.join(names)}.")
        case "pattern":
            return entry.error(f"{found}, which ROS forbids", schema["patternErrorMessage"])
        case "minimum" | "maximum":
            return entry.error(
                f"{found}{', which is negative' * (value < 0 <= rule)}", _bound(error)
            )
        case "minItems" | "maxItems":
            exact = schema.get("minItems") == schema.get("maxItems")
            bound = "exactly" if exact else "at least" if len(value) < rule else "at most"
            things = "points, as [[x, y], ...]" if schema["items"] is POINT else "of them"
            return entry.error(found, f"Give {bound} {rule} {things}.")
    return entry.error("is empty", "Give it a value, or remove it.")


def _bound(error: Any) -> str:
    rule = error.validator_value
    if error.validator == "maximum":
        return f"Give at most {rule:,.10g}, which is the limit."
    return "Give a number above zero." if 0 < rule < 1e-6 else f"Give {rule:,.10g} or more."
