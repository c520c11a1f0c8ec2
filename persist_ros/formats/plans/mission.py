"""Missions as QGroundControl's .plan files, for an autopilot."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from persist_ros.formats.places.geography import to_degrees
from persist_ros.formats.plans.table import inert
from persist_ros.formats.readers import mission_items as commands
from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.mission import OTHER_ITEMS, Mission
from persist_ros.model.path import Path as Polyline
from persist_ros.model.site import Origin

DEFAULT_ALTITUDE = 50.0  # metres above home, as in QGroundControl

_LAPS = 32767  # the most that ArduPilot and PX4 both store; only ArduPilot takes -1 for ever
_GROUND_SPEED, _SAME_THROTTLE = 1, -1
_NO_POSITION_FRAME, _ABOVE_HOME_FRAME = 2, 3


def save_missions(
    missions: Sequence[Mission],
    origin: Origin,
    file: str | os.PathLike[str],
    altitudes: Mapping[str, float],
) -> list[Path]:
    """Write a QGroundControl plan, or for a team one for each robot, named FILE_ROBOT.plan.

    `altitudes` holds metres above home by robot. At zero there is no take-off.
    """
    target = Path(file)
    texts = {}
    for mission in missions:
        name = f"{target.stem}_{inert(mission.name)}{target.suffix}"
        document = _document(mission, origin, altitudes[mission.name])
        texts[target.parent / name if len(missions) > 1 else target] = json.dumps(
            document, indent=1
        )
    for path, text in texts.items():
        write_atomically(path, text + "\n")
    return list(texts)


def item_count(mission: Mission, altitude: float) -> int:
    """How many items the mission's file holds."""
    return len(mission.speeds) + int(mission.changes.sum()) + OTHER_ITEMS - (altitude <= 0)


def _document(mission: Mission, origin: Origin, altitude: float) -> dict[str, Any]:
    items: list[dict[str, Any]] = []

    def add(command: int, *params: float, place: list[float] | None = None) -> None:
        padded = [*params, *[0] * 7]
        item = {
            "type": "SimpleItem",
            "doJumpId": len(items) + 1,
            "command": command,
            "frame": _ABOVE_HOME_FRAME if place else _NO_POSITION_FRAME,
            "params": [*padded[:3], None, *place, altitude] if place else padded[:7],
            "autoContinue": True,
        }
        if place:
            item |= {"Altitude": altitude, "AltitudeMode": 1, "AMSLAltAboveTerrain": None}
        items.append(item)

    legs = mission.legs
    places = to_degrees(legs.waypoints, origin)[:, ::-1].tolist()
    home = places[0]
    if altitude > 0:
        add(commands.TAKEOFF, place=home)
    lap_start = len(items) + 1
    columns = (legs.holds, legs.radii, mission.speeds, mission.changes)
    for place, hold, radius, speed, changes in zip(
        places, *(c.tolist() for c in columns), strict=True
    ):
        add(commands.WAYPOINT, hold, radius, place=place)
        if changes:
            add(commands.CHANGE_SPEED, _GROUND_SPEED, speed, _SAME_THROTTLE)
    add(commands.JUMP, lap_start, _LAPS)
    add(commands.RETURN_TO_LAUNCH)
    mean_speed = Polyline(legs.waypoints).length / mission.period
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
