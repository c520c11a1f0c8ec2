"""What a logger puts in a table beside one robot's positions."""

from __future__ import annotations

import dataclasses
import re

import numpy as np

from persist_ros.formats.readers.content import WGS84, Content, Feature
from persist_ros.formats.readers.tables.table import Table, is_missing, parse_number
from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError

# Columns that grade a fix, with the least value that means one: NavSatFix, MAVLink and NMEA.
_FIX_COLUMNS = {
    re.compile(r"(.*\W)?status[\W_]status"): 0,
    re.compile(r"(.*\W)?(gps_)?fix_?type"): 2,
    re.compile(r"(.*\W)?(fix_?quality|gps_qual)"): 1,
}
# In words, or -1 as a spreadsheet may write it.
_NO_FIX = re.compile(r"no.?(fix|gps)|none|invalid|^\(1\)$|^1-$", re.IGNORECASE)
_SOURCE = re.compile(
    r"(.*\W)?(topic|(child_)?frame_id|(robot|vehicle|agent|drone|track|route)(_?(id|name))?|sysid)"
)
_RANK = re.compile(r"\W*_*(order|sequence|seq|index|time|timestamp|stamp|t)")
_MOST_SOURCES = 100


def placed_rows(table: Table, columns: list[int], content: Content) -> tuple[Table, Floats]:
    """The rows that hold a position, and (k, 2) their numbers in `columns`."""
    numbers = np.column_stack([table.numbers(column, allow_missing=True) for column in columns])
    empty = np.isnan(numbers).all(axis=1)
    unfixed = _without_fix(table, len(numbers)) & ~empty & (content.crs == WGS84)
    if not (empty | unfixed).all():
        for rows, reason in ((empty, "no position, as of another topic"), (unfixed, "no fix")):
            if rows.any():
                first = table.where(int(rows.argmax())).rpartition(", ")[2]
                content.warn(f"left out {rows.sum():,} rows with {reason}; the first is {first}.")
        kept = ~(empty | unfixed)
        table, numbers = table.only(kept), numbers[kept]
    elif unfixed.any():
        raise InputError(table.source, "has no row with a fix", "Record it again, under open sky.")
    if np.isnan(numbers).any():
        numbers = np.column_stack([table.numbers(column) for column in columns])  # names the cell
    return table, numbers


def _without_fix(table: Table, count: int) -> Bools:
    for column, name in enumerate(table.names):
        for pattern, least in _FIX_COLUMNS.items():
            if pattern.fullmatch(name[:200].lower()):
                cells = table.cells(column)
                unfixed = {cell for cell in set(cells) if _is_no_fix(cell, least)}
                return np.array([cell in unfixed for cell in cells])
    return np.zeros(count, dtype=bool)


def _is_no_fix(cell: str, least: int) -> bool:
    grade = parse_number(cell)
    return bool(_NO_FIX.search(cell.strip())) if grade is None else grade < least


def disorder(table: Table) -> tuple[str, ...]:
    """A warning, if a column of times or ranks would put the rows in another order."""
    for column, name in enumerate(table.names):
        if _RANK.fullmatch(name[:200].lower()):
            try:
                falls = np.diff(table.numbers(column)) < 0
            except InputError:  # dates, say
                continue
            if falls.any():
                where = table.where(int(falls.argmax()) + 1).rpartition(", ")[2]
                return (f"took the rows as they stand, though {name!r} falls at {where}.",)
    return ()


def by_source(whole: Feature, table: Table) -> list[Feature]:
    """All rows as points, and a line for each topic, frame or robot if a column names several.

    Rows that alternate between sources are no route. Rows in one block for each may be.
    """
    for column, name in enumerate(table.names):
        if _SOURCE.fullmatch(name[:200].lower()):
            codes: dict[str, int] = {}
            rows = np.array([codes.setdefault(c.strip(), len(codes)) for c in table.cells(column)])
            sources = {source: code for source, code in codes.items() if not is_missing(source)}
            if 1 < len(sources) <= min(_MOST_SOURCES, len(rows) / 2):
                mixed = np.count_nonzero(np.diff(rows)) >= len(codes)
                lines = [
                    dataclasses.replace(
                        whole.only(rows == code), kind="line", name=source, spare=not mixed,
                        caveats=(),
                    )
                    for source, code in sources.items()
                ]  # fmt: skip
                return [dataclasses.replace(whole, name="all rows"), *lines]
    return [whole]
