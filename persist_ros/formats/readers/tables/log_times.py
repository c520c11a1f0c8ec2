"""A log's times, as numbers in some unit or as dates."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from datetime import datetime, timezone

import numpy as np

from persist_ros.formats.syntax.text import quote
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError

DAY = 86_400.0
UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "usec", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600.0),
    **dict.fromkeys(("d", "day", "days"), DAY),
}
_UNIX_YEARS = (9e8, 4.2e9)  # 1998 to 2103, in seconds
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = re.compile(
    r"(?:^|[Tt_ ,]+)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? *([ap]\.?m\.?)? *"
    r"(?:z|utc|gmt)?(?:([-+])(\d\d):?(\d\d)?)?$",
    re.IGNORECASE | re.ASCII,
)
_PARTS = re.compile(r"[a-z]+|\d+", re.ASCII)
_REMEDY = "Give seconds, or dates such as 2025-03-14 09:26:53."


def unix_unit(values: Floats) -> float:
    """The seconds in one unit of `values` that count from 1970 in ms, µs or ns; else 1."""
    middle = float(np.nanmedian(values))
    low, high = _UNIX_YEARS
    return next((unit for unit in (1e-3, 1e-6, 1e-9) if low < middle * unit < high), 1.0)


def parse_dates(
    cells: Sequence[str], where: Callable[[int], str], day_first: bool | None
) -> Floats:
    """The seconds since 1970 of each date; one without a zone is taken as UTC.

    A blank cell gives NaN. Times of day alone are taken to be in order, and may pass midnight.
    """
    split = {cell: _split(cell.strip()) for cell in dict.fromkeys(cells)}
    days = dict.fromkeys(day for day, _ in split.values() if day)
    if day_first is None:
        day_first = _is_day_first(list(days), lambda day: where(_row_of(day, cells, split)))
    starts = {day: _midnight(day, day_first) for day in days}
    seconds = {}
    for cell, (day, clock) in split.items():
        seconds[cell] = starts.get(day, math.nan if days else 0.0) + clock
        if math.isnan(seconds[cell]) and cell.strip():
            problem = f"has {quote(cell.strip())} as its time, which is not understood"
            raise InputError(where(cells.index(cell)), problem, _REMEDY)
    times = np.array([seconds[cell] for cell in cells])
    if not days:
        known = ~np.isnan(times)
        times[known] += DAY * np.cumsum(np.diff(times[known], prepend=0.0) < -DAY / 2)
    return times


def _row_of(day: str, cells: Sequence[str], split: dict[str, tuple[str, float]]) -> int:
    return next(row for row, cell in enumerate(cells) if split[cell][0] == day)


def _split(text: str) -> tuple[str, float]:
    """The date's text, and the seconds from its midnight in UTC."""
    match = _CLOCK.search(text)
    if not match:
        return text, 0.0 if text else math.nan
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = match.groups()
    hour = int(hours) % 12 + 12 * (half[0] in "pP") if half else int(hours)
    clock = 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
    if sign:
        clock -= int(sign + "1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))
    return text[: match.start()], clock if hour <= 24 and int(minutes) < 60 else math.nan


def _numbers(day: str) -> tuple[list[str], int | None]:
    """The numbers in a date, and its month if that is spelt out."""
    parts = _PARTS.findall(day.lower())
    months = [_MONTHS.index(part[:3]) + 1 for part in parts if part[:3] in _MONTHS]
    return [part for part in parts if part.isdigit()], months[0] if months else None


def _is_day_first(days: list[str], where: Callable[[str], str]) -> bool:
    """Whether dates such as 03/04/2025 begin with the day. Refuses where that would matter."""
    unclear = []
    for day in days:
        numbers, month = _numbers(day)
        if month is None and len(numbers) == 3 and len(numbers[0]) < 3:
            if max(int(numbers[0]), int(numbers[1][:3])) > 12:
                return int(numbers[0]) > 12
            unclear.append(day)
    if len(unclear) < 2 or all("." in day for day in unclear):  # nobody writes month.day.year
        return True
    raise InputError(
        where(unclear[0]),
        f"has the date {quote(unclear[0])}, which may begin with the day or with the month",
        "Give --dates dmy or --dates mdy.",
    )


def _midnight(day: str, day_first: bool) -> float:
    """The seconds since 1970 at which a date begins, or NaN."""
    numbers, month = _numbers(day)
    if len(numbers) != 3 - (month is not None) or max(map(len, numbers)) > 4:
        return math.nan
    values = [int(number) for number in numbers]
    year_first = len(numbers[0]) == 4
    year = values.pop(0 if year_first else -1)
    if month is None:
        month = values.pop(1 if day_first and not year_first else 0)
    try:
        return datetime(
            year + 2000 * (year < 100), month, values[0], tzinfo=timezone.utc
        ).timestamp()
    except ValueError:
        return math.nan
