"""The plan file: strict JSON that holds all that a controller needs."""

from __future__ import annotations

import dataclasses
import json
import math
import os
import pathlib
from typing import Any

import numpy as np

from persist_ros.formats.plans.obstacles import OBSTACLES, obstacles_to_dict, read_obstacles
from persist_ros.formats.plans.timetable import read_slot, slot_to_dict
from persist_ros.formats.schema.forms import list_of, number
from persist_ros.formats.schema.scenario import SCHEMA
from persist_ros.formats.schema.validation import check_version, validate
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.formats.syntax.entry import Entry, describe, is_number
from persist_ros.formats.syntax.json import parse_json
from persist_ros.formats.syntax.text import read_text
from persist_ros.model.arrays import Floats
from persist_ros.model.path import Path
from persist_ros.model.plan import Halt, Plan, RobotPlan
from persist_ros.model.robot import Limits
from persist_ros.model.site import Origin

FORMAT = "persist_ros plan"
VERSION = 2  # the newest; a plan is written in the oldest version that can hold it

_SCENARIO_KEYS = SCHEMA["properties"]
_ROBOT_KEYS = _SCENARIO_KEYS["robots"]["items"]["properties"]
_FIGURE = {"type": ["number", "null"]}
_ALLOWANCES = ("berth", "waits", "inset")  # each is left out of the file where it is zero
_HALT = {
    "type": "object",
    "required": ["cell", "seconds"],
    "properties": {
        "cell": number(0, math.inf, "integer"),
        "seconds": number(0, math.inf),
        "turn": number(-math.tau, math.tau),
        "working": {"type": "boolean"},
    },
}
_ROBOT = {
    "type": "object",
    "required": ["name", "path", "edges", "speeds"],
    "properties": {
        "name": _ROBOT_KEYS["name"],
        "path": {"type": "array", "items": _ROBOT_KEYS["path"]["items"], "minItems": 2},
        "limits": {
            "type": "object",
            "properties": {option.name: _FIGURE for option in dataclasses.fields(Limits)},
        },
        "deviation": {"type": "number", "minimum": 0},
        "halts": list_of(_HALT),
        "obstacles": OBSTACLES,
        **{key: number(0, math.inf) for key in _ALLOWANCES},
    },
}
_PLAN = {
    "type": "object",
    "required": ["version", "frame", "objective", "points", "peak", "robots"],
    "properties": {
        **{key: _SCENARIO_KEYS[key] for key in ("frame", "objective")},
        "version": {"enum": list(range(1, VERSION + 1))},
        "points": {"type": "integer", "minimum": 0},
        "peak": _FIGURE,
        "peak_if_clocks_lost": _FIGURE,
        "margin": _FIGURE,
        "production_tolerance": _FIGURE,
        "origin": {
            "type": ["object", "null"],
            "required": ["latitude", "longitude"],
            "properties": {**_SCENARIO_KEYS["origin"]["properties"], "given": {"type": "boolean"}},
        },
        "warnings": {"type": "array", "items": {"type": "string"}},
        "robots": {"type": "array", "items": _ROBOT, "minItems": 1, "maxItems": caps.ROBOTS},
    },
}


def plan_version(plan: Plan) -> int:
    """2 if a controller that knows only version 1 would drive the plan wrongly, and else 1."""
    return 2 if any(robot.halts or robot.slot for robot in plan.robots) else 1


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """The plan as plain JSON values. A figure that is not finite becomes None."""
    lost = plan.peak_if_clocks_lost
    return {
        "format": FORMAT,
        "version": plan_version(plan),
        "frame": plan.frame,
        "origin": dataclasses.asdict(plan.origin) if plan.origin else None,
        "objective": plan.objective,
        "points": int(plan.points),
        "peak": _finite(plan.peak),
        **({} if lost is None else {"peak_if_clocks_lost": _finite(lost)}),
        "margin": _finite(plan.margin),
        "production_tolerance": _finite(plan.production_tolerance),
        "warnings": list(plan.warnings),
        "robots": [_robot_to_dict(robot) for robot in plan.robots],
    }


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _robot_to_dict(robot: RobotPlan) -> dict[str, Any]:
    limits = dataclasses.asdict(robot.limits)
    values = {
        "name": robot.name,
        "period": robot.period,
        **slot_to_dict(robot.slot),
        "deviation": float(robot.deviation),
        "limits": {key: float(value) for key, value in limits.items() if 0 < value < math.inf},
        "path": robot.path.vertices.tolist(),
        "edges": robot.edges.tolist(),
        "speeds": robot.speeds.tolist(),
        "min_speeds": robot.min_speeds.tolist(),
        "max_speeds": robot.max_speeds.tolist(),
    }
    if robot.halts:
        values["halts"] = [_halt_to_dict(halt) for halt in robot.halts]
    values |= {key: float(getattr(robot, key)) for key in _ALLOWANCES if getattr(robot, key)}
    if robot.obstacles:
        values["obstacles"] = obstacles_to_dict(robot.obstacles)
    return values


