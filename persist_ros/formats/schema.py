"""The scenario's JSON Schema: the one source of validation, editor help and the reference page.

After a change, `python -m test.formats.generated` updates the shipped copy and that page.
"""

from __future__ import annotations

import dataclasses
import math
from typing import Any

from persist_ros.formats import caps
from persist_ros.formats.presets import PRESETS
from persist_ros.model.link import Link, Tuning
from persist_ros.model.robot import MAX_CELLS, NAME_PATTERN, Basis, Limits
from persist_ros.model.task import OBJECTIVES

Schema = dict[str, Any]

VERSION = 1
SHAPE_KEYS = {
    "circle": ("center", "radius"),
    "rectangle": ("bounds",),
    "figure_eight": ("center", "size"),
    "clover": ("center", "radius", "inner_radius", "leaves"),
}
FIELD_SOURCES = ("points", "grid", "area", "map", "corridor")


def _key(schema: Schema, description: str, **more: Any) -> Schema:
    return {"description": description, **schema, **more}


def _mapping(*required: str, **properties: Schema) -> Schema:
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return {**schema, "required": list(required)} if required else schema


def _list(item: Schema, least: int = 0, most: int | None = None) -> Schema:
    schema = {"type": "array", "items": item, "minItems": least}
    return schema if most is None else {**schema, "maxItems": most}


def _either(*forms: Schema) -> Schema:
    """Forms of different types. Each keyword binds one type, so errors stay specific."""
    merged = {keyword: value for form in forms for keyword, value in form.items()}
    return {**merged, "type": [form["type"] for form in forms]}


def _one_of(schema: Schema, *keys: str) -> Schema:
    choice = [{"required": [key]} for key in keys]
    return {**schema, "if": {"type": "object"}, "then": {"oneOf": choice}}


def _range(low: float, high: float, kind: str = "number") -> Schema:
    return {"type": kind, "minimum": low} | ({"maximum": high} if high < math.inf else {})


def _text(pattern: str, remedy: str) -> Schema:
    whole = pattern + r"(?!\n)"  # Python's $ would let a last newline through
    return {"type": "string", "pattern": whole, "patternErrorMessage": remedy}


def _options(owner: type, **forms: Schema) -> Schema:
    """The section for a dataclass of the model's `option` fields."""
    properties = {}
    for option in dataclasses.fields(owner):
        if option.metadata["choices"]:
            form: Schema = {"enum": list(option.metadata["choices"])}
        elif option.metadata["between"]:
            kind = "integer" if option.type == "int" else "number"
            form = _range(*option.metadata["between"], kind=kind)  # type: ignore[misc]
        else:
            form = forms.get(
                option.name, {"type": "boolean" if option.type == "bool" else "string"}
            )
        default = {} if option.default in (None, math.inf) else {"default": option.default}
        properties[option.name] = _key(form, option.metadata["description"], **default)
    return _mapping(**properties)


COORDINATE = _range(-caps.COORDINATE, caps.COORDINATE)
RATE = _range(0, 1e15)
POINT = _list(COORDINATE, 2, 2)
_POSITIVE = _range(1e-9, caps.COORDINATE)
_BOUNDS = _list(COORDINATE, 4, 4)
_TEXT = {"type": "string", "minLength": 1}
_NAME_OR_NUMBER = _either(_TEXT, _range(1, math.inf, "integer"))
_TOKEN = "[A-Za-z_][A-Za-z0-9_]*"
_ROS_RULE = "Use letters, digits and single underscores between slashes, and no digit first."
_TOPIC = _text(f"^(?!.*__)(~?/)?{_TOKEN}(/{_TOKEN})*$", _ROS_RULE)
_NAMESPACE = _text(f"^(?!.*__)/?({_TOKEN}(/{_TOKEN})*/?)?$", _ROS_RULE)
_FRAME = _text(r"^[^/\s]\S*$", "Give a TF frame, with no space in it and no slash first.")

FILE_OPTIONS = {
    "file": _key(_TEXT, "The file's name, relative to the scenario."),
    "select": _key(_NAME_OR_NUMBER, "The name or number of the candidate to take, or `all`."),
    "columns": _key(
        _list(_NAME_OR_NUMBER, 2, 2), "A table's x and y columns, by name or by number from 1."
    ),
    "decimal": _key({"enum": [".", ","]}, "A table's decimal mark, where it is ambiguous."),
    "crs": _key(_TEXT, "The coordinate system, such as `EPSG:28992`, or `local` for plain metres."),
}
_FILE = _mapping("file", **FILE_OPTIONS)
_POLYGON = _either(_list(POINT, 3), _TEXT, _FILE)
_SPACING = _key(_POSITIVE, "Metres between points.")

