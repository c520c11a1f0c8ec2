"""The scenario's JSON Schema: the one source of validation, editor help and the reference page.

After a change, `python -m test.formats.generated` updates the shipped copy and that page.
"""

from __future__ import annotations

from persist_ros.formats.schema.field import FIELD, FIELD_SOURCES
from persist_ros.formats.schema.forms import (
    FRAME,
    Schema,
    key,
    list_of,
    mapping,
    number,
    one_of,
    options,
)
from persist_ros.formats.schema.learning import LEARNING, TRUTH
from persist_ros.formats.schema.robot import ROBOT
from persist_ros.formats.schema.site import SITE
from persist_ros.formats.syntax import caps
from persist_ros.model.settings.design import Design
from persist_ros.model.task import COORDINATIONS, OBJECTIVES
from persist_ros.model.timetable import Timing

VERSION = 1

_ORIGIN = mapping(
    "latitude", "longitude",
    latitude=key(number(-90, 90), "WGS84 degrees north."),
    longitude=key(number(-180, 180), "WGS84 degrees east."),
)  # fmt: skip

SCHEMA: Schema = {
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "persist_ros scenario",
    **mapping(
        "field", "robots",
        version=key({"enum": [VERSION]}, "The version of this format.", default=VERSION),
        title=key({"type": ["string", "number", "null"]}, "A name for reports."),
        frame=key(FRAME, "The TF frame of all coordinates.", default="map"),
        origin=key(_ORIGIN, "Where on Earth the frame has its zero; x is east and y north."),
        objective=key({"enum": list(OBJECTIVES)}, "What the planner seeks.", default="peak"),
        reserve=key(
            number(0, 1e6),
            "Stay stable at production × (1 + reserve). If unset, the planner chooses.",
        ),
        search_time=key(number(0, 1e6), "Seconds to search for a team's peak.", default=30),
        coordination=key(
            {"enum": list(COORDINATIONS)}, "With `clock`, the robots keep to a timetable.",
            default="none",
        ),
        timetable=key(options(Timing), "The settings of a timetable."),
        design=key(options(Design), "The settings of the search for routes."),
        learning=key(LEARNING, "Learn the production, and replan; `{}` takes the defaults."),
        truth=key(TRUTH, "The rates that simulators hold, which the planner does not know."),
        site=key(SITE, "What is in the robots' way."),
        field=key(one_of(FIELD, *FIELD_SOURCES), "The points, and what builds up at them."),
        robots=key(list_of(ROBOT, 1, caps.ROBOTS), "One or more robots."),
    ),
}  # fmt: skip
