"""Telling a file's format by its content, since names such as .txt and .json say little."""

from __future__ import annotations

import re
from pathlib import Path

from persist_ros.formats.readers import degrees, dji, geojson, mission
from persist_ros.formats.readers.content import Content, Request
from persist_ros.formats.readers.gpx import read_gpx
from persist_ros.formats.readers.kml import read_kml, unpack_kmz
from persist_ros.formats.readers.tables.delimited import read_delimited
from persist_ros.formats.readers.waypoints.reader import read_waypoints
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.json import parse_json
from persist_ros.formats.syntax.text import decode, quote, read_bytes
from persist_ros.formats.syntax.xml import parse_xml
from persist_ros.formats.syntax.yaml import parse_yaml
from persist_ros.model.errors import InputError, explained_by

_IMAGE = re.compile(rb"\x89PNG|\xff\xd8\xff|P[1-6]\r?\n")
_YAML_START = re.compile(r"^(- +[\w\[{]|[\w-]+: *\n+ *(- |[\w-]+:)|image: )", re.MULTILINE)
_HEAD = 4096


def parse_file(file: Path) -> Entry | Content | str:
    """YAML or JSON with keys in lower case; or a file's features; or else the text of a table."""
    data = read_bytes(file)
    if _IMAGE.match(data):
        raise InputError(str(file), "is an image", "For a map, give its YAML file, as a map.")
    if data.startswith(b"PK\3\4"):
        return _read_kmz(data, file)
    text = decode(data, file)
    head, suffix = text.lstrip()[:_HEAD], file.suffix.lower()
    if mission.WPL_HEADER.search(head) and mission.WPL_HEADER.search(text):
        return mission.read_wpl(text, file)
    if suffix in (".yaml", ".yml"):
        return parse_yaml(text, file, fold_case=True, several=True)
    if head.startswith("<") or suffix in (".gpx", ".kml"):
        return _read_xml(text, file)
    if suffix in (".csv", ".tsv"):
        return text
    if head.startswith(("{", "[")) or suffix in (".json", ".geojson", ".plan"):
        return parse_json(text, file, fold_case=True)
    return (
        parse_yaml(text, file, fold_case=True, several=True) if _YAML_START.search(head) else text
    )


def _read_kmz(data: bytes, file: Path) -> Content:
    document, flight, unread = unpack_kmz(data, file)
    if flight is None:
        content = _read_xml(decode(document, file), file)
    else:
        waylines, template = (parse_xml(decode(part, file), file) for part in (flight, document))
        content = dji.read_dji(waylines, template, file)
    if unread:
        content.warn(f"also holds {', '.join(map(quote, unread[:10]))}, which was not read.")
    return content


def _read_xml(text: str, file: Path) -> Content:
    root = parse_xml(text, file)
    if root.tag == "gpx":
        return read_gpx(root, file)
    if root.tag in ("kml", "document", "folder"):
        return dji.read_dji(root, None, file) if dji.is_dji(root) else read_kml(root, file)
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
    with explained_by(content.warnings):
        degrees.drop_null_fixes(content, request)
        degrees.check_units(content, request)
    return content


def _interpret(request: Request, parsed: Entry | Content | str) -> Content:
    if isinstance(parsed, str):
        return read_delimited(parsed, request)
    if isinstance(parsed, Entry) and kind_of(parsed) != "geometry":
        raise parsed.error(f"is a {kind_of(parsed)}", "Give a file of routes, areas or points.")
    content = parsed if isinstance(parsed, Content) else _read_document(parsed, request)
    if request.decimal or (request.columns and content.format != "waypoints"):
        raise InputError(str(request.file), "is no table", "Leave out `columns` and `decimal`.")
    return content


def _read_document(document: Entry, request: Request) -> Content:
    typed = "type" in document and any(key in document for key in geojson.MEMBERS)
    if typed or "features" in document:
        return geojson.read_geojson(document)
    if "filetype" in document or "groundstation" in document:
        return mission.read_qgc_plan(document)
    return read_waypoints(document, request)
