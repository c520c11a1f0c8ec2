"""The schema of one of a scenario's `robots`."""

from __future__ import annotations

from persist_ros.formats.schema.field import RATES
from persist_ros.formats.schema.forms import (
    BOUNDS,
    COORDINATE,
    FILE_OPTIONS,
    FRAME,
    POINT,
    POLYGON,
    POSITIVE,
    TEXT,
    Schema,
    either,
    key,
    list_of,
    mapping,
    number,
    one_of,
    options,
    text,
)
from persist_ros.formats.schema.presets import PRESETS
from persist_ros.formats.syntax import caps
from persist_ros.model.robot import MAX_CELLS, NAME_PATTERN, Basis, Limits
from persist_ros.model.settings.link import Link
from persist_ros.model.settings.plant import Plant
from persist_ros.model.settings.tuning import Tuning

SHAPE_KEYS = {
    "circle": ("center", "radius"),
    "rectangle": ("bounds",),
    "figure_eight": ("center", "size"),
    "clover": ("center", "radius", "inner_radius", "leaves"),
}
_TOKEN = "[A-Za-z_][A-Za-z0-9_]*"
_ROS_RULE = "Use letters, digits and single underscores between slashes, and no digit first."
_TOPIC = text(f"^(?!.*__)(~?/)?{_TOKEN}(/{_TOKEN})*$", _ROS_RULE)
_TOPIC_OR_NONE = text(f"^(?!.*__)((~?/)?{_TOKEN}(/{_TOKEN})*)?$", _ROS_RULE)
_NAMESPACE = text(f"^(?!.*__)/?({_TOKEN}(/{_TOKEN})*/?)?$", _ROS_RULE)

_LENGTH = number(0, caps.COORDINATE)
_PATH = mapping(
    **FILE_OPTIONS,
    points=key(list_of(POINT, 2), "[[x, y], ...], in place of a file."),
    out_and_back=key(
        {"type": "boolean"}, "Return along the route instead of closing it.", default=False
    ),
    shape=key({"enum": list(SHAPE_KEYS)}, "A named shape, in place of a file."),
    center=key(POINT, "[x, y] of a circle, figure_eight or clover."),
    radius=key(POSITIVE, "Of a circle, or to the tips of a clover."),
    inner_radius=key(POSITIVE, "Of a clover, between its leaves."),
    leaves=key(number(1, 100, "integer"), "Of a clover."),
    bounds=key(BOUNDS, "[x0, y0, x1, y1] of a rectangle."),
    size=key(list_of(POSITIVE, 2, 2), "[width, height] of a figure_eight."),
    rotation=key(number(-7, 7), "Turns a shape about its centre, in radians.", default=0),
)
_PATH["dependencies"] = {
    **{key: ["file"] for key in FILE_OPTIONS if key != "file"},
    **{key: ["shape"] for keys in (*SHAPE_KEYS.values(), ["rotation"]) for key in keys},
}
_FOOTPRINT = mapping(
    radius=key(POSITIVE, "Of a disk about the robot."),
    polygon=key(list_of(POINT, 3, 1000), "Corners in the body frame: x forward, y to the left."),
    sight=key({"type": "boolean"}, "Whether the map's walls block the footprint.", default=False),
    inset=key(_LENGTH, "Metres of position error for which the plan is to hold.", default=0),
)
_SPEED_ZONE = mapping(
    polygon=key(POLYGON, "The zone: corners, or a file."),
    along=key(list_of(number(0, caps.COORDINATE), 2, 2), "[from, to] in metres along the route."),
    min=key(POSITIVE, "The least speed in the zone."),
    max=key(POSITIVE, "The greatest speed in the zone."),
)
_SPEED = mapping(
    min=key(POSITIVE, "The least speed, in m/s; above zero."),
    max=key(POSITIVE, "The greatest speed, in m/s."),
    zones=key(list_of(one_of(_SPEED_ZONE, "polygon", "along")), "Places with their own limits."),
)
_STOP = mapping(
    "at", "seconds",
    at=key(POINT, "[x, y] on the route."),
    seconds=key(number(1e-3, 1e7), "How long the robot stands there, each lap."),
    working=key({"type": "boolean"}, "Whether the footprint acts meanwhile.", default=True),
)  # fmt: skip
_LINK = options(
    Link,
    namespace=_NAMESPACE,
    command_topic=_TOPIC,
    pose_topic=_TOPIC,
    fix_topic=_TOPIC_OR_NONE,
    tf_topic=_TOPIC_OR_NONE,
    base_frame=FRAME,
    start=list_of(COORDINATE, 3, 3),
)
_NAME = text(NAME_PATTERN, "Start with a letter, and use letters, digits and single underscores.")
ROBOT = mapping(
    "name", "path",
    name=key(_NAME, "The robot's name, and its ROS namespace."),
    count=key(
        number(1, caps.ROBOTS, "integer"), "So many of it, named NAME_1, NAME_2 and so on.",
        default=1,
    ),
    preset=key({"enum": list(PRESETS)}, "A kind of robot, which supplies the keys left out."),
    path=key(
        either(list_of(POINT, 2), TEXT, one_of(_PATH, "file", "points", "shape")),
        "The route: [[x, y], ...], a file, a mapping, or `auto` to have it designed.",
    ),
    via=key(list_of(POINT, 0, 1000), "Places that a designed route must pass, such as a dock."),
    footprint=key(one_of(_FOOTPRINT, "radius", "polygon"), "What the robot acts on, in metres."),
    consumption=key(RATES, "How fast the field falls under the footprint, in the forms of a rate."),
    speed=key(_SPEED, "The speeds allowed."),
    limits=key(options(Limits), "What the vehicle can do; corners are rounded to suit."),
    corner_tolerance=key(
        number(0, caps.COORDINATE),
        "Metres that corners may stray; the footprint's reach if unset, and 0 to turn on the spot.",
    ),
    cells=key(number(1, MAX_CELLS, "integer"), "Stretches of constant speed in a lap."),
    basis=key(options(Basis), "The form of the speed profile."),
    size=key(POSITIVE, "The body's diameter in metres.", default=0.5),
    clearance=key(_LENGTH, "Metres to keep between the body and any obstacle or robot."),
    stops=key(list_of(_STOP, 0, 1000), "Places at which the robot stands each lap."),
    waits=key(number(0, 1e7), "Seconds a lap for which the robot may be held up.", default=0),
    ros=key(_LINK, "Topics and frames."),
    controller=key(options(Tuning), "The controller's settings."),
    plant=key(options(Plant, wind=POINT), "The real base and its faults, for the simulators."),
)  # fmt: skip

# What a robot must have once its preset, if any, has been applied.
COMPLETE_ROBOT: Schema = {
    "required": ["footprint", "consumption", "speed"],
    "properties": {"speed": {"required": ["min", "max"]}},
}
ROBOT |= {"if": {"required": ["preset"]}, "else": COMPLETE_ROBOT}
