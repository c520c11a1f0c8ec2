"""ROS parameters from dataclasses whose fields are `option`s."""

from __future__ import annotations

import dataclasses
import math
import types
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.exceptions import InvalidParameterValueException
from rclpy.node import Node

from persist_ros.model.errors import InputError

T = TypeVar("T")
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def declare_options(node: Node, options: type[T], **fixed: Any) -> T:
    """Declare a read-only parameter for each field of `options` not in `fixed`, and read them."""
    hints = get_type_hints(options)
    values = {
        field.name: _declare(node, field, hints[field.name])
        for field in dataclasses.fields(options)  # type: ignore[arg-type]
        if field.name not in fixed
    }
    return options(**values, **fixed)


def _declare(node: Node, field: dataclasses.Field[Any], hint: Any) -> Any:
    where = f"parameter {field.name}"
    between, choices = field.metadata["between"], field.metadata["choices"]
    # Typing is dynamic so that `rate:=20` will do for 20.0, and a parameter can be left unset.
    descriptor = ParameterDescriptor(
        description=field.metadata["description"], read_only=True, dynamic_typing=True
    )
    remedy = ""
    if choices:
        remedy = descriptor.additional_constraints = f"Choose from {', '.join(choices)}."
    if between:
        low, high = between
        remedy = f"Give a number from {low:g} to {high:g}."
        if hint is int:
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
        else:
            span = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [span]
    default = None if field.default == () else field.default
    try:
        value = node.declare_parameter(field.name, default, descriptor).value
    except InvalidParameterValueException:
        raise InputError(where, "is out of range", remedy) from None
    if value is None:
        return field.default
    value = _convert(value, hint, where)
    if (between and not low <= value <= high) or (choices and value not in choices):
        raise InputError(where, f"is {value!r}", remedy)
    return value


def _convert(value: Any, hint: Any, where: str) -> Any:
    if get_origin(hint) is types.UnionType:  # X | None
        hint = get_args(hint)[0]
    if get_origin(hint) is tuple:
        kinds = get_args(hint)
        if isinstance(value, str | float | int):
            raise InputError(where, f"is {value!r}", "Give a list, such as [a, b].")
        if kinds[-1] is not ... and len(value) != len(kinds):
            raise InputError(where, f"has {len(value)} values", f"Give {len(kinds)}.")
        return tuple(_convert(item, kinds[0], where) for item in value)
    if hint is float and type(value) is int:
        return float(value)
    if type(value) is not hint or (hint is float and not math.isfinite(value)):
        raise InputError(where, f"is {value!r}", f"Give {_WORDS[hint]}.")
    return value
