"""A robot's slot in the plan file."""

from __future__ import annotations

from typing import Any

from persist_ros.formats.syntax.entry import Entry
from persist_ros.model.timetable import Slot, Window

_NUMBERS = ("period", "tolerance", "top_pace", "restart", "standoff", "start")


def slot_to_dict(slot: Slot | None) -> dict[str, Any]:
    """The keys that a timetable adds to a robot's entry: `phase` and `slot`."""
    if slot is None:
        return {}
    numbers = {name: float(getattr(slot, name)) for name in _NUMBERS}
    windows = [window._asdict() for window in slot.windows]
    return {"phase": float(slot.phase), "slot": {**numbers, "laps": slot.laps, "windows": windows}}


def read_slot(robot: Entry) -> Slot | None:
    """The slot in a robot's entry, if it has one. Half a slot is refused."""
    if robot.get("slot") is None and robot.get("phase") is None:
        return None
    entry = robot["slot"]
    numbers = {name: entry[name].number() for name in _NUMBERS}
    phase, laps = robot["phase"].number(), entry["laps"].number()
    if laps != int(laps):
        raise entry["laps"].error(f"is {laps:g}", "Give a whole number.")
    if phase < 0:
        raise robot["phase"].error(f"is {phase:g}", "Give zero or more seconds.")
    windows = tuple(
        Window(*(window[name].number() for name in Window._fields)) for window in entry["windows"]
    )
    with entry.locating():
        return Slot(phase=phase, laps=int(laps), windows=windows, **numbers)