def _halt_to_dict(halt: Halt) -> dict[str, Any]:
    return {
        "cell": int(halt.cell),
        "seconds": float(halt.seconds),
        "turn": float(halt.turn),
        "working": bool(halt.working),
    }


def plan_text(plan: Plan) -> str:
    """The text of the plan file."""
    return json.dumps(plan_to_dict(plan), indent=1, allow_nan=False) + "\n"


def save_plan(plan: Plan, file: str | os.PathLike[str]) -> None:
    """Write the plan file, atomically."""
    write_atomically(pathlib.Path(file), plan_text(plan))


def load_plan(file: str | os.PathLike[str]) -> Plan:
    """Read a plan file. Keys that this release does not know are passed over."""
    path = pathlib.Path(file)
    return parse_plan(read_text(path), path)


def parse_plan(text: str, where: str | os.PathLike[str]) -> Plan:
    """The plan in the text of a plan file. Errors name `where` as its source."""
    document = parse_json(text, pathlib.Path(where), cap=caps.FILE_BYTES)
    if "persist" not in str(document.get("format")).lower():
        raise document.error(
            "is not a persist_ros plan", "Make one with `persist-ros plan SCENARIO -o plan.json`."
        )
    check_version(document, VERSION)
    validate(document, _PLAN)
    robots: dict[str, RobotPlan] = {}
    for entry in document["robots"]:
        if entry.get("name") in robots:
            raise entry["name"].error("repeats another robot's", "Make the plan again.")
        robots[entry.get("name")] = _read_robot(entry)
    if len({robot.slot is None for robot in robots.values()}) > 1:
        raise document["robots"].error("are not all in the timetable", "Make the plan again.")
    origin, lost = document.get("origin"), "peak_if_clocks_lost"
    plan = Plan(
        robots=tuple(robots.values()),
        objective=document.get("objective"),
        points=int(document.get("points")),
        peak=_unbounded(document.get("peak")),
        margin=document.get("margin"),
        production_tolerance=_unbounded(document.get("production_tolerance", 0.0)),
        frame=document.get("frame"),
        origin=origin
        and Origin(origin["latitude"], origin["longitude"], origin.get("given", False)),
        warnings=tuple(document.get("warnings", ())),
        peak_if_clocks_lost=_unbounded(document.get(lost)) if lost in document else None,
    )
    if document.get("version") < plan_version(plan):
        raise document["version"].error(
            f"is {document.get('version')}, but the plan needs version {plan_version(plan)}",
            "Make the plan again.",
        )
    return plan


def _unbounded(value: float | None) -> float:
    return math.inf if value is None else float(value)


def _numbers(entry: Entry) -> Floats:
    if not isinstance(entry.value, list) or not entry.value:
        raise entry.error(f"is {describe(entry.value)}", "Give a list of numbers.")
    if not all(map(is_number, entry.value)):
        return np.array([item.number() for item in entry])  # finds the culprit
    return np.array(entry.value, dtype=float)


def _read_halt(entry: Entry) -> Halt:
    turn, working = float(entry.get("turn", 0.0)), entry.get("working", True)
    return Halt(int(entry.get("cell")), float(entry.get("seconds")), turn, working)


def _read_robot(entry: Entry) -> RobotPlan:
    edges, speeds = _numbers(entry["edges"]), _numbers(entry["speeds"])
    min_speeds, max_speeds = (
        _numbers(entry[key]) if key in entry else np.full(len(speeds), extreme)
        for key, extreme in (("min_speeds", speeds.min()), ("max_speeds", speeds.max()))
    )
    limits = entry.get("limits", {})
    obstacles = read_obstacles(entry["obstacles"]) if "obstacles" in entry else None
    slot = read_slot(entry)
    with entry.locating():
        return RobotPlan(
            name=entry.get("name"),
            path=Path(entry.get("path")),
            edges=edges,
            speeds=speeds,
            min_speeds=min_speeds,
            max_speeds=max_speeds,
            limits=Limits(
                **{
                    f.name: float(limits[f.name])
                    for f in dataclasses.fields(Limits)
                    if limits.get(f.name) is not None
                }
            ),
            deviation=float(entry.get("deviation", 0.0)),
            halts=tuple(map(_read_halt, entry.each("halts"))),
            obstacles=obstacles,
            slot=slot,
            **{key: float(entry.get(key, 0.0)) for key in _ALLOWANCES},
        )
