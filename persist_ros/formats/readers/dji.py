"""DJI's missions (WPML): KML whose placemarks are the waypoints of a flight."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from persist_ros.formats.readers.content import WGS84, Content, Feature
from persist_ros.formats.readers.kml import read_kml, read_positions
from persist_ros.formats.readers.tables.table import parse_number
from persist_ros.formats.syntax.xml import Element

_CURVED = ("coordinateturn", "withcontinuitycurvature")  # how the turn modes end that leave a leg


def is_dji(root: Element) -> bool:
    """Whether a KML document is a DJI mission or its template."""
    return any(root.find("missionconfig", "waylineid", "templatetype"))


def read_dji(flight: Element, template: Element | None, file: Path) -> Content:
    """Each wayline of `flight` as a line. The outline in the `template` is a spare polygon."""
    content = Content(file, "DJI mission", WGS84)
    folders = list(flight.find("folder")) or [flight]
    for number, folder in enumerate(folders, start=1):
        marks = [mark for mark in folder.find("placemark") if mark.each("point")]
        marks.sort(key=lambda mark: parse_number(mark.text_of("index")) or 0)
        if marks:
            vertices = np.concatenate([read_positions(m.each("point")[0], file) for m in marks])
            modes = folder.find("waypointturnmode", "globalwaypointturnmode")
            curved = any(mode.text.lower().endswith(_CURVED) for mode in modes)
            caveats = ("flies curves, which were taken as straight legs.",) * curved
            name = f"wayline {number}" if len(folders) > 1 else "wayline"
            content.add(Feature("line", name, vertices, caveats=caveats))
    flies = bool(content.features)
    for shape in read_kml(template or flight, file).features:
        if shape.kind == "polygon" or not flies:
            caveat = (
                "holds no flight, so the route is the shape that was drawn to plan one. "
                "Give the whole KMZ, with its waylines.wpml."
            )
            content.add(
                Feature(
                    shape.kind, shape.name or "outline", shape.vertices, shape.holes,
                    spare=flies, caveats=(caveat,) * (not flies),
                )
            )  # fmt: skip
    return content
