"""MAVLink missions: QGroundControl's .plan, and the plain-text `QGC WPL 110`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from persist_ros.formats.readers.content import WGS84, Content, Feature, pairs
from persist_ros.formats.readers.mission_items import MOST_ITEMS, Item, add_routes
from persist_ros.formats.readers.tables.table import parse_number
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import at_line, check_count, quote
from persist_ros.model.errors import InputError

WPL_HEADER = re.compile(r"^[ \t]*QGC[ \t]+WPL[ \t]+(\d+)[ \t,;]*$", re.IGNORECASE | re.MULTILINE)


def read_wpl(text: str, file: Path) -> Content:
    """A plain-text mission. In version 110 item 0 is the home position."""
    content = Content(file, "QGC WPL mission", WGS84)
    check_count(file, text.count("\n") / 2, MOST_ITEMS, "mission items", "Thin it out.")
    before, version, body = WPL_HEADER.split(text, maxsplit=1)
    items = []
    for number, line in enumerate(body.split("\n"), start=before.count("\n") + 1):
        row = line.partition("#")[0][: caps.LINE_LENGTH].strip(" \t,;")
        if row:
            items.append(_read_row(row, at_line(file, number)))
    if version == "110" and items and items[0].number == 0:
        content.notes.append("Item 0 is the home position, and no part of the route.")
        items[0] = Item(items[0].where, 0, 0, 0, ())
    add_routes(items, content)
    return content


def _read_row(row: str, where: str) -> Item:
    cells = row.replace(";", " ").split()
    if len(cells) < 11 or cells[0].endswith(","):
        cells = row.split(",")
    values = [parse_number(cell.replace(",", ".")) for cell in cells]
    unread = [c for c, value in zip(cells, values, strict=True) if value is None]
    if len(cells) not in (11, 12) or any("nan" not in cell.lower() for cell in unread):
        raise InputError(
            where, f"is not a mission item: {quote(row)}", "Give twelve numbers, between tabs."
        )
    return Item(where, values[0], values[3] or 0, values[2] or 0, values[4:11])


def read_qgc_plan(document: Entry) -> Content:
    """A .plan, with keys in lower case. Its fences and survey outlines are spare polygons."""
    content = Content(document.file, "QGroundControl plan", WGS84)
    entries = document.unwrap("mission").each("items")
    if document.get("complexitems"):
        raise document.error("is in an old format", "Open it in QGroundControl and save it again.")
    add_routes([item for entry in entries for item in _read_items(entry, content)], content)
    fences = document["geofence"].each("polygons") if "geofence" in document else []
    inside = [fence for fence in fences if fence.get("inclusion", True)]
    for name, owners in (("survey outline", entries), ("geofence", inside)):
        for owner in owners:
            corners = [(c[1].number(), c[0].number()) for c in owner.each("polygon")]
            content.add(Feature("polygon", name, pairs(corners), spare=True))
    return content


def _read_items(entry: Entry, content: Content) -> Iterator[Item]:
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
        yield Item(
            entry.where,
            entry.get("dojumpid", entry.get("id")),
            entry["command"].number(),
            entry["frame"].number(),
            [*params, *[None] * 7][:7],
        )


def _parameter(entry: Entry) -> float | None:
    return None if str(entry.value).lower() in ("none", "nan") else entry.number()
