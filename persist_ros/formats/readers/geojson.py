"""GeoJSON (RFC 7946), and the `crs` member of its first edition."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from persist_ros.formats.readers.content import WGS84, Content, Feature, join_touching, pairs
from persist_ros.formats.readers.tables.table import Table
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry, is_number
from persist_ros.formats.syntax.text import check_count, quote
from persist_ros.model.arrays import Floats

_GEOMETRIES = ("point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon")
MEMBERS = ("features", "geometry", "geometries", "coordinates", "arcs")  # arcs are TopoJSON's


def read_geojson(document: Entry) -> Content:
    """Each line and polygon, and all points as one set. The keys must be in lower case."""
    content = Content(document.file, "GeoJSON", _crs(document))
    features = list(document["features"]) if "features" in document else [document]
    marks: list[tuple[Entry, Floats]] = []
    empty = 0
    for owner, feature in enumerate(features):
        before = len(content.features), len(marks)
        name = _name(feature)
        for kind, parts in _geometries(feature):
            if kind == "point":
                marks += [(feature, position) for position in pairs([_position(p) for p in parts])]
            elif kind == "linestring":
                for line in join_touching([_positions(part) for part in parts]):
                    content.add(Feature("line", name, line, owner=owner))
            else:
                for polygon in filter(lambda part: part.value, parts):
                    outline, *holes = (_positions(ring) for ring in polygon)
                    table = _properties(document, [feature])
                    content.add(Feature("polygon", name, outline, tuple(holes), table, owner))
        empty += before == (len(content.features), len(marks))
    table = _properties(document, [feature for feature, _ in marks])
    content.add(Feature("points", "points", np.array([at for _, at in marks]), table=table))
    if empty:
        content.warn(f"left out {empty} features that have no geometry.")
    return content


def _crs(document: Entry) -> str:
    crs = document.get("crs")
    if not isinstance(crs, dict):
        return str(crs or WGS84)
    properties = document["crs"]["properties"]
    return str(properties.get("name") or properties.get("code") or properties.get("href"))


def _name(feature: Entry) -> str:
    properties = _record(feature)
    names = (properties.get("name"), properties.get("title"), feature.get("id"))
    return next((str(name) for name in names if isinstance(name, str) and name), "")


def _record(feature: Entry) -> dict[str, object]:
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def _properties(document: Entry, features: Sequence[Entry]) -> Table:
    records = [_record(feature) for feature in features]
    return Table.of_records(document.file, records, lambda row: features[row].where)


def _geometries(entry: Entry) -> Iterator[tuple[str, list[Entry]]]:
    """The type of each geometry, less any `multi`, and the coordinates of its parts."""
    kind = entry["type"].text().strip().lower()
    if kind not in (*_GEOMETRIES, "geometrycollection", "feature"):
        raise entry["type"].error(f"is {quote(entry.get('type'))}", "Give a GeoJSON type.")
    if kind == "feature":
        if entry.get("geometry") is not None:
            yield from _geometries(entry["geometry"])
    elif kind == "geometrycollection":
        for member in entry["geometries"]:
            yield from _geometries(member)
    elif kind.startswith("multi"):
        parts = list(entry["coordinates"])
        if kind != "multipoint":
            check_count(entry.where, len(parts), caps.FEATURES, "parts", "Export fewer.")
        yield kind.removeprefix("multi"), parts
    elif entry["coordinates"].value:
        yield kind, [entry["coordinates"]]


def _position(entry: Entry) -> tuple[float, float]:
    return entry[0].number(), entry[1].number()


def _positions(entry: Entry) -> Floats:
    rows = entry.value
    if isinstance(rows, list) and all(
        isinstance(row, list) and len(row) > 1 and is_number(row[0]) and is_number(row[1])
        for row in rows
    ):
        return pairs([row[:2] for row in rows])
    return pairs([_position(row) for row in entry])  # slower, but it finds the culprit
