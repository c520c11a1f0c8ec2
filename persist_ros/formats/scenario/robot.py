"""A scenario's `robots`."""

from __future__ import annotations

import dataclasses
from typing import Any

from persist_ros.formats.scenario.options import read_options
from persist_ros.formats.scenario.sources import Sources
from persist_ros.formats.schema.presets import preset_keys
from persist_ros.formats.schema.robot import COMPLETE_ROBOT
from persist_ros.formats.schema.validation import validate
from persist_ros.formats.syntax.entry import Entry, LinedDict
from persist_ros.model.arrays import Floats
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.path import Path
from persist_ros.model.robot import Basis, Limits, Robot, Speed, Stop, Zone
from persist_ros.model.settings.link import Link, resolve
from persist_ros.model.settings.plant import Plant
from persist_ros.model.settings.tuning import Tuning

_NUMBERS = ("corner_tolerance", "size", "clearance", "waits")


def apply_preset(robot: Entry) -> Entry:
    """The robot with its preset's keys beneath its own."""
    if "preset" not in robot:
        return robot
    defaults = _preset(robot)
    for key in ("footprint", "consumption"):  # their forms are alternatives, not parts
        if key in robot:
            defaults.pop(key, None)
    merged = _merge(robot, defaults)
    validate(merged, COMPLETE_ROBOT)
    return merged


def _preset(robot: Entry) -> dict[str, Any]:
    namespace = robot.get("ros", {}).get("namespace")
    return dict(
        preset_keys(robot.get("preset"), robot.get("name") if namespace is None else namespace)
    )


def _merge(entry: Entry, defaults: dict[str, Any]) -> Entry:
    merged = LinedDict()
    for key, default in (defaults | entry.value).items():
        own = entry[key] if key in entry else dataclasses.replace(entry, value=default)
        if isinstance(own.value, dict) and key in defaults:
            own = _merge(own, defaults[key])
        merged[key], merged.lines[key] = own.value, own.line or 1
    return dataclasses.replace(entry, value=merged)


def copies(robot: Entry) -> list[Entry]:
    """The robot itself or, with a `count`, so many of it, named NAME_1, NAME_2 and so on."""
    count = int(robot.get("count", 1))
    if count == 1:
        return [robot]
    name = robot.get("name").rstrip("_")
    renamed = []
    for number in range(1, count + 1):
        keys = LinedDict()
        keys.update(robot.value, name=f"{name}_{number}")
        keys.lines.update(robot.value.lines)
        renamed.append(dataclasses.replace(robot, value=keys))
    return renamed


def read_robot(
    entry: Entry, path: Path | None, consumption: Floats | float, sources: Sources
) -> Robot:
    """The robot of a validated entry."""
    speed, footprint = entry["speed"], entry["footprint"]
    zones = tuple(_read_zone(zone, path, sources) for zone in speed.each("zones"))
    if "via" in entry and path is not None:
        raise entry["via"].error("is for a designed route", "Set `path: auto`, or leave it out.")
    with entry.locating():
        return Robot(
            name=entry.get("name"),
            path=path,
            footprint=(
                Disk(footprint["radius"].number())
                if "radius" in footprint
                else Polygon(footprint.get("polygon"))
            ),
            consumption=consumption,
            speed=Speed(float(speed.get("min")), float(speed.get("max")), zones),
            limits=Limits(**read_options(entry, "limits", Limits)),
            cells=int(entry.get("cells")) if "cells" in entry else None,
            basis=Basis(**read_options(entry, "basis", Basis)),
            link=Link(**read_options(entry, "ros", Link)),
            tuning=Tuning(**read_options(entry, "controller", Tuning)),
            plant=Plant(**read_options(entry, "plant", Plant)),
            via=tuple((float(x), float(y)) for x, y in entry.get("via", ())),
            sight=footprint.get("sight", False),
            inset=float(footprint.get("inset", 0.0)),
            stops=tuple(map(_read_stop, entry.each("stops"))),
            **{key: entry[key].number() for key in _NUMBERS if key in entry},
        )


def _read_stop(entry: Entry) -> Stop:
    x, y = (item.number() for item in entry["at"])
    return Stop(x, y, entry["seconds"].number(), entry.get("working", True))


def _read_zone(entry: Entry, path: Path | None, sources: Sources) -> Zone:
    limits = {key: entry[key].number() for key in ("min", "max") if key in entry}
    if not limits:
        raise entry.error("sets no speed", "Give min, max or both.")
    if "polygon" in entry:
        return Zone(area=sources.area(entry["polygon"]), along=None, **limits)
    if path is None:
        raise entry["along"].error("needs a route, and `path` is auto", "Give a polygon instead.")
    start, end = (item.number() for item in entry["along"])
    if start == end or start >= path.length:
        raise entry["along"].error(
            f"covers none of a route of {path.length:.6g} m", "Give [from, to] in metres along it."
        )
    return Zone(area=None, along=(start, min(end, path.length)), **limits)


def check_distinct(entries: list[Entry], robots: list[Robot]) -> None:
    """Refuse robots that would take one another's trajectory or commands."""
    owners: dict[tuple[str, str], Entry] = {}
    for entry, robot in zip(entries, robots, strict=True):
        claims = {
            "name": robot.name,
            "namespace": robot.namespace,
            "command_topic": resolve(robot.namespace, robot.link.command_topic),
        }
        for key, value in claims.items():
            owner = owners.setdefault((key, value), entry)
            if owner is not entry:
                culprit = entry["ros"][key] if key in entry.get("ros", {}) else entry["name"]
                raise culprit.error(
                    f"repeats the {key} {value!r} of {owner.key}",
                    f"Give each robot a {key} of its own.",
                )
