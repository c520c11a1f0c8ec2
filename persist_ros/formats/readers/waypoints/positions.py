"""One waypoint in YAML or JSON: telling it from a setting, and reading its position."""

from __future__ import annotations

import functools
import re
from typing import Any

from persist_ros.formats.readers.content import LOCAL, WGS84
from persist_ros.formats.readers.tables.table import is_numeric
from persist_ros.formats.syntax.entry import Entry, is_number

FORMS = "Give each waypoint x and y, or latitude and longitude, or `pose: [x, y, z]`."
LONGEST_ROW = 9  # numbers: an index, a position, a quaternion and a pause

AXIS_KEYS = (
    *((lon, lat) for lon in ("longitude", "lon", "lng", "long") for lat in ("latitude", "lat")),
    ("x", "y"),
    ("pos_x", "pos_y"),
    ("position_x", "position_y"),
    ("easting", "northing"),
)
_AXES = {key for pair in AXIS_KEYS for key in pair}
_WRAPPERS = (
    *("pose", "position", "point", "translation", "waypoint", "transform", "target_pose"),
    *("pos", "xy", "xyz", "coordinates", "coords", "location", "goal"),
)
_NAMES = ("name", "id", "label")
_SETTING = re.compile(
    r"(^|_)(footprint|covariance|gain|pid|colou?r|rgba?|vel|velocity|velocities|speed|accel|decel"
    r"|acceleration|orientation|rotation|quaternion|yaw|theta|heading|angle|z|alt|altitude|time"
    r"|timeout|wait|duration|tolerance|limit|range|size|weight|offset|origin|datum|scale|header)s?$"
    r"|^(min|max)_"
)


@functools.lru_cache(maxsize=1024)
def is_setting(key: str) -> bool:
    """Whether the numbers under `key`, such as `max_velocity`, are no places to visit."""
    return bool(_SETTING.search(key[:200].replace(".", "_")))


def is_number_like(value: Any) -> bool:
    """Whether `value` is a number, in quotes or not."""
    return is_number(value) or (isinstance(value, str) and is_numeric(value))


def is_waypoint(value: Any) -> bool:
    """Whether `value` is, or was meant to be, one position."""
    if isinstance(value, dict):
        return not _AXES.isdisjoint(value) or any(
            is_waypoint(value[key]) for key in _WRAPPERS if key in value
        )
    return (
        isinstance(value, list)
        and len(value) > 1
        and (any(map(is_number_like, value[:2])) or _is_pose_pair(value))
    )


def _is_pose_pair(value: list[Any]) -> bool:
    """Whether `value` is [[x, y, z], [qx, qy, qz, qw]]."""
    return len(value) == 2 and [isinstance(part, list) and len(part) for part in value] == [3, 4]


def locate(entry: Entry) -> Entry:
    """The row of numbers, or the mapping of axes, within a waypoint."""
    if isinstance(entry.value, list):
        return entry[0] if _is_pose_pair(entry.value) else entry
    if any(x in entry and y in entry for x, y in AXIS_KEYS):
        return entry
    for key in _WRAPPERS:
        if key in entry and isinstance(entry.get(key), dict | list):
            return locate(entry[key])
    raise entry.error("has no complete position", FORMS)


def read_position(found: Entry, columns: tuple[int, int] | None) -> tuple[list[float], str]:
    """The x and y of what `locate` found, and their system. A row has them in its `columns`."""
    if isinstance(found.value, list):
        named = len(found.value) > 2 and _is_word(found.value[0])
        return [found[i].number() for i in columns or ((1, 2) if named else (0, 1))], LOCAL
    x, y = next((x, y) for x, y in AXIS_KEYS if x in found and y in found)
    if "lat" not in y:
        return [found[x].number(), found[y].number()], LOCAL
    if found.get(x) != found.get(x):  # a NavSatFix without a fix has NaN, where others have 0, 0
        return [0.0, 0.0], WGS84
    return [found[x].number(), found[y].number()], WGS84


def _is_word(value: Any) -> bool:
    return isinstance(value, str) and value[:1].isalpha()


def names_of(value: Any) -> list[str]:
    """What a waypoint calls itself, in lower case."""
    if isinstance(value, dict):
        return [str(value[key]).strip().lower() for key in _NAMES if key in value]
    return [value[0].strip().lower()] if is_waypoint(value) and _is_word(value[0]) else []


def frame_of(value: Any) -> str | None:
    """The TF frame that a mapping or its header names."""
    if not isinstance(value, dict):
        return None
    frame = value.get("frame_id", value.get("frame"))
    return (frame.strip("/ ") or None) if isinstance(frame, str) else frame_of(value.get("header"))
