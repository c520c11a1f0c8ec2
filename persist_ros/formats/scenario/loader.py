"""The scenario file: YAML in, a Task out."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from persist_ros.formats.scenario.field import read_field
from persist_ros.formats.scenario.learning import read_learning, read_truth
from persist_ros.formats.scenario.options import read_options
from persist_ros.formats.scenario.rates import read_rates
from persist_ros.formats.scenario.resources import examples
from persist_ros.formats.scenario.robot import apply_preset, check_distinct, copies, read_robot
from persist_ros.formats.scenario.site import check_routes, read_site
from persist_ros.formats.scenario.sources import Sources
from persist_ros.formats.schema.scenario import SCHEMA, VERSION
from persist_ros.formats.schema.validation import check_version, validate
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import read_text
from persist_ros.formats.syntax.yaml import parse_yaml
from persist_ros.model.errors import explained_by
from persist_ros.model.settings.design import Design
from persist_ros.model.task import Task
from persist_ros.model.timetable import Timing


def load_task(file: str | os.PathLike[str]) -> Task:
    """Read a scenario file, or the shipped example of that name.

    Raises InputError, which names the file, line and key at fault and the remedy.
    """
    path = Path(file)
    if not os.path.isfile(path):
        path = examples().get(str(file), path)
    return parse_task(read_text(path, caps.YAML_BYTES), path)


def parse_task(text: str, file: Path) -> Task:
    """The task that `text` would describe if it were saved as `file`."""
    document = parse_yaml(text, file)
    check_version(document, VERSION)
    validate(document, SCHEMA)
    sources = Sources(document)
    with explained_by(sources.warnings):
        return _build_task(document, sources)


def _build_task(document: Entry, sources: Sources) -> Task:
    entries = [apply_preset(copy) for entry in document["robots"] for copy in copies(entry)]
    if len(entries) > caps.ROBOTS:
        raise document["robots"].error(
            f"are {len(entries):,} in all", f"Give {caps.ROBOTS:,} at most."
        )
    paths = [None if e.get("path") == "auto" else sources.path(e["path"]) for e in entries]
    routes = {entry.get("name"): path for entry, path in zip(entries, paths, strict=True) if path}
    field = read_field(document["field"], routes, sources)
    site = read_site(document, field.site_map, sources)
    production = read_rates(document["field"]["production"], field, sources)
    robots = [
        read_robot(entry, path, read_rates(entry["consumption"], field, sources), sources)
        for entry, path in zip(entries, paths, strict=True)
    ]
    check_distinct(entries, robots)
    sources.warnings += check_routes(entries, robots, site)
    truth = read_truth(document, field, sources)
    warnings = sources.warnings + sources.frame.check_mixture()
    settings = ("objective", "reserve", "search_time", "frame", "coordination")
    unreachable = document["field"].get("unreachable", "error")
    with document.locating():
        return Task(
            points=field.points,
            production=np.asarray(production),
            robots=tuple(robots),
            ignore_unreachable=unreachable != "error",
            trim=unreachable == "trim",
            origin=sources.frame.origin,
            spacing=field.spacing,
            site=site,
            learning=read_learning(document),
            truth=truth,
            title=str(document.get("title") or ""),
            design=Design(**read_options(document, "design", Design)),
            timing=Timing(**read_options(document, "timetable", Timing)),
            warnings=tuple(dict.fromkeys(warnings)),
            **{key: document.get(key) for key in settings if key in document},
        )
