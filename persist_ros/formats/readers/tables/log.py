"""The columns of a log: when each row was taken, and the level or the number of events."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from persist_ros.formats.readers.content import Content
from persist_ros.formats.readers.tables import log_times
from persist_ros.formats.readers.tables.column_names import axis_of
from persist_ros.formats.readers.tables.table import Table, is_numeric
from persist_ros.formats.syntax.text import quote
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError

# Each lists the names of one column, the likeliest first.
_TIMES = ("time", "timestamp", "datetime", "date time", "time stamp", "stamp", "t", "when", "date")
_LEVELS = ("level", "levels", "reading", "intensity")
_COUNTS = ("count", "counts", "events", "items")
_QUALIFIERS = {"header", "field", "utc", "gmt", "unix", "epoch", "elapsed", "local", "iso", "in"}
_BOOKKEEPING = {"id", "no", "nr", "index", "row", "seq", "robot", "lap", "z", "yaw", "heading"}
_BOOKKEEPING |= {"alt", "altitude", "ele", "elevation", "unnamed", "fid", "speed", "accuracy"}
_UNREAD = {"inf", "+inf", "-inf", "infinity", "-infinity", "-nan"}
_SPREADSHEET_DAYS = (30_000, 80_000)  # 1982 to 2119
_LONGEST_DAYS = 400  # that a log is thought to span


@dataclass(frozen=True)
class Columns:
    """What the user said of a log: the names or numbers of columns, and how to read them."""

    time: str | int | None = None
    level: str | int | None = None
    events: bool = False
    day_first: bool | None = None


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:100]).lower()
    return [word for word in re.findall(r"[^\W_]+", spaced) if word not in _QUALIFIERS]


def _stem(name: str) -> str:
    """A column's name, less any unit."""
    words = _words(re.sub(r"[(\[].*", "", name))
    return " ".join(words[:-1] if len(words) > 1 and words[-1] in log_times.UNITS else words)


def _find(table: Table, names: tuple[str, ...]) -> int | None:
    stems = [_stem(name) for name in table.names]
    return next((stems.index(name) for name in names if name in stems), None)


def read_times(table: Table, columns: Columns, content: Content) -> Floats:
    """(rows,) seconds, and NaN where the time is missing."""
    column = table.index(columns.time) if columns.time else _find(table, _TIMES)
    if column is None:
        names = ", ".join(map(quote, table.names[:40]))
        remedy = "Head a column `time`, or choose one with --time."
        raise InputError(table.source, f"has no time among its columns {names}", remedy)
    name, cells = table.names[column], table.cells(column)
    sample = [cell for cell in cells[:: max(1, len(cells) // 50)] if cell.strip()]
    if 2 * sum(map(is_numeric, sample)) < len(sample):
        date = _find(table, ("date", "day"))
        if date not in (None, column) and all(re.match(r" *\d\d?:", cell) for cell in sample):
            cells = [f"{day} {cell}" for day, cell in zip(table.cells(date), cells, strict=True)]
        content.notes.append(f"time is column {quote(name)}, as dates.")
        return log_times.parse_dates(cells, table.where, columns.day_first)
    values = table.numbers(column, allow_missing=True)
    if np.isnan(values).all():
        raise InputError(table.source, f"has no times in column {quote(name)}", "Fill them in.")
    unit = log_times.UNITS.get(["", *_words(name)][-1]) or _guess_unit(values, name, table.source)
    content.notes.append(f"time is column {quote(name)}, in units of {unit:g} s.")
    fraction = _find(table, ("nanosec", "nsecs", "stamp nanosec"))
    if fraction not in (None, column) and unit == 1:
        values = values + 1e-9 * table.numbers(fraction, allow_missing=True)
    return values * unit


def _guess_unit(values: Floats, name: str, source: str) -> float:
    """The seconds in one unit of times whose column names none."""
    (low, high), first, last = _SPREADSHEET_DAYS, np.nanmin(values), np.nanmax(values)
    if low < first <= last < high and "date" in _stem(name):
        return log_times.DAY
    if low < first <= last < min(high, first + _LONGEST_DAYS):
        raise InputError(
            source,
            f"has times from {first:g} to {last:g}, which may be seconds or a spreadsheet's dates",
            "Head their column `time_s` or `time_days`.",
        )
    return log_times.unix_unit(values)


def read_values(
    table: Table, columns: Columns, content: Content
) -> tuple[Floats | None, Floats | None]:
    """The levels, or else the events' counts; neither if each row is one event."""
    level = table.index(columns.level) if columns.level else _find(table, _LEVELS)
    if level is not None and not columns.events:
        content.notes.append(f"level is column {quote(table.names[level])}.")
        return _readings(table, level), None
    count = level if columns.level else _find(table, _COUNTS)
    if count is None:
        if not columns.events:
            _check_no_levels(table, columns)
        content.notes.append("Each row is one event.")
        return None, None
    counts = table.numbers(count, allow_missing=True)
    for row in np.flatnonzero(counts < 0)[:1]:
        raise InputError(table.where(row), f"counts {counts[row]:g} events", "Give zero or more.")
    content.notes.append(f"Column {quote(table.names[count])} counts each row's events.")
    return None, counts


def _readings(table: Table, column: int) -> Floats:
    """A column's numbers, with NaN for whatever a sensor writes when it has no reading."""
    cells = ["" if cell.strip().lower() in _UNREAD else cell for cell in table.cells(column)]
    mended = Table(
        table.source,
        table.names,
        lambda _: cells,
        table.where,
        table.decimal,
        table.decimal_is_given,
    )
    return mended.numbers(column, allow_missing=True)


def _check_no_levels(table: Table, columns: Columns) -> None:
    """Refuse to count the rows as events if a column of numbers might hold their levels."""
    time = table.index(columns.time) if columns.time else _find(table, _TIMES)
    for column, name in enumerate(table.names):
        if column == time or axis_of(name) or _BOOKKEEPING & set(_words(name)):
            continue
        cells = [cell for cell in table.cells(column)[:200] if cell.strip()]
        if _words(name) and cells and 2 * sum(map(is_numeric, cells)) > len(cells):
            raise InputError(
                table.source,
                f"has no column `level`, but has numbers in column {quote(name)}",
                f"If those are the levels, give --level {quote(name)}. "
                "If each row is an event, give --events.",
            )