_HOTSPOT = _mapping(
    "center", "sigma", "height",
    center=_key(POINT, "[x, y] of the top."),
    sigma=_key(_POSITIVE, "The width σ, in metres."),
    height=_key(RATE, "The rate added at the top."),
)  # fmt: skip
_RATE_ZONE = _mapping(
    "polygon", "rate",
    polygon=_key(_POLYGON, "The zone: corners, or a file."),
    rate=_key(_either(RATE, _TEXT), "The rate inside, or the property that holds each polygon's."),
)  # fmt: skip
_RATE_PARTS = _mapping(
    base=_key(RATE, "A rate everywhere.", default=0),
    column=_key(_NAME_OR_NUMBER, "Add this column of the points' file, or of `samples`."),
    scale=_key(RATE, "Multiplies the rates that come from a file.", default=1),
    samples=_key(_either(_TEXT, _FILE), "A file of scattered samples to interpolate."),
    interpolation=_key(
        {"enum": ["linear", "nearest"]}, "Between samples; outside them, the nearest holds.",
        default="linear",
    ),
    zones=_key(_list(_RATE_ZONE), "Polygons whose rate replaces the above; the last one wins."),
    hotspots=_key(_list(_HOTSPOT), "Each then adds height·exp(−d²/2σ²)."),
)  # fmt: skip
_RATE_PARTS["minProperties"] = 1
_RATE_PARTS["dependencies"] = {"samples": ["column"], "interpolation": ["samples"]}
RATES = _either(RATE, _list(RATE, 1), _RATE_PARTS)

_GRID = _mapping(
    "bounds", "shape",
    bounds=_key(_BOUNDS, "[x0, y0, x1, y1]; points lie on the bounds too."),
    shape=_key(_list(_range(1, caps.POINTS, "integer"), 2, 2), "[nx, ny]; x runs fastest."),
)  # fmt: skip
_AREA = _mapping(
    "outline", "spacing",
    outline=_key(_POLYGON, "Corners, or a file, whose holes are kept."),
    holes=_key(_list(_POLYGON), "More polygons to leave out."),
    spacing=_SPACING,
)  # fmt: skip
_WITHIN = _key(_POSITIVE, "Keep the points within this many metres of a route.")
_MAP = _mapping(
    "file",
    file=_key(_TEXT, "The map's YAML file."),
    spacing=_key(_POSITIVE, "Metres between points; the map's resolution if unset."),
    within=_WITHIN,
)
_FIELD = _mapping(
    "production",
    points=_key(_either(_list(POINT, 1), _TEXT, _FILE), "[[x, y], ...], or a file."),
    grid=_key(_GRID, "Points that fill a rectangle."),
    area=_key(_AREA, "Points that fill a polygon."),
    map=_key(_MAP, "Points on the free cells of a Nav2 map."),
    corridor=_key(
        _mapping("spacing", "within", spacing=_SPACING, within=_WITHIN), "Points along the routes."
    ),
    production=_key(RATES, "How fast the field grows at each point, in its units a second."),
    unreachable=_key(
        {"enum": ["error", "ignore"]}, "What to do about points that no robot covers.",
        default="error",
    ),
)  # fmt: skip

