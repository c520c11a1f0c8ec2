"""CSV and TSV: one point a row."""

from __future__ import annotations

import re

import numpy as np

from persist_ros.formats.readers.content import LOCAL, WGS84, Content, Feature, Request
from persist_ros.formats.readers.tables import recordings
from persist_ros.formats.readers.tables.column_names import GEOGRAPHIC, METRIC, Axis, axis_of
from persist_ros.formats.readers.tables.layout import read_table
from persist_ros.formats.readers.tables.table import Table
from persist_ros.formats.syntax.text import quote
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError, explained_by

_NAME_THEM = (
    "Head two columns x and y, or lat and lon; or choose them with `columns` in the scenario, "
    "or with --columns."
)
_MISSION_PLANNER = re.compile(r"\s*#\s*saved\sby\s(mission|apm)\s?planner", re.IGNORECASE)
_METRES = re.compile(r"position|translation|[\W_](m|mm|cm|km|ft)\W?$", re.IGNORECASE)
_LEAST_SCALED = 1e5  # whole numbers of this size under `lat` are MAVLink's degrees times 1e7


def read_delimited(text: str, request: Request) -> Content:
    """The points of a table, with its other columns at hand."""
    content = Content(request.file, "table", LOCAL)
    with explained_by(content.warnings):
        table, has_header = read_table(text, request, content)
        if request.columns:
            columns = [table.index(column) for column in request.columns]
        elif has_header:
            columns = _by_name(table, content)
        elif _MISSION_PLANNER.match(text) and len(table.names) == 2:
            columns, content.crs = [1, 0], WGS84
        else:
            columns = _by_position(table, request, content)
        _add_points(table, columns, content)
    return content


def _add_points(table: Table, columns: list[int], content: Content) -> None:
    axes = [axis_of(table.names[column]) or Axis("", 1.0) for column in columns]
    if tuple(axis.name for axis in reversed(axes)) == GEOGRAPHIC:
        columns, axes = columns[::-1], axes[::-1]
    if tuple(axis.name for axis in axes) == GEOGRAPHIC:
        content.crs = WGS84
    content.in_metres = bool(_METRES.search(table.names[columns[0]]))
    table, numbers = recordings.placed_rows(table, columns, content)
    scales = [axis.scale for axis in axes]
    large = np.abs(numbers).max() > _LEAST_SCALED
    if content.crs == WGS84 and scales == [1, 1] and large and (numbers % 1 == 0).all():
        scales = [1e-7, 1e-7]
        content.warn("has whole numbers for latitude and longitude, taken as degrees times 1e7.")
    with np.errstate(over="ignore"):
        points = numbers * scales
    names = [quote(table.names[column]) for column in columns]
    roles = GEOGRAPHIC if content.crs == WGS84 else METRIC
    for role, name, scale in zip(roles, names, scales, strict=True):
        content.notes.append(f"{role} is column {name}{f', times {scale:g}' * (scale != 1)}.")
    caveats = recordings.disorder(table)
    if (points == points[0]).all():
        caveats += (f"took the columns {' and '.join(names)}, which never change. {_NAME_THEM}",)
    whole = Feature("points", "", points, table=table, caveats=caveats)
    for feature in recordings.by_source(whole, table):
        content.add(feature)


def _by_name(table: Table, content: Content) -> list[int]:
    """The most plainly named pair of columns, unless it stands still while another moves."""
    found: dict[tuple[int, str], list[int]] = {}
    for column, axis in enumerate(map(axis_of, table.names)):
        if axis:
            found.setdefault((axis.doubt, axis.name), []).append(column)
    rivals = [
        (found[doubt, x], found[doubt, y])
        for doubt in sorted({doubt for doubt, _ in found})
        for x, y in (GEOGRAPHIC, METRIC)
        if (doubt, x) in found and (doubt, y) in found
    ]
    if not rivals:
        names = ", ".join(map(quote, table.names[:40]))
        raise InputError(table.source, f"has no coordinates among its columns {names}", _NAME_THEM)
    chosen = rivals[0]
    if len(rivals) > 1:
        chosen = next((pair for pair in rivals if _moves(table, pair)), chosen)
    for role, columns in zip(METRIC, chosen, strict=True):
        if len(columns) > 1:
            problem = f"has several columns for {role}: {_listed(table, columns)}"
            raise InputError(table.source, problem, _NAME_THEM)
    taken = [columns[0] for columns in chosen]
    if others := [column for x, y in rivals for column in x + y if column not in taken]:
        content.warn(
            f"took the columns {_listed(table, taken)}, and not {_listed(table, others)}. "
            "Choose with `columns`."
        )
    if {"ref_lat", "z"} <= {name.lower() for name in table.names} and chosen[0] == found.get(
        (0, "x")
    ):
        content.warn("looks like PX4's log, where x is north. For x east, give `columns: [y, x]`.")
    return taken


def _moves(table: Table, pair: tuple[list[int], list[int]]) -> bool:
    return any(len(set(table.cells(columns[0])) - {""}) > 1 for columns in pair)


def _listed(table: Table, columns: list[int]) -> str:
    return " and ".join(quote(table.names[column]) for column in columns[:10])


def _by_position(table: Table, request: Request, content: Content) -> list[int]:
    """x, y and perhaps one more value; but a first column that only rises may be an index."""
    width = len(table.names)
    if width > 3 or (width == 3 and _only_rises(table.numbers(0))):
        raise InputError(table.source, f"has {width} columns and no header", _NAME_THEM)
    unit = "" if request.crs else " in metres"
    content.warn(f"has no header, so the first two columns were taken as x and y{unit}.")
    return [0, 1]


def _only_rises(values: Floats) -> bool:
    return len(values) > 2 and bool((values[1:] > values[:-1]).all())
