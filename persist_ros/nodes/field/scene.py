"""What the field simulator needs beyond a `FieldTask`, whose fields are fixed, as JSON text."""

from __future__ import annotations

import json
import math
import pathlib
import zlib
from dataclasses import astuple, dataclass, field

from persist_ros.formats.plans.obstacles import OBSTACLES, obstacles_to_dict, read_obstacles
from persist_ros.formats.schema.forms import COORDINATE, list_of, number
from persist_ros.formats.schema.validation import validate
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.json import parse_json
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.msg import FieldTask
from persist_ros.nodes.view.layout import Layout

TOPIC = "/field/scene"
_SCENE = {
    "type": "object",
    "required": ["task", "view", "sighted", "altitudes", "cycle", "obstacles"],
    "properties": {
        "task": {"type": "string"},
        "view": list_of(COORDINATE, 4, 4),
        "sighted": {"type": "array", "items": {"type": "string"}},
        "altitudes": {"type": "object", "additionalProperties": COORDINATE},
        "cycle": number(0, math.inf),
        "obstacles": OBSTACLES,
    },
}


@dataclass(frozen=True, eq=False)
class Scene:
    """The site of the task whose `fingerprint` is `task`.

    `sighted` names the robots whose footprints walls block. `altitudes` are of those that fly.
    `cycle` is the seconds in which a timetable repeats. `site` is equal for equal `obstacles`.
    """

    task: str
    layout: Layout
    sighted: frozenset[str] = frozenset()
    altitudes: dict[str, float] = field(default_factory=dict)
    cycle: float = 0.0
    obstacles: Obstacles | None = None
    site: str = ""


def fingerprint(message: FieldTask) -> str:
    """What ties a scene to its task. The stamp alone would not, since a clock can stand still."""
    stamp = message.header.stamp
    return f"{stamp.sec}.{stamp.nanosec:09d}-{zlib.crc32(message.planned_peaks):08x}"


def scene_text(task: Task, plan: Plan, message: FieldTask) -> str:
    """The scene that goes with `message`."""
    obstacles = Obstacles.of(task.site)
    flying = [robot for robot in task.robots if robot.link.altitude is not None]
    values = {
        "task": fingerprint(message),
        "view": astuple(Layout.of(task)),
        "sighted": [robot.name for robot in task.robots if robot.sight],
        "altitudes": {robot.name: robot.link.altitude for robot in flying},
        "cycle": max(robot.slot.cycle if robot.slot else 0.0 for robot in plan.robots),
        "obstacles": obstacles_to_dict(obstacles) if obstacles else {},
    }
    return json.dumps(values, separators=(",", ":"))


def parse_scene(text: str) -> Scene:
    """The inverse of `scene_text`. Raises InputError if the text is malformed."""
    entry = parse_json(text, pathlib.Path(TOPIC), cap=caps.FILE_BYTES)
    validate(entry, _SCENE)
    return Scene(
        task=entry.get("task"),
        layout=Layout(*map(float, entry.get("view"))),
        sighted=frozenset(entry.get("sighted")),
        altitudes=dict(entry.get("altitudes")),
        cycle=float(entry.get("cycle")),
        obstacles=read_obstacles(entry["obstacles"]),
        site=json.dumps(entry.get("obstacles")),
    )
