"""Telling which coordinate a column holds, and in what unit, from its name."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

METRIC = ("x", "y")
GEOGRAPHIC = ("longitude", "latitude")

_AXES = {
    **dict.fromkeys(("x", "px", "posx", "xpos", "xcoord", "east", "easting"), "x"),
    **dict.fromkeys(("y", "py", "posy", "ypos", "ycoord", "north", "northing"), "y"),
    **dict.fromkeys(("lon", "lng", "long", "longitude"), "longitude"),
    **dict.fromkeys(("lat", "latitude"), "latitude"),
}
_EAST, _NORTH = ("e", "east"), ("n", "north")
_DIRECTIONS = {"x": _EAST, "longitude": _EAST, "y": _NORTH, "latitude": _NORTH}
_LENGTHS = {
    **dict.fromkeys(("m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("ft", "feet"), 0.3048),
    "mm": 1e-3,
    "cm": 1e-2,
    "km": 1e3,
}
_ANGLES = {
    **dict.fromkeys(("deg", "degree", "degrees", "dd"), 1.0),
    **dict.fromkeys(("rad", "radians"), 180 / math.pi),
    "e7": 1e-7,
}
_QUALIFIERS = {
    *("pos", "position", "pose", "point", "coord", "coords", "coordinate", "coordinates"),
    *("field", "transform", "translation", "waypoint", "wp", "ref", "center", "centre", "in"),
    *("map", "odom", "world", "global", "local", "enu", "utm", "rd", "gps", "wgs84", "decimal"),
}


class Axis(NamedTuple):
    """x, y, longitude or latitude, and what turns the column into metres or degrees."""

    name: str
    scale: float


def axis_of(name: str) -> Axis | None:
    """The coordinate in a column named like `x_m`, `Lat (deg)` or `pose.position.x`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[:100]).lower()
    words = [word for word in re.findall(r"[^\W_]+", spaced) if word not in _QUALIFIERS]
    axis = _AXES.get(words[0]) if words else None
    if axis is None:
        return None
    unit = " ".join(word for word in words[1:] if word not in _DIRECTIONS[axis])
    scale = (_LENGTHS if axis in METRIC else _ANGLES).get(unit) if unit else 1.0
    return Axis(axis, scale) if scale else None
