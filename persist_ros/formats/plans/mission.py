"""A plan as a QGroundControl mission, for an autopilot."""

from __future__ import annotations

import itertools
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import LineString

from persist_ros.formats.places.geography import to_degrees
from persist_ros.formats.plans.table import inert
from persist_ros.formats.readers import mission_items as mission
from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.site import Origin

DEFAULT_ALTITUDE = 50.0  # metres above home, as in QGroundControl

_STRAY = 0.05  # metres by which a mission's legs may leave the planned path
_LAPS = 32767  # the most that ArduPilot and PX4 both store; only ArduPilot takes -1 for ever
_GROUND_SPEED, _SAME_THROTTLE = 1, -1
_NO_POSITION_FRAME, _ABOVE_HOME_FRAME = 2, 3


def save_mission(
    plan: Plan, file: str | os.PathLike[str], altitudes: Mapping[str, float]
) -> list[Path]:
    """Write a QGroundControl plan, or for a team one for each robot, named FILE_ROBOT.plan.

    `altitudes` holds metres above home by robot, or else DEFAULT_ALTITUDE holds. At zero there is
    no take-off.
    """
    target = Path(file)
    if plan.origin is None:
        raise InputError(
            str(target),
            "cannot be a mission, since the plan has no latitude and longitude",
            "Give the scenario an `origin`, or a route in geographic coordinates.",
        )
    texts = {}
    for robot in plan.robots:
        name = f"{target.stem}_{inert(robot.name)}{target.suffix}"
        document = _mission(robot, plan.origin, altitudes.get(robot.name, DEFAULT_ALTITUDE))
        texts[target.parent / name if len(plan.robots) > 1 else target] = json.dumps(
            document, indent=1
        )
    for path, text in texts.items():
        write_atomically(path, text + "\n")
    return list(texts)


def _stretches(robot: RobotPlan) -> list[tuple[float, Floats]]:
    """Each run of cells at one speed: that speed, and the waypoints up to the next run."""
    changes = np.flatnonzero(np.abs(np.diff(np.log(robot.speeds))) > 1e-6) + 1
    tolerance = min(_STRAY, 1e-4 * robot.path.length)
    stretches = []
    for first, last in itertools.pairwise([0, *changes, len(robot.speeds)]):
        start, end = robot.edges[first], robot.edges[last]
        between = (robot.path.arcs > start + tolerance) & (robot.path.arcs < end - tolerance)
        arcs = np.concatenate([[start], robot.path.arcs[between], [end]])
        stretches.append((float(robot.speeds[first]), _thin(robot, arcs, tolerance)[:-1]))
    return stretches


def _thin(robot: RobotPlan, arcs: Floats, tolerance: float) -> Floats:
    """Fewer places along the same way; all of them, where thinning would cut a turn back."""
    line = LineString(robot.path.position_at(arcs))
    thinned = line.simplify(tolerance, preserve_topology=False)
    return np.array((thinned if thinned.length > 0.999 * line.length else line).coords)


def _mission(robot: RobotPlan, origin: Origin, altitude: float) -> dict[str, Any]:
    items: list[dict[str, Any]] = []

    def add(command: int, *params: float | None, place: list[float] | None = None) -> None:
        item = {
            "type": "SimpleItem",
            "doJumpId": len(items) + 1,
            "command": command,
            "frame": _ABOVE_HOME_FRAME if place else _NO_POSITION_FRAME,
            "params": [0, 0, 0, None, *place, altitude] if place else [*params, *[0] * 7][:7],
            "autoContinue": True,
        }
        if place:
            item |= {"Altitude": altitude, "AltitudeMode": 1, "AMSLAltAboveTerrain": None}
        items.append(item)

    home = to_degrees(robot.path.vertices[:1], origin)[0, ::-1].tolist()
    if altitude > 0:
        add(mission.TAKEOFF, place=home)
    lap_start = len(items) + 1
    for speed, waypoints in _stretches(robot):
        first, *others = to_degrees(waypoints, origin)[:, ::-1].tolist()
        add(mission.WAYPOINT, place=first)
        add(mission.CHANGE_SPEED, _GROUND_SPEED, speed, _SAME_THROTTLE)  # holds from `first` on
        for place in others:
            add(mission.WAYPOINT, place=place)
    add(mission.JUMP, lap_start, _LAPS)
    add(mission.RETURN_TO_LAUNCH)
    mean_speed = robot.path.length / robot.period
    return {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "QGroundControl",
        "mission": {
            "version": 2,
            "firmwareType": 0,  # generic
            "vehicleType": 2 if altitude > 0 else 10,  # multicopter or rover
            "cruiseSpeed": mean_speed,
            "hoverSpeed": mean_speed,
            "plannedHomePosition": [*home, 0],
            "items": items,
        },
        "geoFence": {"version": 2, "circles": [], "polygons": []},
        "rallyPoints": {"version": 2, "points": []},
    }
