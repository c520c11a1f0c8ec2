"""Telling a file's format by its content, since names such as .txt and .json say little."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from persist_ros.formats.readers import geojson, mission
from persist_ros.formats.readers.content import LOCAL, Content, Feature, Request
from persist_ros.formats.readers.delimited import read_delimited
from persist_ros.formats.readers.gpx import read_gpx
from persist_ros.formats.readers.kml import read_kml, unpack_kmz
from persist_ros.formats.readers.waypoints import read_waypoints
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.json import parse_json
from persist_ros.formats.syntax.text import decode, quote, read_bytes
from persist_ros.formats.syntax.xml import parse_xml
from persist_ros.formats.syntax.yaml import parse_yaml
from persist_ros.model.errors import InputError

_IMAGE = re.compile(rb"\x89PNG|\xff\xd8\xff|P[1-6]\r?\n")
_YAML_START = re.compile(r"^(- +[\w\[{]|[\w-]+: *\n+ *(- |[\w-]+:)|image: )", re.MULTILINE)
_HEAD = 4096


def parse_file(file: Path) -> Entry | Content | str:
    """YAML or JSON with keys in lower case; or a file's features; or else the text of a table."""
    data = read_bytes(file)
    if _IMAGE.match(data):
        raise InputError(str(file), "is an image", "For a map, give its YAML file, as a map.")
    text = decode(unpack_kmz(data, file) if data.startswith(b"PK\3\4") else data, file)
    head, suffix = text.lstrip()[:_HEAD], file.suffix.lower()
    if mission.WPL_HEADER.search(head) and mission.WPL_HEADER.search(text):
        return mission.read_wpl(text, file)
    if suffix in (".yaml", ".yml"):
        return parse_yaml(text, file, fold_case=True)
    if head.startswith("<") or suffix in (".gpx", ".kml"):
        return _read_xml(text, file)
    if suffix in (".csv", ".tsv"):
        return text
    if head.startswith(("{", "[")) or suffix in (".json", ".geojson", ".plan"):
        return parse_json(text, file, fold_case=True)
    return parse_yaml(text, file, fold_case=True) if _YAML_START.search(head) else text


def _read_xml(text: str, file: Path) -> Content:
    root = parse_xml(text, file)
    if root.tag == "gpx":
        return read_gpx(root, file)
    if root.tag in ("kml", "document", "folder"):
        return read_kml(root, file)
    raise InputError(str(file), f"is XML of the kind {quote(root.tag)}", "Give GPX or KML.")


def kind_of(parsed: Entry | Content | str) -> str:
    """Whether a parsed file is a map, a scenario or a plan, or else holds geometry."""
    if isinstance(parsed, Entry):
        if "image" in parsed or "resolution" in parsed:
            return "map"
        if "robots" in parsed and ("format" in parsed or "field" in parsed):
            return "plan" if "format" in parsed else "scenario"
    return "geometry"


def read_content(request: Request, parsed: Entry | Content | str | None = None) -> Content:
    """The features of a file, which may have been `parsed` already."""
    content = _interpret(request, parse_file(request.file) if parsed is None else parsed)
    if content.crs == LOCAL and not request.crs and any(map(_is_in_degrees, content.features)):
        raise InputError(
            str(request.file),
            "is ambiguous: as metres its points are within centimetres, and they look like degrees",
            "Name them lat and lon; or give `crs`, as EPSG:4326 with longitude first, "
            "or as `local` for metres.",
        )
    return content


def _is_in_degrees(feature: Feature) -> bool:
    points = feature.vertices
    return bool(
        1 < np.abs(points).max() <= 180
        and 0 < np.ptp(points, axis=0).max() < 0.2
        and (points != points.round(2)).any()
    )


def _interpret(request: Request, parsed: Entry | Content | str) -> Content:
    if isinstance(parsed, str):
        return read_delimited(parsed, request)
    if request.columns or request.decimal:
        raise InputError(str(request.file), "is no table", "Leave out `columns` and `decimal`.")
    if isinstance(parsed, Content):
        return parsed
    if kind_of(parsed) != "geometry":
        raise parsed.error(f"is a {kind_of(parsed)}", "Give a file of routes, areas or points.")
    if "features" in parsed or ("type" in parsed and any(k in parsed for k in geojson.MEMBERS)):
        return geojson.read_geojson(parsed)
    if "filetype" in parsed or "groundstation" in parsed:
        return mission.read_qgc_plan(parsed)
    return read_waypoints(parsed)
