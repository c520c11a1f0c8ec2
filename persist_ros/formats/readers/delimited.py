"""CSV and TSV: one point a row."""

from __future__ import annotations

import numpy as np

from persist_ros.formats.readers.column_names import GEOGRAPHIC, METRIC, Axis, axis_of
from persist_ros.formats.readers.content import LOCAL, WGS84, Content, Feature, Request
from persist_ros.formats.readers.table import Table
from persist_ros.formats.readers.table_layout import read_table
from persist_ros.formats.syntax.text import quote
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError

_NAME_THEM = (
    "Head two columns x and y, or lat and lon; or choose them with `columns` in the scenario, "
    "or with --columns."
)


def read_delimited(text: str, request: Request) -> Content:
    """The points of a table, with its other columns at hand."""
    content = Content(request.file, "table", LOCAL)
    table, has_header = read_table(text, request, content)
    if request.columns:
        columns = [table.index(column) for column in request.columns]
    else:
        columns = _by_name(table, content) if has_header else _by_position(table, content)
    axes = [axis_of(table.names[column]) or Axis("", 1.0) for column in columns]
    if tuple(axis.name for axis in reversed(axes)) == GEOGRAPHIC:
        columns, axes = columns[::-1], axes[::-1]
    if tuple(axis.name for axis in axes) == GEOGRAPHIC:
        content.crs = WGS84
    with np.errstate(over="ignore"):
        points = np.column_stack([table.numbers(i) for i in columns]) * [a.scale for a in axes]
    roles = GEOGRAPHIC if content.crs == WGS84 else METRIC
    for role, column, axis in zip(roles, columns, axes, strict=True):
        factor = f", times {axis.scale:g}" * (axis.scale != 1)
        content.notes.append(f"{role} is column {quote(table.names[column])}{factor}.")
    content.add(Feature("points", "", points, table=table))
    return content


def _by_name(table: Table, content: Content) -> list[int]:
    found: dict[str, list[int]] = {}
    for column, axis in enumerate(map(axis_of, table.names)):
        if axis:
            found.setdefault(axis.name, []).append(column)
    complete = [pair for pair in (GEOGRAPHIC, METRIC) if found.keys() >= set(pair)]
    if not complete:
        names = ", ".join(map(quote, table.names[:40]))
        raise InputError(table.source, f"has no coordinates among its columns {names}", _NAME_THEM)
    if len(complete) == 2:
        content.warn("took latitude and longitude, and not x and y. Choose with `columns`.")
    for name in complete[0]:
        if len(found[name]) > 1:
            rivals = " and ".join(quote(table.names[column]) for column in found[name][:10])
            raise InputError(table.source, f"has several columns for {name}: {rivals}", _NAME_THEM)
    return [found[name][0] for name in complete[0]]


def _by_position(table: Table, content: Content) -> list[int]:
    """x, y and perhaps one more value; but a first column that only rises may be an index."""
    width = len(table.names)
    if width > 3 or (width == 3 and _only_rises(table.numbers(0))):
        raise InputError(table.source, f"has {width} columns and no header", _NAME_THEM)
    content.warn("has no header, so the first two columns were taken as x and y in metres.")
    return [0, 1]


def _only_rises(values: Floats) -> bool:
    return len(values) > 2 and bool((values[1:] > values[:-1]).all())
