"""Rows of text, and the numbers in their columns."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from persist_ros.formats.syntax.text import quote, suggest
from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError

_MISSING = {"", "na", "n/a", "#n/a", "nan", "-nan", "null", "none", "-"}
_NUMBER = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?", re.ASCII)
_EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = str.maketrans("−’\xa0\u202f", "-'  ", "°")
_SWAP_MARKS = str.maketrans(",.", ".,")


def parse_number(cell: str, decimal: str = ".", certain: bool = False) -> float | None:
    """The finite number in `cell`, or None.

    A lone mark that is not the `decimal` one, as in 1,234, sets off thousands only if `certain`.
    """
    text = cell.translate(_PLAIN).strip().lstrip("'")
    if decimal == ",":
        text = text.translate(_SWAP_MARKS)
    if not _NUMBER.fullmatch(text):
        if not _GROUPED.fullmatch(text) or (_EITHER_MARK.fullmatch(text) and not certain):
            return None
        text = re.sub("[,' ]", "", text)
    number = float(text)
    return number if math.isfinite(number) else None


def is_numeric(cell: str) -> bool:
    """Whether `cell` is a number with either decimal mark."""
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def is_missing(cell: str) -> bool:
    """Whether `cell` is empty, or says that it has no value."""
    return cell.strip().lower() in _MISSING


def guess_decimal(cells: Iterable[str], otherwise: str) -> str:
    """The decimal mark of most of those `cells` that can be read in only one way."""
    votes = sum(
        (parse_number(cell, ",", True) is None) - (parse_number(cell, ".", True) is None)
        for cell in cells
    )
    return "." if votes > 0 else "," if votes < 0 else otherwise


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns. `cells(column)` gives one's text, and `where(row)` a row's place."""

    source: str
    names: Sequence[str]
    cells: Callable[[int], list[str]]
    where: Callable[[int], str]
    decimal: str = "."
    decimal_is_given: bool = False

    @classmethod
    def of_records(
        cls, source: object, records: Sequence[dict[str, Any]], where: Callable[[int], str]
    ) -> Table:
        """The properties of some features, as a table."""
        names = list(dict.fromkeys(name for record in records for name in record))
        return cls(str(source), names, lambda i: [str(r.get(names[i], "")) for r in records], where)

    def only(self, kept: Bools) -> Table:
        """The table with some of its rows."""
        rows = np.flatnonzero(kept)
        return replace(
            self,
            cells=lambda column: list(itertools.compress(self.cells(column), kept)),
            where=lambda row: self.where(int(rows[row])),
        )

    def index(self, column: str | int) -> int:
        """The column with this name, in any letter case, or with this number, counted from 1."""
        found = [i for i, name in enumerate(self.names) if name == str(column)] or [
            i for i, name in enumerate(self.names) if name.casefold() == str(column).casefold()
        ]
        if not isinstance(column, str) and 1 <= column <= len(self.names):
            return int(column) - 1
        if len(found) > 1:
            raise InputError(
                self.source, f"has {len(found)} columns named {quote(column)}", "Give its number."
            )
        if not found:
            listing = f"Its columns are: {', '.join(map(quote, self.names[:40])) or 'none'}."
            raise InputError(
                self.source,
                f"has no column {quote(column)}",
                suggest(str(column), self.names, listing),
            )
        return found[0]

    def numbers(self, column: int, allow_missing: bool = False) -> Floats:
        """(rows,) a column's numbers. With `allow_missing`, an empty cell or NA gives NaN."""
        cells = self.cells(column)
        joined = "".join(cells)
        if "_" not in joined and (self.decimal == "." or "." not in joined):
            with contextlib.suppress(ValueError):  # the quick way, for plain numbers
                values = np.array([float(c.replace(self.decimal, ".") or "nan") for c in cells])
                if (~np.isinf(values) if allow_missing else np.isfinite(values)).all():
                    return values
        return np.array(
            [self._number(cell, row, column, allow_missing) for row, cell in enumerate(cells)]
        )

    def _number(self, cell: str, row: int, column: int, allow_missing: bool) -> float:
        number = parse_number(cell, self.decimal, self.decimal_is_given)
        if number is not None:
            return number
        if is_missing(cell):
            if allow_missing:
                return math.nan
            problem, remedy = "which is a missing value", "Fill it in, or remove the row."
        elif is_numeric(cell):
            problem = "whose mark is ambiguous: it may set off decimals or thousands"
            remedy = 'Use one decimal mark throughout, and name it with `decimal: ","` or ".".'
        else:
            problem, remedy = "which is not a number", "Correct it, or remove the row."
        found = f"has {quote(cell.strip())} in column {quote(self.names[column])}"
        raise InputError(self.where(row), f"{found}, {problem}", remedy)
