"""Production and consumption, in each of their forms."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from persist_ros.formats.places.interpolation import interpolate
from persist_ros.formats.places.lattice import inside
from persist_ros.formats.readers.content import Feature
from persist_ros.formats.readers.tables.table import parse_number
from persist_ros.formats.scenario.field import Field
from persist_ros.formats.scenario.sources import Sources, to_polygon
from persist_ros.formats.schema.forms import RATE
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import check_count, quote
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_ABBREVIATIONS = {
    "s": "second",
    "sec": "second",
    "min": "minute",
    "h": "hour",
    "hr": "hour",
    "d": "day",
}
_UNIT_IN_NAME = re.compile(r"(/|per[ _]?)(min|minute|h|hr|hour|d|day)\W?$", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(\S{1,40}?) *(?:/| per ) *([a-z]{1,7})")


def read_rates(entry: Entry, field: Field, sources: Sources) -> Floats | float:
    """One rate a second for all of the field's points, or (m,) with one for each."""
    if isinstance(entry.value, str):
        return _read_text(entry)
    if not isinstance(entry.value, dict):
        return _read_plain(entry, len(field.points))
    seconds = SECONDS[entry.get("per", "second")]
    if entry.value.keys() <= {"base", "per"}:
        return _read_plain(entry["base"], len(field.points)) / seconds
    key = repr(entry.value)
    if key not in sources.rates:
        _check_size(entry, len(field.points), len(sources.rates))
        sources.rates[key] = _read_parts(entry, field, sources) / seconds
    return sources.rates[key]


def _check_size(entry: Entry, points: int, arrays: int) -> None:
    parts = len(entry.each("zones")) + len(entry.each("hotspots"))
    check_count(
        entry.where, parts * points, caps.RATE_TERMS, "points times zones and hotspots",
        "Space the points more widely, or give the rates as `samples`.",
    )  # fmt: skip
    check_count(
        entry.where, (arrays + 1) * points, caps.RATES, "points times different maps of rates",
        "Space the points more widely, or give the robots the same consumption.",
    )  # fmt: skip


def _read_text(entry: Entry) -> float:
    """A rate such as `3/hour` or `0.5 per day`."""
    match = _WITH_UNIT.fullmatch(entry.value.strip().lower())
    rate = parse_number(match[1]) if match else None
    unit = _ABBREVIATIONS.get(match[2], match[2].removesuffix("s")) if match else ""
    if rate is None or unit not in SECONDS or not 0 <= rate <= RATE["maximum"]:
        raise entry.error(
            f"is {quote(entry.value)}",
            "Give a finite number a second, from 0 up and without quotes, or one with its unit: "
            "2/minute, 2/hour or 2/day.",
        )
    return rate / SECONDS[unit]


def _read_plain(entry: Entry, count: int) -> Floats | float:
    if not isinstance(entry.value, list):
        return entry.number()
    if len(entry.value) != count:
        raise entry.error(
            f"has {len(entry.value)} values for {count} points",
            "Give one number, or a list with one for each point.",
        )
    return np.array(entry.value, dtype=float)


def _read_parts(entry: Entry, field: Field, sources: Sources) -> Floats:
    scale = entry.get("scale", 1)
    zones = entry.each("zones")
    if "scale" in entry and "column" not in entry and not any(map(_names_property, zones)):
        raise entry["scale"].error("has nothing to scale", "Give `column`, or remove it.")
    rates = np.zeros(len(field.points))
    if "base" in entry:
        rates += _read_plain(entry["base"], len(rates))
    if "samples" in entry:
        rates += scale * _from_samples(entry, field.points, sources)
    elif "column" in entry:
        rates += scale * _column(field.features, entry["column"])
    unit = _UNIT_IN_NAME.search(str(entry.get("column", "")))
    if unit and "per" not in entry and "scale" not in entry:
        sources.warnings.append(
            f"{entry['column'].where}: was taken as a rate a second, but its name ends in "
            f"{quote(unit[0])}. Give `per`."
        )
    for zone in zones:
        _apply_zone(zone, rates, scale, field.points, sources)
    for hotspot in entry.each("hotspots"):
        center = sources.frame.admit(np.array([hotspot.get("center")], float), hotspot.where)
        squared = ((field.points - center) ** 2).sum(axis=1)
        rates += hotspot.get("height") * np.exp(-squared / (2 * hotspot.get("sigma") ** 2))
    return rates


def _column(features: Sequence[Feature], name: Entry, allow_missing: bool = False) -> Floats:
    """The rates in the column that `name` names, for each row of each feature."""
    tables = [feature.table for feature in features if feature.table]
    if not tables or len(tables) < len(features):
        raise name.error(
            "has no file with columns or properties to come from",
            "Take the points from such a file, or give one as `samples`.",
        )
    columns = []
    for table in tables:
        try:
            index = table.index(name.value)
        except InputError as error:
            raise name.error(f"{error.where} {error.problem}", error.remedy) from None
        values = table.numbers(index, allow_missing)
        for row in np.flatnonzero((values < 0) | (values > RATE["maximum"]))[:1]:
            raise InputError(
                table.where(row),
                f"has the {'negative' if values[row] < 0 else 'huge'} rate {values[row]:g} in "
                f"column {quote(table.names[index])}",
                f"Give rates from 0 to {RATE['maximum']:g}.",
            )
        columns.append(values)
    return np.concatenate(columns) if len(columns) > 1 else columns[0]


def _from_samples(entry: Entry, points: Floats, sources: Sources) -> Floats:
    samples = entry["samples"]
    features = sources.features(samples, "points")
    places = np.concatenate([feature.vertices for feature in features])
    values = _column(features, entry["column"], allow_missing=True)
    known = ~np.isnan(values)
    if len(values) != len(places) or not known.any():
        raise samples.error("has no points with a value", "Give points, each with a rate.")
    if not known.all():
        sources.warnings.append(
            f"{samples.where}: left out {np.count_nonzero(~known)} samples with no value in "
            f"{quote(entry.get('column'))}; the first is number {known.argmin() + 1}."
        )
    gap = np.maximum(points.min(0) - places.max(0), places.min(0) - points.max(0)).max()
    if gap > max(np.ptp(points, axis=0).max(), np.ptp(places, axis=0).max()) > 0:
        sources.warnings.append(
            f"{samples.where}: the samples lie {gap:,.0f} m or more from the field. "
            "Check that both are in one frame."
        )
    return interpolate(places[known], values[known], points, entry.get("interpolation", "linear"))


def _names_property(zone: Entry) -> bool:
    return isinstance(zone.get("rate"), str)


def _apply_zone(zone: Entry, rates: Floats, scale: float, points: Floats, sources: Sources) -> None:
    covered = np.zeros(len(points), dtype=bool)
    by_property = _names_property(zone)
    for feature in sources.features(zone["polygon"], "polygon", "all" if by_property else None):
        within = inside(to_polygon(feature, zone["polygon"]), points)
        rates[within] = (
            scale * _column([feature], zone["rate"])[0] if by_property else zone.get("rate")
        )
        covered |= within
    if not covered.any():
        sources.warnings.append(f"{zone.where}: holds none of the field's points.")
