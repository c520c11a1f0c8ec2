"""A scenario's `learning` and `truth`."""

from __future__ import annotations

import os
from typing import Any

from persist_ros.formats.scenario.field import Field
from persist_ros.formats.scenario.rates import read_rates
from persist_ros.formats.scenario.sources import Sources
from persist_ros.formats.syntax.entry import Entry
from persist_ros.model.arrays import rates
from persist_ros.model.learning import Learning, Sensor, Truth


def read_learning(document: Entry) -> Learning | None:
    """The `learning` of a validated scenario, if it has that section."""
    if "learning" not in document:
        return None
    entry = document["learning"]
    values = dict(entry.value)
    if values.get("state"):
        values["state"] = os.path.abspath(entry["state"].path())
    return Learning(**values)


def read_truth(document: Entry, field: Field, sources: Sources) -> Truth | None:
    """The `truth` of a validated scenario, if it has that section."""
    if "truth" not in document:
        return None
    entry = document["truth"]
    times = [0.0]
    forms = [(entry if "production" in entry else document["field"])["production"]]
    for change in entry.each("changes"):
        if change["at"].number() <= times[-1]:
            raise change["at"].error(
                f"is not after {times[-1]:g} s", "List the changes in the order of time."
            )
        times.append(change["at"].number())
        forms.append(change["production"])
    schedule = [rates(read_rates(f, field, sources), len(field.points), f.where) for f in forms]
    sensor: dict[str, Any] = {
        name: int(value) if name == "seed" else value
        for name, value in entry.get("sensor", {}).items()
    }
    return Truth(tuple(times), tuple(schedule), Sensor(**sensor))
