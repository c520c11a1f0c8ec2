"""The part of `plan` that exports missions."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from persist_ros.cli.output import Extra, show_progress, warn, warn_all
from persist_ros.model.errors import InputError

if TYPE_CHECKING:
    from persist_ros.model.plan import Plan
    from persist_ros.model.task import Task

_ITEMS = (7, 65_535)  # from two waypoints to all that MAVLink can number
_RADIUS = (0.05, 1000.0)  # metres; the least is ArduPilot's


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options of a mission."""
    parser.add_argument(
        "--mission-items", type=int, metavar="N", help="the most items in a .plan; 500 by default"
    )
    parser.add_argument(
        "--acceptance-radius", type=float, metavar="M",
        help="how near counts as reaching a waypoint of a .plan, in metres",
    )  # fmt: skip


def is_wanted(args: argparse.Namespace) -> bool:
    """Whether the output is a mission. Refuses its options if they are wrong, or have no use."""
    wanted = bool(args.output and args.output.lower().endswith(".plan"))
    for flag, value, (low, high) in (
        ("--mission-items", args.mission_items, _ITEMS),
        ("--acceptance-radius", args.acceptance_radius, _RADIUS),
    ):
        if value is not None and not wanted:
            raise InputError(flag, "is for a mission", "Add -o FILE.plan, or leave it out.")
        if value is not None and not low <= value <= high:
            raise InputError(flag, f"is {value:g}", f"Give from {low:g} to {high:,g}.")
    return wanted


def export(args: argparse.Namespace, task: Task, plan: Plan) -> Extra:
    """Plan and write each robot's mission."""
    from persist_ros.formats.plans.mission import DEFAULT_ALTITUDE, item_count, save_missions
    from persist_ros.model.mission import MOST_ITEMS
    from persist_ros.planning.mission.planner import plan_missions

    if plan.origin is None:
        raise InputError(
            args.output,
            "cannot be a mission, since the plan has no latitude and longitude",
            "Give the scenario an `origin`, or a route in geographic coordinates.",
        )
    items = args.mission_items or MOST_ITEMS
    missions = plan_missions(task, plan, items, args.acceptance_radius, show_progress)
    altitudes = {}
    for robot in task.robots:
        altitude = robot.link.altitude
        altitudes[robot.name] = DEFAULT_ALTITUDE if altitude is None else altitude
        if altitude is None:
            warn(
                f"{robot.name} has no ros.altitude, so its mission flies {DEFAULT_ALTITUDE:g} m "
                "above home. Set 0 for a ground vehicle."
            )
    warn_all(missions.warnings)
    files = save_missions(missions.robots, plan.origin, args.output, altitudes)
    robots: list[dict[str, Any]] = [
        {
            "name": mission.name,
            "file": str(file),
            "items": item_count(mission, altitudes[mission.name]),
            "waypoints": len(mission.speeds),
            "acceptance_radius": mission.legs.radius,
            "acceleration": mission.acceleration,
            "period": mission.period,
            "deviation": mission.deviation,
        }
        for mission, file in zip(missions.robots, files, strict=True)
    ]
    result = "is not stable" if missions.unstable else f"has a peak of {missions.peak:.6g}"
    lines = [f"The mission, with speeds planned for its own legs, {result}."]
    for facts in robots:
        lines += [
            "  {name}: {waypoints} waypoints in {items} items, {period:.4g} s a lap, "
            "up to {deviation:.3g} m off the course".format(**facts),
            "    Set the autopilot's acceptance radius to {acceptance_radius:g} m, "
            "and its acceleration to {acceleration:g} m/s².".format(**facts),
        ]
    whole = {"peak": missions.peak, "unstable": missions.unstable, "robots": robots}
    facts = {"mission": whole | {"warnings": list(missions.warnings)}}
    return Extra(files=[str(file) for file in files], lines=lines, facts=facts)
