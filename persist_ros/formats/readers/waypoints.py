"""Waypoints in YAML or JSON: as Nav2's RViz panel saves them, or as lists of positions."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from persist_ros.formats.entry import Entry, is_number
from persist_ros.formats.readers.content import LOCAL, WGS84, Content, Feature, pairs
from persist_ros.formats.readers.table import Table, parse_number
from persist_ros.formats.text import quote

_KEYS = (
    *((lon, lat) for lon in ("longitude", "lon", "lng", "long") for lat in ("latitude", "lat")),
    ("x", "y"),
    ("pos_x", "pos_y"),
    ("position_x", "position_y"),
)
_WRAPPERS = ("pose", "position", "point", "translation", "waypoint")
_FORMS = "Give each waypoint x and y, or latitude and longitude, or `pose: [x, y, z]`."


def read_waypoints(document: Entry) -> Content:
    """Each list of waypoints in a document whose keys are in lower case."""
    content = Content(document.file, "waypoints", LOCAL)
    found = list(_find_lists(document, 2)) or list(_find_lists(document, 1))
    if not found:
        raise document.error("holds no waypoints", _FORMS)
    first: tuple[str, str | None] | None = None
    for name, waypoints in found:
        positions = []
        for waypoint in waypoints:
            position, crs = _read_position(waypoint)
            frame = _frame(waypoint.value) or _frame(document.value) or (first and first[1])
            first = first or (crs, frame)
            if crs != first[0] or (first[1] and frame != first[1]):
                raise waypoint.error(
                    "is in another frame than the first waypoint",
                    "Give all in one frame_id, and all in metres or all in degrees.",
                )
            positions.append(position)
        table = _properties(document, waypoints)
        content.add(Feature("points", name, pairs(positions), table=table))
    content.crs, content.frame = first or (LOCAL, None)
    return content


def _properties(document: Entry, waypoints: list[Entry]) -> Table:
    records = [w.value if isinstance(w.value, dict) else {} for w in waypoints]
    return Table.of_records(document.file, records, lambda row: waypoints[row].where)


def _is_waypoint(value: Any) -> bool:
    if isinstance(value, dict):
        return any(x in value or y in value for x, y in _KEYS) or any(
            _is_waypoint(value.get(key)) for key in _WRAPPERS
        )
    return isinstance(value, list) and len(value) > 1 and any(map(is_number, value[:2]))


def _find_lists(entry: Entry, least: int) -> Iterator[tuple[str, list[Entry]]]:
    """The lists, and mappings of numbered or named waypoints, with at least so many in them."""
    if isinstance(entry.value, list):
        children = list(entry)
    elif isinstance(entry.value, dict):
        children = [entry[key] for key in _waypoint_keys(entry.value)]
    else:
        return
    count = sum(_is_waypoint(child.value) for child in children)
    if count >= max(least, len(children) / 2) and "waypoints" not in entry:
        yield entry.key, children
        return
    for child in children:
        if not _is_waypoint(child.value):
            yield from _find_lists(child, least)


def _waypoint_keys(mapping: dict[str, Any]) -> list[str]:
    """All but settings such as frame_id: by number if they are numbered, else as they stand."""
    parts = {key: re.fullmatch(r"(\D*)(\d{1,9})", key) for key in mapping}
    numbered = {key: (match[1], int(match[2])) for key, match in parts.items() if match}
    keys = [
        key
        for key, value in mapping.items()
        if key != "header" and (key in numbered or isinstance(value, dict | list))
    ]
    if len(numbered) == len(keys) and len({stem for stem, _ in numbered.values()}) == 1:
        keys.sort(key=numbered.__getitem__)
    return keys


def _read_position(entry: Entry) -> tuple[list[float], str]:
    if isinstance(entry.value, list):
        return [_number(entry[0]), _number(entry[1])], LOCAL
    for x, y in _KEYS:
        if x in entry and y in entry:
            return [_number(entry[x]), _number(entry[y])], WGS84 if "lat" in y else LOCAL
    for key in _WRAPPERS:
        if key in entry and isinstance(entry.get(key), dict | list):
            return _read_position(entry[key])
    raise entry.error("has no complete position", _FORMS)


def _number(entry: Entry) -> float:
    if not isinstance(entry.value, str):
        return entry.number()
    number = parse_number(entry.value)
    if number is None:
        raise entry.error(f"is {quote(entry.value)}", "Give a number, with a decimal point.")
    return number


def _frame(value: Any) -> str | None:
    if not isinstance(value, dict):
        return None
    frame = value.get("frame_id")
    return frame.lstrip("/") if isinstance(frame, str) else _frame(value.get("header"))
