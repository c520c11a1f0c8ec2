"""A robot's obstacles in the plan file: the map as packed bits, and polygons as rings."""

from __future__ import annotations

import base64
import zlib
from typing import Any

import numpy as np

from persist_ros.formats.schema.forms import COORDINATE, POINT, list_of, number
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import check_count
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.site import SiteMap

_RINGS = ("keep_out", "boundary")
_REMEDY = "Make the plan again."

OBSTACLES = {
    "type": "object",
    "properties": {
        "map": {
            "type": "object",
            "required": ["resolution", "pose", "shape", "free"],
            "properties": {
                "resolution": number(1e-6, 1e6),
                "pose": list_of(COORDINATE, 3, 3),
                "shape": list_of(number(1, caps.PIXELS, "integer"), 2, 2),
                "free": {"type": "string"},
            },
        },
        **{key: list_of(list_of(POINT, 3)) for key in _RINGS},
    },
}


def obstacles_to_dict(obstacles: Obstacles) -> dict[str, Any]:
    """The obstacles as plain JSON values."""
    values: dict[str, Any] = {}
    if site_map := obstacles.map:
        packed = zlib.compress(np.packbits(site_map.free).tobytes())
        values["map"] = {
            "resolution": float(site_map.resolution),
            "pose": list(map(float, site_map.pose)),
            "shape": list(site_map.free.shape),
            "free": base64.b64encode(packed).decode(),
        }
    for key in _RINGS:
        if rings := getattr(obstacles, key):
            values[key] = [ring.tolist() for ring in rings]
    return values


def read_obstacles(entry: Entry) -> Obstacles | None:
    """The obstacles of a validated entry. The file does not tell unknown cells from occupied."""
    site_map = _read_map(entry["map"]) if "map" in entry else None
    keep_out, boundary = (
        tuple(np.array(ring, dtype=float) for ring in entry.get(key, ())) for key in _RINGS
    )
    return Obstacles(site_map, keep_out, boundary) if site_map or keep_out or boundary else None


def _read_map(entry: Entry) -> SiteMap:
    rows, columns = map(int, entry.get("shape"))
    check_count(entry["shape"].where, rows * columns, caps.PIXELS, "cells", _REMEDY)
    size, unpacker = (rows * columns + 7) // 8, zlib.decompressobj()
    try:
        data = unpacker.decompress(base64.b64decode(entry.get("free"), validate=True), size + 1)
    except (ValueError, zlib.error):
        data = b""
    if len(data) != size or not unpacker.eof:
        raise entry["free"].error(f"does not hold {rows} by {columns} cells", _REMEDY)
    bits = np.unpackbits(np.frombuffer(data, dtype=np.uint8), count=rows * columns)
    free = bits.view(bool).reshape(rows, columns)
    x, y, yaw = map(float, entry.get("pose"))
    return SiteMap(free, ~free, float(entry.get("resolution")), (x, y, yaw))
