"""Finding the separator, the header and the rows of CSV and its relatives."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Iterator, Sequence

from persist_ros.formats.readers.content import Content, Request
from persist_ros.formats.readers.tables.column_names import GEOGRAPHIC, METRIC, axis_of
from persist_ros.formats.readers.tables.table import Table, guess_decimal, is_numeric, parse_number
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.text import at_line, check_count, quote
from persist_ros.model.errors import InputError

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_PADDING = '\t;|, \xa0"'
_COMMENT = ("#", "%", "//", '"#')
_SPREADSHEET_ERROR = re.compile(
    r' *"?#(N/A|NV|[A-Z][A-Z/0]{1,11}[!?]|#{2,20}(?=[\t;|,]))"?([\t;|, ]|$)'
)
_UNIT = re.compile(r"[\[(]?(m|deg|degrees?|°)[\])]?", re.IGNORECASE)
_TOTAL = re.compile(
    r'\W{0,9}(grand total|totals?|sum|summe|mean|average):?"?[\t;|, ]', re.IGNORECASE
)
_HEAD = 200  # the header, and enough rows to judge by, are among this many lines
_WIDEST_JUDGED = 2000  # characters of a line

Line = tuple[int, str]


def _split(line: str, separator: str) -> list[str]:
    """The cells of a line, less any empty ones at its end."""
    if '"' in line:
        spaced = line.replace("\t", " ").strip() if separator == " " else line
        cells = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == " " else separator)
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def _names(line: str, separator: str) -> list[str]:
    line = re.sub(r'^ *("?)(?:[#%]|//)[#%/]* *', r"\1", line)
    if separator == " ":
        line = re.sub(r"(?<=\S) ([\[(])", r"\1", line)  # keeps `x [m]` together
    return [name.strip() for name in _split(line, separator)]


def _is_comment(line: str) -> bool:
    return line.lstrip(" ").startswith(_COMMENT) and not _SPREADSHEET_ERROR.match(line)


def _is_row(line: str, separator: str) -> bool:
    numbers = filter(is_numeric, _split(line[:_WIDEST_JUDGED], separator))
    return len(list(itertools.islice(numbers, 2))) == 2


def _records(text: str, content: Content) -> Iterator[Line]:
    """Each line that is not blank, with its number; a quoted cell may span several."""
    lines = enumerate(text.split("\n"), start=1)
    spanning = []
    for number, line in lines:
        if '"' in line and not _is_comment(line) and _has_open_quote(line):
            spanning.append(number)
            for _, more in itertools.islice(lines, _HEAD):
                line += " " + more
                if not _has_open_quote(line):
                    break
            else:
                raise InputError(at_line(content.file, number), "leaves a quote open", "Close it.")
        if len(line) > caps.LINE_LENGTH:
            where = at_line(content.file, number)
            check_count(where, len(line), caps.LINE_LENGTH, "characters", "Give one point a row.")
        if line.strip(_PADDING):
            yield number, line
    if spanning:
        content.warn(f"read a quoted cell over several lines as one row, from line {spanning[0]}.")


def _has_open_quote(line: str) -> bool:
    """Whether a cell opens with a quote and does not close; inches, as in 5", are no quote."""
    if line.count('"') % 2 == 0:
        return False
    before = line.replace('""', "").rpartition('"')[0]
    return not before or before[-1] in "\t;|,"


def read_table(text: str, request: Request, content: Content) -> tuple[Table, bool]:
    """The table in `text`, and whether it has a header. What is passed over is put on record."""
    file = request.file
    check_count(file, text.count("\n") - _HEAD, caps.POINTS, "rows", "Thin it out.")
    lines = list(_records(text, content))
    separator, names, start = _find_header(lines[:_HEAD], request)
    content.notes.append(f"Cells are separated by {_SEPARATORS[separator]}.")
    rows = _data_rows(lines, start, bool(names), separator, content)
    if not rows:
        raise InputError(str(file), "has a header but no rows", "Add one point a row.")
    width = len(names) or len(_split(rows[0][1], separator))
    regular = separator != " " and all(
        line.count(separator) == width - 1 and '"' not in line for _, line in rows
    )

    def cells(column: int) -> list[str]:
        if regular:  # the quick way
            return [line.split(separator, column + 1)[column] for _, line in rows]
        found = []
        for number, line in rows:
            row = _split(line, separator)
            if len(row) > width or (len(row) < width and (separator == " " or not names)):
                raise _misfit(at_line(file, number), len(row), width, separator)
            found.append(row[column] if column < len(row) else "")
        return found

    sample = [c for _, line in rows[:_HEAD] for c in _split(line[:_WIDEST_JUDGED], separator)]
    usual = "," if separator == ";" and "," in text else "."
    decimal = request.decimal or guess_decimal(sample, usual)
    content.notes += ["Numbers have decimal commas."] * (decimal == ",")
    table = Table(
        str(file),
        names or [str(number + 1) for number in range(width)],
        cells,
        lambda row: at_line(file, rows[row][0]),
        decimal,
        decimal_is_given=bool(request.decimal),
    )
    return table, bool(names)


