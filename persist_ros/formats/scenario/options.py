"""A section of a scenario whose keys are the `option` fields of a dataclass."""

from __future__ import annotations

import dataclasses
from typing import Any

from persist_ros.formats.syntax.entry import Entry


def read_options(parent: Entry, section: str, owner: type) -> dict[str, Any]:
    """A section's values in the types that `owner` declares; ROS parameters are strict in that."""
    types = {option.name: option.type for option in dataclasses.fields(owner)}
    values = dict(parent.get(section, {}))
    for key, value in values.items():
        if isinstance(value, list):
            values[key] = tuple(map(float, value))
        elif not isinstance(value, str | bool):
            values[key] = int(value) if types[key] == "int" else float(value)
    return values
