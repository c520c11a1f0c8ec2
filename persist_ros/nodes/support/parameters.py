"""ROS parameters from dataclasses whose fields are `option`s."""

from __future__ import annotations

import dataclasses
import math
import types
from collections.abc import Callable, Collection
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.exceptions import InvalidParameterValueException
from rclpy.node import Node
from rclpy.parameter import Parameter

from persist_ros.model.errors import InputError

T = TypeVar("T")
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def declare_options(node: Node, options: type[T], **fixed: Any) -> T:
    """Declare a read-only parameter for each field of `options` not in `fixed`, and read them."""
    return _declare_all(node, options, (), fixed)


def declare_settable(
    node: Node, options: type[T], names: Collection[str], on_change: Callable[[T], None]
) -> T:
    """As `declare_options`, but the parameters in `names` may be set while the node runs.

    `on_change` gets all the options after each change. A bad value is refused, with the reason.
    """
    current = _declare_all(node, options, names, {})
    fields, hints = _fields(options), get_type_hints(options)

    def on_set(parameters: list[Parameter]) -> SetParametersResult:
        nonlocal current
        try:
            changes = {
                item.name: _checked(item.value, fields[item.name], hints[item.name])
                for item in parameters
                if item.name in names
            }
            if changes:
                changed = dataclasses.replace(current, **changes)  # type: ignore[type-var]
                on_change(changed)
                current = changed
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)
    return current


def _fields(options: Any) -> dict[str, dataclasses.Field[Any]]:
    return {field.name: field for field in dataclasses.fields(options)}


def _declare_all(
    node: Node, options: type[T], settable: Collection[str], fixed: dict[str, Any]
) -> T:
    hints = get_type_hints(options)
    values = {
        name: _declare(node, field, hints[name], read_only=name not in settable)
        for name, field in _fields(options).items()
        if name not in fixed
    }
    return options(**values, **fixed)


def _declare(node: Node, field: dataclasses.Field[Any], hint: Any, read_only: bool) -> Any:
    # Typing is dynamic so that `rate:=20` will do for 20.0, and a parameter can be left unset.
    descriptor = ParameterDescriptor(
        description=field.metadata["description"], read_only=read_only, dynamic_typing=True
    )
    if field.metadata["choices"]:
        descriptor.additional_constraints = _remedy(field)
    if field.metadata["between"]:
        low, high = field.metadata["between"]
        if hint is int:
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high)]
        else:
            span = FloatingPointRange(from_value=float(low), to_value=float(high))
            descriptor.floating_point_range = [span]
    default = None if field.default == () else field.default
    try:
        value = node.declare_parameter(field.name, default, descriptor).value
    except InvalidParameterValueException:
        raise InputError(f"parameter {field.name}", "is out of range", _remedy(field)) from None
    return _checked(value, field, hint)


def _checked(value: Any, field: dataclasses.Field[Any], hint: Any) -> Any:
    # `ros2 param dump` writes an unset parameter as null, which ROS reads back as that word.
    if value is None or (value == "null" and field.default in (None, ())):
        return field.default
    where = f"parameter {field.name}"
    between, choices = field.metadata["between"], field.metadata["choices"]
    value = _convert(value, hint, where)
    if (between and not between[0] <= value <= between[1]) or (choices and value not in choices):
        raise InputError(where, f"is {value!r}", _remedy(field))
    return value


def _remedy(field: dataclasses.Field[Any]) -> str:
    if field.metadata["choices"]:
        return f"Choose from {', '.join(field.metadata['choices'])}."
    low, high = field.metadata["between"]
    return f"Give a number from {low:g} to {high:g}."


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