_PATH = _mapping(
    **FILE_OPTIONS,
    points=_key(_list(POINT, 2), "[[x, y], ...], in place of a file."),
    out_and_back=_key(
        {"type": "boolean"}, "Return along the route instead of closing it.", default=False
    ),
    shape=_key({"enum": list(SHAPE_KEYS)}, "A named shape, in place of a file."),
    center=_key(POINT, "[x, y] of a circle, figure_eight or clover."),
    radius=_key(_POSITIVE, "Of a circle, or to the tips of a clover."),
    inner_radius=_key(_POSITIVE, "Of a clover, between its leaves."),
    leaves=_key(_range(1, 100, "integer"), "Of a clover."),
    bounds=_key(_BOUNDS, "[x0, y0, x1, y1] of a rectangle."),
    size=_key(_list(_POSITIVE, 2, 2), "[width, height] of a figure_eight."),
    rotation=_key(_range(-7, 7), "Turns a shape about its centre, in radians.", default=0),
)
_PATH["dependencies"] = {
    **{key: ["file"] for key in FILE_OPTIONS if key != "file"},
    **{key: ["shape"] for keys in (*SHAPE_KEYS.values(), ["rotation"]) for key in keys},
}
_FOOTPRINT = _mapping(
    radius=_key(_POSITIVE, "Of a disk about the robot."),
    polygon=_key(_list(POINT, 3, 1000), "Corners in the body frame: x forward, y to the left."),
)
_SPEED_ZONE = _mapping(
    polygon=_key(_POLYGON, "The zone: corners, or a file."),
    along=_key(_list(_range(0, caps.COORDINATE), 2, 2), "[from, to] in metres along the route."),
    min=_key(_POSITIVE, "The least speed in the zone."),
    max=_key(_POSITIVE, "The greatest speed in the zone."),
)
_SPEED = _mapping(
    min=_key(_POSITIVE, "The least speed, in m/s; above zero."),
    max=_key(_POSITIVE, "The greatest speed, in m/s."),
    zones=_key(_list(_one_of(_SPEED_ZONE, "polygon", "along")), "Places with their own limits."),
)
_LINK = _options(
    Link,
    namespace=_NAMESPACE,
    command_topic=_TOPIC,
    pose_topic=_TOPIC,
    base_frame=_FRAME,
    start=_list(COORDINATE, 3, 3),
)
_NAME = _text(NAME_PATTERN, "Start with a letter, and use letters, digits and single underscores.")
_ROBOT = _mapping(
    "name", "path",
    name=_key(_NAME, "The robot's name, and its ROS namespace."),
    preset=_key({"enum": list(PRESETS)}, "A kind of robot, which supplies the keys left out."),
    path=_key(
        _either(_list(POINT, 2), _TEXT, _one_of(_PATH, "file", "points", "shape")),
        "The loop: [[x, y], ...], a file, or a mapping.",
    ),
    footprint=_key(_one_of(_FOOTPRINT, "radius", "polygon"), "What the robot acts on, in metres."),
    consumption=_key(RATES, "How fast the field falls under the footprint."),
    speed=_key(_SPEED, "The speeds allowed."),
    limits=_key(_options(Limits), "What the vehicle can do; corners are rounded to suit."),
    corner_tolerance=_key(
        _range(0, caps.COORDINATE),
        "Metres that rounded corners may stray; the footprint's reach if unset.",
    ),
    cells=_key(_range(1, MAX_CELLS, "integer"), "Stretches of constant speed in the loop."),
    basis=_key(_options(Basis), "The form of the speed profile."),
    size=_key(_POSITIVE, "The body's diameter in metres, for finding close passes.", default=0.5),
    ros=_key(_LINK, "Topics and frames."),
    controller=_key(_options(Tuning), "The controller's settings."),
)  # fmt: skip
_ORIGIN = _mapping(
    "latitude", "longitude",
    latitude=_key(_range(-90, 90), "WGS84 degrees north."),
    longitude=_key(_range(-180, 180), "WGS84 degrees east."),
)  # fmt: skip

# What a robot must have once its preset, if any, has been applied.
COMPLETE_ROBOT: Schema = {
    "required": ["footprint", "consumption", "speed"],
    "properties": {"speed": {"required": ["min", "max"]}},
}
_ROBOT |= {"if": {"required": ["preset"]}, "else": COMPLETE_ROBOT}

SCHEMA: Schema = {
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "persist_ros scenario",
    **_mapping(
        "field", "robots",
        version=_key({"enum": [VERSION]}, "The version of this format.", default=VERSION),
        title=_key({"type": "string"}, "A name for reports."),
        frame=_key(_FRAME, "The TF frame of all coordinates.", default="map"),
        origin=_key(_ORIGIN, "Where on Earth the frame has its zero; x is east and y north."),
        objective=_key({"enum": list(OBJECTIVES)}, "What the planner seeks.", default="peak"),
        reserve=_key(
            _range(0, 1e6),
            "Stay stable at production × (1 + reserve). If unset, 0.05 or what can be afforded.",
        ),
        search_time=_key(_range(0, 1e6), "Seconds to search for a team's peak.", default=30),
        field=_key(_one_of(_FIELD, *FIELD_SOURCES), "The points, and what builds up at them."),
        robots=_key(_list(_ROBOT, 1, caps.ROBOTS), "One or more robots."),
    ),
}  # fmt: skip
