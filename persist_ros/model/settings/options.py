"""Options declared once, for the scenario's schema, the nodes' parameters and the docs."""

from __future__ import annotations

import dataclasses
import math
from typing import Any, TypeVar

from persist_ros.model.errors import InputError

T = TypeVar("T")


def option(
    default: T,
    description: str,
    *,
    between: tuple[float, float] | None = None,
    choices: tuple[str, ...] | None = None,
) -> T:
    """A dataclass field whose metadata holds its description and its range or choices."""
    metadata = {"description": description, "between": between, "choices": choices}
    return dataclasses.field(default=default, metadata=metadata)


def check_options(instance: Any, where: str) -> None:
    """Refuse a dataclass whose options are out of range."""
    for field in dataclasses.fields(instance):
        value = getattr(instance, field.name)
        low, high = field.metadata.get("between") or (-math.inf, math.inf)
        choices = field.metadata.get("choices")
        place = f"{where}.{field.name}"
        if isinstance(value, float | int) and not low <= value <= high:
            raise InputError(place, f"is {value}", f"Give a number from {low:g} to {high:g}.")
        if choices and value not in choices:
            raise InputError(place, f"is {value!r}", f"Choose from {', '.join(choices)}.")