def _misfit(where: str, count: int, width: int, separator: str) -> InputError:
    remedy = "Give each row a cell for each column."
    if separator == "," and count > width:
        remedy += " If numbers have decimal commas, separate the cells with semicolons."
    return InputError(where, f"has {count} cells in a table of {width} columns", remedy)


def _names_coordinates(names: Sequence[str], request: Request) -> bool:
    wanted = {column.casefold() for column in request.columns or () if isinstance(column, str)}
    if wanted:
        return wanted <= {name.casefold() for name in names}
    axes = {axis.name for axis in map(axis_of, names) if axis}
    return axes.issuperset(METRIC) or axes.issuperset(GEOGRAPHIC)


def _find_header(head: list[Line], request: Request) -> tuple[str, list[str], int]:
    """The separator, the column names if there are any, and the index of the line after them."""
    rows = {
        separator: [
            i
            for i, (_, line) in enumerate(head)
            if not _is_comment(line) and _is_row(line, separator)
        ]
        for separator in _SEPARATORS
    }
    most = max(map(len, rows.values()))
    likely = [separator for separator in _SEPARATORS if len(rows[separator]) > most / 2]
    headers = [
        (index, separator)
        for index, (_, line) in enumerate(head)
        for separator in _SEPARATORS
        if _names_coordinates(_names(line[:_WIDEST_JUDGED], separator), request)
    ]
    if headers:
        # A title or comment may mention x and y too: take the last header above the rows.
        first_row = min((i for s in likely for i in rows[s] if i > headers[0][0]), default=_HEAD)
        last = max(index for index, _ in headers if index < first_row)
        own = [separator for index, separator in headers if index == last]
        separator = next(iter([s for s in own if s in likely] or likely or own))
        return separator, _names(head[last][1], separator if separator in own else own[0]), last + 1
    if not likely:
        raise InputError(
            str(request.file),
            "is in no known format, and is no table of coordinates",
            "Give CSV with columns x and y, or waypoint YAML, a mission, GPX, KML or GeoJSON.",
        )
    separator, start = likely[0], rows[likely[0]][0]
    above = head[start - 1][1] if start else ""
    names = _names(above, separator)
    is_header = len(names) == len(_split(head[start][1], separator)) and not (
        _is_comment(above) and any(map(is_numeric, names))
    )
    return separator, names if is_header else [], start


def _data_rows(
    lines: list[Line], start: int, has_header: bool, separator: str, content: Content
) -> list[Line]:
    passed = lines[: start - has_header]
    if has_header and start < len(lines):
        cells = [cell.strip() for cell in _split(lines[start][1], separator)]
        if sum(bool(_UNIT.fullmatch(cell)) for cell in cells) >= 2:
            passed.append(lines[start])
            start += 1
    if len(lines) > start and _TOTAL.match(lines[-1][1]):
        content.warn(f"left out line {lines[-1][0]}, which sums up the rows above.")
        lines = lines[:-1]
    rows: list[Line] = []
    for record in lines[start:]:
        (passed if _is_comment(record[1]) else rows).append(record)
    if passed:
        content.notes.append(f"Titles, units and comments passed over: {len(passed)} lines.")
    suspects = [
        (number, line)
        for number, line in passed
        if _is_row(line.lstrip("#%/ "), separator)
        or (not _is_comment(line) and parse_number(_split(line, separator)[0]) is not None)
    ]
    if suspects:
        number, line = suspects[0]
        content.warn(
            f"left out {len(suspects)} lines with numbers, as titles or comments; the first is "
            f"line {number}, {quote(line)}."
        )
    return rows
