"""The schema of a scenario's `field`, and of rates."""

from __future__ import annotations

from persist_ros.formats.schema.forms import (
    BOUNDS,
    FILE,
    NAME_OR_NUMBER,
    POINT,
    POLYGON,
    POSITIVE,
    RATE,
    TEXT,
    either,
    key,
    list_of,
    mapping,
    number,
)
from persist_ros.formats.syntax import caps

FIELD_SOURCES = ("points", "grid", "area", "map", "corridor")

_SPACING = key(POSITIVE, "Metres between points.")

_HOTSPOT = mapping(
    "center", "sigma", "height",
    center=key(POINT, "[x, y] of the top."),
    sigma=key(POSITIVE, "The width σ, in metres."),
    height=key(RATE, "The rate added at the top."),
)  # fmt: skip
_RATE_ZONE = mapping(
    "polygon", "rate",
    polygon=key(POLYGON, "The zone: corners, or a file."),
    rate=key(either(RATE, TEXT), "The rate inside, or the property that holds each polygon's."),
)  # fmt: skip
_RATE_PARTS = mapping(
    base=key(either(RATE, list_of(RATE, 1)), "A rate everywhere, or one a point.", default=0),
    per=key(
        {"enum": ["second", "minute", "hour", "day"]}, "The unit of time of every rate here.",
        default="second",
    ),
    column=key(NAME_OR_NUMBER, "Add this column of the points' file, or of `samples`."),
    scale=key(RATE, "Multiplies the rates that come from a file.", default=1),
    samples=key(either(TEXT, FILE), "A file of scattered samples to interpolate."),
    interpolation=key(
        {"enum": ["linear", "nearest"]}, "Between samples; outside them, the nearest holds.",
        default="linear",
    ),
    zones=key(list_of(_RATE_ZONE), "Polygons whose rate replaces the above; the last one wins."),
    hotspots=key(list_of(_HOTSPOT), "Each then adds height·exp(−d²/2σ²)."),
)  # fmt: skip
_RATE_PARTS["minProperties"] = 1
_RATE_PARTS["dependencies"] = {"samples": ["column"], "interpolation": ["samples"]}
RATES = either(RATE, TEXT, list_of(RATE, 1), _RATE_PARTS)

_GRID = mapping(
    "bounds", "shape",
    bounds=key(BOUNDS, "[x0, y0, x1, y1]; points lie on the bounds too."),
    shape=key(list_of(number(1, caps.POINTS, "integer"), 2, 2), "[nx, ny]; x runs fastest."),
)  # fmt: skip
_AREA = mapping(
    "outline", "spacing",
    outline=key(POLYGON, "Corners, or a file, whose holes are kept."),
    holes=key(list_of(POLYGON), "More polygons to leave out."),
    spacing=_SPACING,
)  # fmt: skip
_WITHIN = key(POSITIVE, "Keep the points within this many metres of a route.")
_MAP = mapping(
    "file",
    file=key(TEXT, "The map's YAML file."),
    spacing=key(POSITIVE, "Metres between points; the map's resolution if unset."),
    within=_WITHIN,
)
FIELD = mapping(
    "production",
    points=key(either(list_of(POINT, 1), TEXT, FILE), "[[x, y], ...], or a file."),
    grid=key(_GRID, "Points that fill a rectangle."),
    area=key(_AREA, "Points that fill a polygon."),
    map=key(_MAP, "Points on the free cells of a Nav2 map."),
    corridor=key(
        mapping("spacing", "within", spacing=_SPACING, within=_WITHIN), "Points along the routes."
    ),
    production=key(RATES, "How fast the field grows at each point: a second, or as in `3/hour`."),
    unreachable=key(
        {"enum": ["error", "ignore", "trim"]},
        "What to do about points that no robot covers; `trim` also leaves out those only grazed.",
        default="error",
    ),
)  # fmt: skip
