"""Sorting a YAML or JSON document into lists of waypoints, and all that is left over."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from persist_ros.formats.readers.waypoints.positions import (
    LONGEST_ROW,
    is_number_like,
    is_setting,
    is_waypoint,
    names_of,
)
from persist_ros.formats.syntax.entry import Entry

_FEWEST_ALIKE = 3  # so many lists of one length, over three numbers, are places and not flat lists
_NUMBERED = re.compile(r"(\D*)(\d{1,9})")
_PLURAL = re.compile(r"(^|[_.])((way_?)?points|goals|poses|wps|targets|route|path|coordinates)$")
_ORDER = re.compile(
    r"(^|[_.])(order|sequence|seq|indices|ids|route|tour|round|patrol|path|loop|visits?|itinerary)"
    r"(_list)?$"
)


@dataclass(eq=False)
class Group:
    """The waypoints under `entry`, with their `keys` if that is a mapping.

    A `spare` group is loose places beside a list, or one place alone.
    """

    entry: Entry
    waypoints: list[Entry]
    keys: list[str] = field(default_factory=list)
    spare: bool = False
    warnings: list[str] = field(default_factory=list)

    def by_name(self) -> dict[str, Entry]:
        """Each waypoint under its key, the last part of a dotted key, and its own names."""
        named = {name: point for point in self.waypoints for name in names_of(point.value)}
        keyed = dict(zip(self.keys, self.waypoints, strict=False))
        return named | {key.rpartition(".")[2]: point for key, point in keyed.items()} | keyed


@dataclass
class Inventory:
    """A document's `groups`, its `flat` lists of numbers with their parents, and the `rest`."""

    groups: list[Group] = field(default_factory=list)
    flat: list[tuple[Entry, Entry]] = field(default_factory=list)
    rest: list[Entry] = field(default_factory=list)

    def add(self, entry: Entry, parent: Entry) -> None:
        """Sort `entry` and all below it."""
        value = entry.value
        if isinstance(value, dict):
            self._add_mapping(entry)
        elif not isinstance(value, list) or not value or may_be_order(entry):
            self.rest.append(entry)
        elif all(map(is_number_like, value)):
            self.flat.append((entry, parent))
        elif sum(map(is_waypoint, value)) >= len(value) / 2 and not _holds_lists(value):
            self.groups.append(Group(entry, list(entry), spare=len(value) == 1))
        elif any(isinstance(item, dict | list) for item in value):
            self.rest.append(entry)
            for item in entry:
                self.add(item, entry)
        else:
            self.rest.append(entry)

    def _add_mapping(self, entry: Entry) -> None:
        keys = _place_keys(entry)
        before = len(self.groups), len(self.flat)
        taken = set(keys)
        for key in entry.value:
            if key not in taken and is_setting(key):
                self.rest.append(entry[key])
            elif key not in taken:
                self.add(entry[key], entry)
        if keys:
            beside = any(not group.spare for group in self.groups[before[0] :])
            beside |= any(is_plural(flat) for flat, _ in self.flat[before[1] :])
            keys, warnings = _in_order(keys, entry)
            waypoints = [entry[key] for key in keys]
            self.groups.append(Group(entry, waypoints, keys, beside or len(keys) == 1, warnings))


def last_key(entry: Entry) -> str:
    """The key that `entry` stands under."""
    return entry.key.rpartition(".")[2]


def is_plural(entry: Entry) -> bool:
    """Whether `entry` is the whole document, or has a key such as `goals`."""
    return not entry.key or bool(_PLURAL.search(entry.key))


def is_called_order(entry: Entry) -> bool:
    """Whether `entry` has a key such as `order` or `patrol_route`."""
    return bool(_ORDER.search(entry.key))


def may_be_order(entry: Entry) -> bool:
    """Whether `entry` is a list of whole numbers that may be those of waypoints."""
    value = entry.value
    return (
        isinstance(value, list)
        and is_called_order(entry)
        and all(type(item) is int and item >= 0 for item in value)
    )


def _holds_lists(items: list[Any]) -> bool:
    return any(isinstance(item, dict) and "waypoints" in item for item in items)


def _place_keys(entry: Entry) -> list[str]:
    """The keys of a mapping that hold one place each, or are numbered like those that do."""
    mapping = entry.value
    rows = Counter(len(value) for value in mapping.values() if isinstance(value, list))
    named = {
        item.lower()
        for value in mapping.values()
        if isinstance(value, list)
        for item in value
        if isinstance(item, str)
    }
    keys = {
        key
        for key, value in mapping.items()
        if is_waypoint(value)
        and not _is_many(entry[key], key in named or rows[len(value)] >= _FEWEST_ALIKE)
    }
    settings = {key for key in keys if is_setting(key) and key not in named}
    only_places = len(keys) == len(mapping) > len(settings) and _is_collection(entry)
    keys -= set() if only_places else settings
    stems = {match[1] for match in map(_NUMBERED.fullmatch, keys) if match}
    return [
        key
        for key, value in mapping.items()
        if key in keys
        or ((match := _NUMBERED.fullmatch(key)) and match[1] in stems)
        or (len(keys) > 1 and is_plural(entry) and _is_broken(entry[key]))
    ]


def _is_broken(entry: Entry) -> bool:
    """Whether a member of `waypoints` is a place whose position is missing."""
    value = entry.value
    if not entry.key.count(".") or is_setting(last_key(entry)):
        return False
    return not value if not isinstance(value, dict) else any(map(is_setting, value))


def _is_collection(entry: Entry) -> bool:
    """Whether `entry` is a section of its own, and not a node's or a file's settings."""
    return last_key(entry) not in ("", "ros__parameters")


def _is_many(entry: Entry, is_like_others: bool) -> bool:
    """Whether what looks like a waypoint is a whole list of them, or their order."""
    if isinstance(entry.value, dict):
        return "waypoints" in entry
    count = len(entry.value)
    alike = is_like_others or _NUMBERED.fullmatch(last_key(entry))
    return (
        count > LONGEST_ROW
        or may_be_order(entry)
        or (count > 3 and (is_plural(entry) or not alike))
    )


def _in_order(keys: list[str], entry: Entry) -> tuple[list[str], list[str]]:
    """Numbered keys by number and the others where they stand, and a warning if that is a guess."""
    numbered = {key: match for key in keys if (match := _NUMBERED.fullmatch(key))}
    if len({match[1] for match in numbered.values()}) == 1:
        ranked = iter(sorted(numbered, key=lambda key: int(numbered[key][2])))
        keys = [next(ranked) if key in numbered else key for key in keys]
        if len(numbered) == len(keys):
            return keys, []
    elif entry.key and is_plural(entry):
        return keys, []
    listed = ", ".join(key[:30] for key in keys[:10]) + ", ..." * (len(keys) > 10)
    return keys, [f"gives no order, so the route is {listed}. List the names to choose."]
