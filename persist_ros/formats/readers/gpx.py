"""GPX 1.0 and 1.1: tracks, routes and waypoints."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from persist_ros.formats.readers.content import WGS84, Content, Feature, join_touching
from persist_ros.formats.readers.tables.table import Table
from persist_ros.formats.syntax.text import at_line, quote
from persist_ros.formats.syntax.xml import Element
from persist_ros.model.arrays import Floats


def read_gpx(root: Element, file: Path) -> Content:
    """Each track and route as a line, and the waypoints as one set of points."""
    content = Content(file, "GPX", WGS84)
    for element in root.children:
        name = element.text_of("name")
        if element.tag == "rte":
            content.add(Feature("line", name or "route", _positions(element.each("rtept"), file)))
        elif element.tag == "trk":
            segments = [_fixes(part.each("trkpt"), content) for part in element.each("trkseg")]
            pieces = join_touching(segments)
            if len(pieces) > 1:
                content.warn(f"joined {len(pieces)} segments of track {quote(name)} across gaps.")
            if pieces:
                content.add(Feature("line", name or "track", np.concatenate(pieces)))
    marks = root.each("wpt")
    records = [{child.tag: child.text for child in mark.children} for mark in marks]
    table = Table.of_records(file, records, lambda row: at_line(file, marks[row].line))
    content.add(Feature("points", "waypoints", _positions(marks, file), table=table))
    return content


def _fixes(points: list[Element], content: Content) -> Floats:
    fixed = [point for point in points if point.text_of("fix").lower() != "none"]
    if len(fixed) < len(points):
        content.warn(f"left out {len(points) - len(fixed):,} track points with no fix.")
    return _positions(fixed, content.file)


def _positions(points: list[Element], file: Path) -> Floats:
    names = ("lon", "lat")
    table = Table(
        str(file),
        names,
        lambda column: [point.attributes.get(names[column], "") for point in points],
        lambda row: at_line(file, points[row].line),
    )
    return np.column_stack([table.numbers(0), table.numbers(1)])
