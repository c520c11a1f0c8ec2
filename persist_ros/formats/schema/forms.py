"""The pieces from which the sections of the schema are built."""

from __future__ import annotations

import dataclasses
import math
from typing import Any

from persist_ros.formats.syntax import caps

Schema = dict[str, Any]


def key(schema: Schema, description: str, **more: Any) -> Schema:
    """`schema`, as a key that the reference page describes."""
    return {"description": description, **schema, **more}


def mapping(*required: str, **properties: Schema) -> Schema:
    """A mapping that holds no keys but `properties`."""
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return {**schema, "required": list(required)} if required else schema


def list_of(item: Schema, least: int = 0, most: int | None = None) -> Schema:
    """A list of `least` to `most` items."""
    schema = {"type": "array", "items": item, "minItems": least}
    return schema if most is None else {**schema, "maxItems": most}


def either(*forms: Schema) -> Schema:
    """Forms of different types. Each keyword binds one type, so errors stay specific."""
    merged = {keyword: value for form in forms for keyword, value in form.items()}
    return {**merged, "type": [form["type"] for form in forms]}


def one_of(schema: Schema, *keys: str) -> Schema:
    """`schema`, whose mapping must hold exactly one of `keys`."""
    choice = [{"required": [name]} for name in keys]
    return {**schema, "if": {"type": "object"}, "then": {"oneOf": choice}}


def number(low: float, high: float, kind: str = "number") -> Schema:
    """A number from `low` to `high`."""
    return {"type": kind, "minimum": low} | ({"maximum": high} if high < math.inf else {})


def text(pattern: str, remedy: str) -> Schema:
    """Text that matches `pattern`; `remedy` is the advice if it does not."""
    whole = pattern + r"(?!\n)"  # Python's $ would let a last newline through
    return {"type": "string", "pattern": whole, "patternErrorMessage": remedy}


def options(owner: type, **forms: Schema) -> Schema:
    """The section for a dataclass of the model's `option` fields."""
    properties = {}
    for option in dataclasses.fields(owner):
        if option.metadata["choices"]:
            form: Schema = {"enum": list(option.metadata["choices"])}
        elif option.metadata["between"]:
            kind = "integer" if option.type == "int" else "number"
            form = number(*option.metadata["between"], kind=kind)  # type: ignore[misc]
        else:
            form = forms.get(
                option.name, {"type": "boolean" if option.type == "bool" else "string"}
            )
        default = {} if option.default in (None, math.inf) else {"default": option.default}
        properties[option.name] = key(form, option.metadata["description"], **default)
    return mapping(**properties)


COORDINATE = number(-caps.COORDINATE, caps.COORDINATE)
RATE = number(0, 1e15)
POINT = list_of(COORDINATE, 2, 2)
POSITIVE = number(1e-9, caps.COORDINATE)
BOUNDS = list_of(COORDINATE, 4, 4)
TEXT = {"type": "string", "minLength": 1}
NAME_OR_NUMBER = either(TEXT, number(1, math.inf, "integer"))
FRAME = text(r"^[^/\s]\S*$", "Give a TF frame, with no space in it and no slash first.")

FILE_OPTIONS = {
    "file": key(TEXT, "The file's name, relative to the scenario."),
    "select": key(NAME_OR_NUMBER, "The name or number of the candidate to take, or `all`."),
    "columns": key(
        list_of(NAME_OR_NUMBER, 2, 2), "The x and y columns, by name or by number from 1."
    ),
    "decimal": key({"enum": [".", ","]}, "A table's decimal mark, where it is ambiguous."),
    "stride": key(number(2, 20, "integer"), "How many numbers of a flat list make a waypoint."),
    "jitter": key(
        {"enum": ["remove", "keep"]},
        "What to do about the noise and pauses of a recorded route.",
        default="remove",
    ),
    "crs": key(TEXT, "The coordinate system, such as `EPSG:28992`, or `local` for plain metres."),
}
FILE = mapping("file", **FILE_OPTIONS)
POLYGON = either(list_of(POINT, 3), TEXT, FILE)
