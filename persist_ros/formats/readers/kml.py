"""KML and KMZ: the placemarks' lines, polygons, tracks and points."""

from __future__ import annotations

import io
import lzma
import re
import zipfile
import zlib
from pathlib import Path

import numpy as np

from persist_ros.formats.readers.content import WGS84, Content, Feature, join_touching, pairs
from persist_ros.formats.readers.tables.table import Table, parse_number
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.text import at_line, check_count, check_size, quote
from persist_ros.formats.syntax.xml import Element
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError

_ZIP_ERRORS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(EOFError, OSError, RuntimeError, ValueError, OverflowError),
)


def unpack_kmz(data: bytes, file: Path) -> tuple[bytes, bytes | None, list[str]]:
    """A KMZ's first .kml file, DJI's waylines.wpml if it has that, and the other .kml's names."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [
                member
                for member in sorted(archive.infolist(), key=lambda member: "/" in member.filename)
                if member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                and not member.filename.startswith("__MACOSX")
            ]
            documents, flights = (
                [member for member in members if member.filename.lower().endswith(suffix)]
                for suffix in (".kml", ".wpml")
            )
            texts = [
                archive.open(member).read(caps.MARKUP_BYTES + 1)
                for member in documents[:1] + flights[:1]
            ]
    except _ZIP_ERRORS:
        raise InputError(str(file), "is a damaged archive", "Export it again.") from None
    if not texts:
        raise InputError(
            str(file), "is an archive with no KML in it", "Unpack it; save a spreadsheet as CSV."
        )
    check_size(file, sum(map(len, texts)), caps.MARKUP_BYTES)
    unread = [member.filename for member in documents[1:] + flights[1:]]
    return texts[0], texts[-1] if flights else None, unread


def read_kml(root: Element, file: Path) -> Content:
    """Each line and polygon, and the points of all placemarks as one set."""
    content = Content(file, "KML", WGS84)
    marks: list[tuple[Element, Floats]] = []
    for owner, placemark in enumerate(root.find("placemark")):
        name = placemark.text_of("name")
        lines = [read_positions(line, file) for line in placemark.find("linestring", "track")]
        for line in join_touching(lines):
            content.add(Feature("line", name, line, owner=owner))
        for shape in placemark.find("polygon", "linearring"):
            outer = next(shape.find("outerboundaryis"), shape)
            holes = tuple(
                read_positions(ring, file)
                for boundary in shape.find("innerboundaryis")
                for ring in boundary.find("linearring")
            )
            table = _properties([placemark], file)
            content.add(Feature("polygon", name, read_positions(outer, file), holes, table, owner))
        for point in placemark.find("point"):
            marks += [(placemark, position) for position in read_positions(point, file)]
    table = _properties([placemark for placemark, _ in marks], file)
    content.add(Feature("points", "points", np.array([at for _, at in marks]), table=table))
    if next(root.find("networklink"), None):
        content.warn("links to other documents, which were not read.")
    return content


def _properties(placemarks: list[Element], file: Path) -> Table:
    records = [
        {
            data.attributes.get("name", ""): data.text or data.text_of("value")
            for data in placemark.find("data", "simpledata")
        }
        for placemark in placemarks
    ]
    return Table.of_records(file, records, lambda row: at_line(file, placemarks[row].line))


def read_positions(shape: Element, file: Path) -> Floats:
    """(k, 2) the longitudes and latitudes within `shape`."""
    positions = []
    for element in shape.find("coordinates", "coord"):
        where = at_line(file, element.line)
        check_count(where, element.text.count(",") / 2, caps.VERTICES, "vertices", "Thin it out.")
        if element.tag == "coord":  # of a gx:Track: spaces within, and empty where unknown
            tuples = [",".join(element.text.split())] * bool(element.text)
        else:
            tuples = re.sub(" ?, ?", ",", " ".join(element.text.split())).split()
        for text in tuples:
            numbers = [parse_number(cell) for cell in text.rstrip(",").split(",", 3)]
            if len(numbers) not in (2, 3) or numbers[0] is None or numbers[1] is None:
                raise InputError(
                    where,
                    f"has the position {quote(text)}",
                    "Write longitude,latitude[,altitude], with decimal points and a space after.",
                )
            positions.append((numbers[0], numbers[1]))
    return pairs(positions)
