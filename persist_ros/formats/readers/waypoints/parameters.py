"""Undoing what ROS parameters force on a list of waypoints.

A parameter cannot hold a list of lists, so people write positions as text, as one key or one
list for each axis, or as one flat list of numbers.
"""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from persist_ros.formats.readers.tables.table import parse_number
from persist_ros.formats.readers.waypoints.positions import AXIS_KEYS, is_setting, is_waypoint
from persist_ros.formats.syntax.entry import Entry, LinedDict, LinedList

_AXIS = r"(?P<axis>x|y|lat|latitude|lon|lng|longitude)s?"
_AXIS_FIRST = re.compile(_AXIS + r"(?:[_.]|(?=\d)|$)(?P<stem>.*)")
_AXIS_LAST = re.compile(r"(?P<stem>.+?)(?:[_.](?:pose|position|pos))*[_.]" + _AXIS)
_AXIS_JOINED = re.compile(r"(?P<stem>p|.+s)(?P<axis>[xy])")  # camel case, once in lower case
_NUMBERS = re.compile(r"[-+\d.eE,;\s\[\]()]+")
_ROW_END = re.compile(r"[\])]\s*,?\s*[\[(]|[;\n]")
COUNT = re.compile(r"(n|num|number|number_of)_\w*(point|goal|pose|wp)s|\w*(point|goal|wp)s?_count")
_STRIDES = range(2, 8)  # from x, y to a position and a quaternion


def unfold(entry: Entry) -> Entry:
    """`entry`, with positions in text and axes under keys of their own made plain waypoints."""
    value = entry.value
    if isinstance(value, str):
        return dataclasses.replace(entry, value=_from_text(value))
    if isinstance(value, list) and not is_waypoint(value):
        if not all(map(is_waypoint, value)):
            return _as_list(entry, (_unwrap_name(unfold(item)) for item in entry))
    elif isinstance(value, dict):
        return _zip_axes(_as_mapping(entry, _group_axes(entry)))
    return entry


def _unwrap_name(item: Entry) -> Entry:
    """A waypoint with a `name`, for an item such as `- door: [1, 2]`."""
    if isinstance(item.value, dict) and len(item.value) == 1 and not is_waypoint(item.value):
        (name,) = item.value
        if is_waypoint(item.value[name]) and not is_setting(name):
            own = dataclasses.replace(item, value=name)
            return _as_mapping(item, {"name": own, "pose": item[name]})
    return item


def _from_text(text: str) -> Any:
    """A row for `1, 2, 0`; rows for `[[1, 2], [3, 4]]` or `1 2; 3 4`; other text as it is."""
    if not _NUMBERS.fullmatch(text):
        return text
    pieces = [re.findall(r"[^,\s\[\]()]+", piece) for piece in _ROW_END.split(text)]
    rows = [[parse_number(cell) for cell in piece] for piece in pieces if piece]
    if all(len(row) == 1 for row in rows):
        rows = [[row[0] for row in rows]]
    if any(None in row or len(row) < 2 for row in rows):
        return text
    return rows if len(rows) > 1 else rows[0]


@functools.lru_cache(maxsize=1024)
def _split_key(key: str) -> tuple[str, str] | None:
    """The stem and the axis of `gate.x`, `waypoints_x`, `x_goals` or `x1`."""
    matches = (form.fullmatch(key[:200]) for form in (_AXIS_LAST, _AXIS_FIRST, _AXIS_JOINED))
    match = next(filter(None, matches), None)
    return (match["stem"], match["axis"]) if match else None


def _group_axes(entry: Entry) -> dict[str, Entry]:
    """The members of a mapping, with the axes of one stem gathered under that stem."""
    members = {key: unfold(entry[key]) for key in entry.value}
    stems: dict[str, dict[str, str]] = {}
    for key in members:
        if parts := _split_key(key):
            stems.setdefault(parts[0], {})[parts[1]] = key
    for stem, keys in stems.items():
        axes = {axis: members[key] for axis, key in keys.items()}
        first = next(iter(axes.values()))
        single = not stem and not isinstance(first.value, list)  # `entry` is a waypoint itself
        if not single and any(x in axes and y in axes for x, y in AXIS_KEYS):
            for key in keys.values():
                del members[key]
            name = stem if stem and stem not in members else "/".join(keys.values())
            members[name] = _zip_axes(_as_mapping(first, axes))
    return members


def _zip_axes(entry: Entry) -> Entry:
    """A list of waypoints, if `entry` holds a list for each axis."""
    for x, y in AXIS_KEYS:
        if isinstance(entry.get(x), list) and isinstance(entry.get(y), list):
            if len(entry.get(x)) != len(entry.get(y)):
                raise entry.error(
                    f"has {len(entry.get(x))} values of {x} and {len(entry.get(y))} of {y}",
                    "Give both for every waypoint.",
                )
            pairs = zip(entry[x], entry[y], strict=True)
            return _as_list(entry, (_as_mapping(a, {x: a, y: b}) for a, b in pairs))
    return entry


def _as_list(entry: Entry, items: Iterable[Entry]) -> Entry:
    value = LinedList()
    for item in items:
        value.append(item.value)
        value.lines += [item.line] if item.line else []
    return dataclasses.replace(entry, value=value)


def _as_mapping(entry: Entry, members: dict[str, Entry]) -> Entry:
    value = LinedDict()
    for key, member in members.items():
        value[key] = member.value
        value.lines.update({key: member.line} if member.line else {})
    return dataclasses.replace(entry, value=value)


def guess_stride(flat: Entry, parent: Entry) -> int | None:
    """How many numbers of a flat list make a waypoint, where the file leaves no doubt."""
    numbers = np.array([item.number() for item in flat])
    strides = [n for n in _STRIDES if len(numbers) % n == 0 and len(numbers) >= 2 * n]
    keys = parent.value if isinstance(parent.value, dict) else ()
    counts = [parent.get(key) for key in keys if COUNT.fullmatch(key[:100])]
    counted = [n for n in strides if len(numbers) // n in counts]
    quaternions = [
        n
        for n in strides
        if n == 7 and np.allclose(np.linalg.norm(numbers.reshape(-1, n)[:, 3:], axis=1), 1, 0.01)
    ]
    found = counted or quaternions or strides
    return found[0] if len(found) == 1 else None


def split_flat(flat: Entry, stride: int) -> list[Entry]:
    """The waypoints of a flat list."""
    if len(flat.value) % stride:
        raise flat.error(
            f"has {len(flat.value)} numbers, which do not divide into waypoints of {stride}",
            "Check `stride`, and look for a missing number.",
        )
    return [
        dataclasses.replace(flat[start], value=flat.value[start : start + stride])
        for start in range(0, len(flat.value), stride)
    ]
