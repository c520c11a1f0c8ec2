"""Saying how a file is understood."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from persist_ros.formats.places.frame import Frame
from persist_ros.formats.places.routes import close_route, long_closing_leg, read_route
from persist_ros.formats.plans.file import load_plan
from persist_ros.formats.readers.content import Content, Request
from persist_ros.formats.readers.detect import kind_of, parse_file, read_content
from persist_ros.formats.readers.nav2_map import read_map
from persist_ros.formats.scenario.loader import load_task
from persist_ros.model.errors import explained_by


def inspect_file(request: Request) -> dict[str, Any]:
    """Facts about a route, table, map, scenario or plan, as JSON values."""
    parsed = parse_file(request.file)
    kind = kind_of(parsed)
    if kind == "map":
        facts = _map_facts(request)
    elif kind == "geometry":
        content = read_content(request, parsed)
        with explained_by(content.warnings):
            facts = _route_facts(content, request)
    else:
        loaded = load_task(request.file) if kind == "scenario" else load_plan(request.file)
        facts = {
            "kind": kind,
            "points": loaded.points if isinstance(loaded.points, int) else len(loaded.points),
            "lengths": {r.name: None if r.path is None else r.path.length for r in loaded.robots},
            "origin": loaded.origin and dataclasses.asdict(loaded.origin),
            "warnings": list(loaded.warnings),
        }
    return {"file": str(request.file), **facts}


def _map_facts(request: Request) -> dict[str, Any]:
    site_map, warnings = read_map(request.file)
    free, occupied = (int(np.count_nonzero(cells)) for cells in (site_map.free, site_map.occupied))
    return {
        "kind": "map",
        "format": "Nav2 map",
        "width": site_map.free.shape[1],
        "height": site_map.free.shape[0],
        "resolution": site_map.resolution,
        "pose": list(site_map.pose),
        "free_cells": free,
        "occupied_cells": occupied,
        "unknown_cells": site_map.free.size - free - occupied,
        "warnings": warnings,
    }


def _route_facts(content: Content, request: Request) -> dict[str, Any]:
    frame = Frame()
    vertices = read_route(content, request, frame)
    path = close_route(vertices, str(request.file))
    if warning := long_closing_leg(vertices):
        content.warn(warning)
    if repeated := len(vertices) - len(path.vertices):
        content.notes.append(f"Repeated vertices dropped from the route: {repeated}.")
    table = content.features[0].table if content.format == "table" else None
    rows = len(content.features[0].vertices)
    return {
        "kind": "route",
        "format": content.format,
        **({"rows": rows, "columns": list(table.names)} if table else {}),
        "vertices": len(path.vertices),
        "length": path.length,
        "bounds": [*vertices.min(axis=0).tolist(), *vertices.max(axis=0).tolist()],
        "origin": frame.origin and dataclasses.asdict(frame.origin),
        "candidates": content.labels() if len(content.features) > 1 else [],
        "notes": content.notes,
        "warnings": content.warnings,
    }
