"""MAVLink missions: QGroundControl's .plan, and the plain-text `QGC WPL 110`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from persist_ros.formats.readers.content import WGS84, Content, Feature, pairs
from persist_ros.formats.readers.table import parse_number
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import at_line, check_count, quote
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError

WPL_HEADER = re.compile(r"^[ \t]*QGC[ \t]+WPL[ \t]+(\d+)[ \t,;]*$", re.IGNORECASE | re.MULTILINE)

# MAV_CMD and MAV_FRAME numbers.
WAYPOINT, RETURN_TO_LAUNCH, TAKEOFF, SPLINE_WAYPOINT = 16, 20, 22, 82
JUMP, CHANGE_SPEED, JUMP_TAG, JUMP_TO_TAG = 177, 178, 600, 601
_LOITERS = (17, 18, 19, 31)
_GLOBAL_FRAMES = (0, 3, 5, 6, 10, 11)
_MOST_ITEMS, _MOST_JUMPS = 65_535, 100


@dataclass(frozen=True)
class _Item:
    """`number` is what a jump refers to. A parameter that is unset is None."""

    where: str
    number: float | None
    command: float
    frame: float
    params: Sequence[float | None]


def read_wpl(text: str, file: Path) -> Content:
    """A plain-text mission. In version 110 item 0 is the home position."""
    content = Content(file, "QGC WPL mission", WGS84)
    check_count(file, text.count("\n") / 2, _MOST_ITEMS, "mission items", "Thin it out.")
    before, version, body = WPL_HEADER.split(text, maxsplit=1)
    items = []
    for number, line in enumerate(body.split("\n"), start=before.count("\n") + 1):
        row = line.partition("#")[0][: caps.LINE_LENGTH].strip(" \t,;")
        if row:
            items.append(_read_row(row, at_line(file, number)))
    if version == "110" and items and items[0].number == 0:
        content.notes.append("Item 0 is the home position, and no part of the route.")
        items[0] = _Item(items[0].where, 0, 0, 0, ())
    _add_routes(items, content)
    return content


def _read_row(row: str, where: str) -> _Item:
    cells = row.replace(";", " ").split()
    if len(cells) < 11 or cells[0].endswith(","):
        cells = row.split(",")
    values = [parse_number(cell.replace(",", ".")) for cell in cells]
    unread = [c for c, value in zip(cells, values, strict=True) if value is None]
    if len(cells) not in (11, 12) or any("nan" not in cell.lower() for cell in unread):
        raise InputError(
            where, f"is not a mission item: {quote(row)}", "Give twelve numbers, between tabs."
        )
    return _Item(where, values[0], values[3] or 0, values[2] or 0, values[4:11])


def read_qgc_plan(document: Entry) -> Content:
    """A .plan, with keys in lower case. Its fences and survey outlines are spare polygons."""
    content = Content(document.file, "QGroundControl plan", WGS84)
    entries = document.unwrap("mission").each("items")
    if document.get("complexitems"):
        raise document.error("is in an old format", "Open it in QGroundControl and save it again.")
    _add_routes([item for entry in entries for item in _read_items(entry, content)], content)
    fences = document["geofence"].each("polygons") if "geofence" in document else []
    inside = [fence for fence in fences if fence.get("inclusion", True)]
    for name, owners in (("survey outline", entries), ("geofence", inside)):
        for owner in owners:
            corners = [(c[1].number(), c[0].number()) for c in owner.each("polygon")]
            content.add(Feature("polygon", name, pairs(corners), spare=True))
    return content


def _read_items(entry: Entry, content: Content) -> Iterator[_Item]:
    kind = str(entry.get("complexitemtype", ""))
    if "transectstylecomplexitem" in entry and entry["transectstylecomplexitem"].each("items"):
        for item in entry["transectstylecomplexitem"]["items"]:
            yield from _read_items(item, content)
    elif "landingpattern" in kind.lower():
        content.warn("left out the landing pattern.")
    elif kind:
        raise entry.error(
            f"is a {quote(kind)} item, for which the file stores no waypoints",
            "Upload the mission to a vehicle or simulator, download it again and save that; "
            "or draw the route with waypoints, a survey or a corridor scan.",
        )
    else:
        listed = entry.each("params") or [entry[f"param{index}"] for index in range(1, 5)]
        params = [_parameter(item) for item in listed + entry.each("coordinate")]
        yield _Item(
            entry.where,
            entry.get("dojumpid", entry.get("id")),
            entry["command"].number(),
            entry["frame"].number(),
            [*params, *[None] * 7][:7],
        )


def _parameter(entry: Entry) -> float | None:
    return None if str(entry.value).lower() in ("none", "nan") else entry.number()


def _add_routes(items: list[_Item], content: Content) -> None:
    """Add each circuit that a jump back makes; and the whole mission, spare if there is one."""
    jumps = [index for index, item in enumerate(items) if item.command in (JUMP, JUMP_TO_TAG)]
    check_count(content.file, len(items), _MOST_ITEMS, "mission items", "Thin it out.")
    check_count(content.file, len(jumps), _MOST_JUMPS, "jumps", "Keep the one circuit.")
    targets = {index: _target(items[index], items) for index in jumps}
    circuits = [(target, index) for index, target in targets.items() if target < index]
    skips = {i: target for i, target in targets.items() if target > i and items[i].params[1]}
    if skips:
        content.warn("jumps forward, so the items that it skips were left out.")
    for number, (start, end) in enumerate(circuits, start=1):
        name = f"circuit {number}" if len(circuits) > 1 else "circuit"
        content.add(Feature("line", name, _waypoints(items, start, end, skips)))
    route = _waypoints(items, 0, len(items), skips)
    if not any(len(circuit.vertices) == len(route) for circuit in content.features):
        content.add(Feature("line", "whole mission", route, spare=bool(content.features)))
    _account_for_others(items, content)


def _target(jump: _Item, items: list[_Item]) -> int:
    wanted = jump.params[0]
    for index, item in enumerate(items):
        tag = item.params[0] if item.command == JUMP_TAG else None
        if wanted is not None and wanted == (item.number if jump.command == JUMP else tag):
            return index
    raise InputError(jump.where, f"jumps to item {wanted}, which is not there", "Correct the jump.")


def _is_waypoint(item: _Item) -> bool:
    return item.command in (WAYPOINT, SPLINE_WAYPOINT)


def _has_position(item: _Item) -> bool:
    """Zero for both latitude and longitude means wherever the vehicle is."""
    return any(item.params[4:6])


def _waypoints(items: list[_Item], index: int, end: int, skips: dict[int, int]) -> Floats:
    positions = []
    while index < end:
        item, index = items[index], skips.get(index, index + 1)
        if _is_waypoint(item) and _has_position(item):
            latitude, longitude = item.params[4:6]
            if item.frame not in _GLOBAL_FRAMES or latitude is None or longitude is None:
                raise InputError(
                    item.where,
                    f"has no latitude and longitude (its MAV_FRAME is {item.frame:g})",
                    "Give the waypoint both, in a global frame.",
                )
            positions.append((longitude, latitude))
    return pairs(positions)


def _account_for_others(items: list[_Item], content: Content) -> None:
    others = Counter(item.command for item in items if item.command and not _is_waypoint(item))
    if others:
        commands = ", ".join(f"{command:g}" for command in list(others)[:20])
        content.notes.append(f"{others.total()} items are no waypoints (commands {commands}).")
    unplaced = sum(_is_waypoint(item) and not _has_position(item) for item in items)
    loiters = sum(others[command] for command in _LOITERS)
    for count, what in ((unplaced, "waypoints without a position"), (loiters, "loiter items")):
        if count:
            content.warn(f"left out {count} {what}.")
