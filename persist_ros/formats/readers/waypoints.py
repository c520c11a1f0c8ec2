"""Waypoints in YAML or JSON: as Nav2's RViz panel saves them, or as lists of positions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from persist_ros.formats.readers.content import LOCAL, WGS84, Content, Feature, pairs
from persist_ros.formats.readers.table import Table, is_numeric
from persist_ros.formats.syntax.entry import Entry, is_number

_KEYS = (
    *((lon, lat) for lon in ("longitude", "lon", "lng", "long") for lat in ("latitude", "lat")),
    ("x", "y"),
    ("pos_x", "pos_y"),
    ("position_x", "position_y"),
)
_WRAPPERS = ("pose", "position", "point", "translation", "waypoint")
_ONE_AXIS = re.compile(r"(.*_)?([xy]|lat|lon|latitude|longitude)s?(_.*)?")  # a list of all x, say
_FORMS = "Give each waypoint x and y, or latitude and longitude, or `pose: [x, y, z]`."


def read_waypoints(document: Entry) -> Content:
    """Each list of waypoints in a document whose keys are in lower case."""
    content = Content(document.file, "waypoints", LOCAL)
    found = []
    if isinstance(document.value, dict | list):
        found = list(_find_lists(document, 2)) or list(_find_lists(document, 1))
    if not found:
        raise document.error("holds no waypoints", _FORMS)
    systems = set()
    for name, waypoints in found:
        positions = []
        for waypoint in waypoints:
            position, crs = _read_position(waypoint)
            frame = _frame(waypoint.value) or _frame(document.value)
            systems.add(crs)
            content.crs, content.frame = crs, content.frame or frame
            if len(systems) > 1 or frame not in (None, content.frame):
                raise waypoint.error(
                    "is in another frame than the waypoints before it",
                    "Give all in one frame_id, and all in metres or all in degrees.",
                )
            positions.append(position)
        table = _properties(document, waypoints)
        content.add(Feature("points", name, pairs(positions), table=table))
    return content


def _properties(document: Entry, waypoints: list[Entry]) -> Table:
    records = [w.value if isinstance(w.value, dict) else {} for w in waypoints]
    return Table.of_records(document.file, records, lambda row: waypoints[row].where)


def _is_waypoint(value: Any) -> bool:
    if isinstance(value, dict):
        return any(x in value or y in value for x, y in _KEYS) or any(
            _is_waypoint(value.get(key)) for key in _WRAPPERS
        )
    return (
        isinstance(value, list)
        and len(value) > 1
        and any(
            is_number(item) or (isinstance(item, str) and is_numeric(item)) for item in value[:2]
        )
    )


def _find_lists(entry: Entry, least: int) -> Iterator[tuple[str, list[Entry]]]:
    """The lists, and mappings of numbered or named waypoints, with at least so many in them."""
    value = entry.value
    keys: Sequence[Any] = range(len(value)) if isinstance(value, list) else _waypoint_keys(value)
    count = sum(_is_waypoint(value[key]) and not _ONE_AXIS.fullmatch(str(key)) for key in keys)
    if count >= max(least, len(keys) / 2) and "waypoints" not in entry:
        yield entry.key, [entry[key] for key in keys]
        return
    for key in keys:
        if isinstance(value[key], dict | list) and not _is_waypoint(value[key]):
            yield from _find_lists(entry[key], least)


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
        return [entry[0].number(), entry[1].number()], LOCAL
    for x, y in _KEYS:
        if x in entry and y in entry:
            return [entry[x].number(), entry[y].number()], WGS84 if "lat" in y else LOCAL
    for key in _WRAPPERS:
        if key in entry and isinstance(entry.get(key), dict | list):
            return _read_position(entry[key])
    raise entry.error("has no complete position", _FORMS)


def _frame(value: Any) -> str | None:
    if not isinstance(value, dict):
        return None
    frame = value.get("frame_id")
    return (frame.strip("/ ") or None) if isinstance(frame, str) else _frame(value.get("header"))
