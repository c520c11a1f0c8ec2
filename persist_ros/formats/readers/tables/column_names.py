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
    *("field", "transform", "translation", "waypoint", "wp", "center", "centre", "in"),
    *("map", "odom", "world", "global", "local", "enu", "utm", "rd", "gps", "wgs84", "decimal"),
}
# Columns that go with the positions, but are not where the robot was.
_REFERENCES = {
    *("ref", "reference", "home", "origin", "datum", "target", "goal", "setpoint", "sp"),
    *("desired", "des", "cmd", "poi", "roi", "start"),
}
_PLACES = ("position", "translation", "pos", "pose", "point")  # the word before a topic's x or y
_PLAIN, _PREFIXED, _REFERENCE = range(3)


class Axis(NamedTuple):
    """x, y, longitude or latitude, and what turns the column into metres or degrees.

    `doubt` ranks rival columns: 0 for a plain name, 1 under some topic, and 2 for a reference.
    """

    name: str
    scale: float
    doubt: int = _PLAIN


def axis_of(name: str) -> Axis | None:
    """The coordinate in a column named like `x_m`, `Lat (deg)` or `/amcl/pose/position/x`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name[-200:]).lower()
    every = re.findall(r"[^\W_]+", spaced)
    words = [word for word in every if word not in _QUALIFIERS and word not in _REFERENCES]
    start = next((i for i, word in enumerate(words) if word in _AXES), None)
    if start is None:
        return None
    axis = _AXES[words[start]]
    before = every[every.index(words[start]) - 1]
    if start and not (before in _PLACES if axis in METRIC else re.search(r"[./]", name)):
        return None
    unit = " ".join(word for word in words[start + 1 :] if word not in _DIRECTIONS[axis])
    scale = (_LENGTHS if axis in METRIC else _ANGLES).get(unit) if unit else 1.0
    doubt = _REFERENCE if _REFERENCES.intersection(every) else _PREFIXED if start else _PLAIN
    return Axis(axis, scale, doubt) if scale else None
