"""Production and consumption, in each of their forms."""

from __future__ import annotations

import numpy as np

from persist_ros.formats.entry import Entry
from persist_ros.formats.scenario_field import Field
from persist_ros.formats.sources import Sources
from persist_ros.model.arrays import Floats


def read_rates(entry: Entry, field: Field, sources: Sources) -> Floats | float:
    """One rate for all of the field's points, or (m,) with one for each."""
    if isinstance(entry.value, list):
        return np.array(entry.value, dtype=float)
    if not isinstance(entry.value, dict):
        return entry.number()
    rates = np.full(len(field.points), float(entry.get("base", 0)))
    for hotspot in entry.each("hotspots"):
        squared = ((field.points - hotspot.get("center")) ** 2).sum(axis=1)
        rates += hotspot.get("height") * np.exp(-squared / (2 * hotspot.get("sigma") ** 2))
    return rates
