"""Run a scenario's ROS graph, and compare the field with the plan."""

from __future__ import annotations

import argparse
import importlib
import math
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import persist_ros
from persist_ros.cli.common import make_plan, positive
from persist_ros.cli.output import counted, print_json, show_progress, warn, warn_all
from persist_ros.model.errors import InputError

if TYPE_CHECKING:
    from persist_ros.model.plan import Plan
    from persist_ros.model.task import Task
    from persist_ros.nodes.bringup.observer import Outcome


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("scenario", help="a scenario file, or the name of a shipped example")
    parser.add_argument(
        "--sim",
        choices=("builtin", "none"),
        default="builtin",
        help="simulate the robots (default), or drive real ones or another simulator's",
    )
    parser.add_argument(
        "--speedup", type=float, default=1.0, metavar="N", help="run up to N times real time"
    )
    length = parser.add_mutually_exclusive_group()
    length.add_argument(
        "--duration",
        type=float,
        metavar="S",
        help="end after S simulated seconds (real ones on real robots); default: at Ctrl-C",
    )
    length.add_argument(
        "--laps",
        type=positive,
        metavar="N",
        help="end after N planned laps of the slowest robot, or N cycles of a timetable",
    )
    parser.add_argument("--plan", metavar="FILE", help="start with this plan in place of planning")
    parser.add_argument(
        "--use-sim-time", action="store_true", help="with --sim none, follow /clock, as for Gazebo"
    )


def run(args: argparse.Namespace) -> int:
    """Check and plan, so that nothing moves on bad input, and only then start the nodes."""
    from persist_ros.model.plan import cycle
    from persist_ros.nodes.bringup import discovery, graph
    from persist_ros.nodes.support import wiring

    simulated = args.sim == "builtin"
    _check_arguments(args)
    task = persist_ros.load_task(args.scenario)
    warn_all(task.warnings)
    wiring.check_wiring(task, simulated)
    wiring.check_origin(task.origin, args.scenario)
    observe = _import_observer().observe
    plan = _get_plan(task, args.plan)
    duration = args.duration or (args.laps or 0.0) * cycle(plan.robots)
    summary = _expected(task, plan)
    if not math.isfinite(summary["planned_peak"]):
        warn("this plan does not keep this scenario's field bounded")
    if simulated:
        os.environ.update(discovery.LOCAL)
        warn_all(discovery.exposure())

    with tempfile.TemporaryDirectory(prefix="persist_ros_") as folder:
        plan_file = Path(folder) / "plan.json"
        persist_ros.save_plan(plan, plan_file)
        specs = graph.describe(
            task,
            args.scenario,
            plan_file=str(plan_file),
            plan=plan,
            simulated=simulated,
            speedup=args.speedup,
            duration=duration,
            use_sim_time=args.use_sim_time,
        )
        show_progress(f"starting {len(specs)} nodes; Ctrl-C stops the robots and ends the run")
        started = time.monotonic()
        outcome = observe(task, specs, duration, show_progress, warn)
    wall_time = time.monotonic() - started
    if state := outcome.state:
        if task.truth and (simulated or args.use_sim_time):  # compare on the rates that were met
            summary = _expected(replace(task, production=task.truth.at(state.elapsed)), plan)
        summary["planned_peak"] = state.planned_peak  # that of the last plan
    summary = {**_observed(plan, outcome), **summary, "wall_time": wall_time}
    if args.json:
        print_json(summary)
    else:
        _print(summary, timetable=bool(plan.robots[0].slot))
    if 2 in outcome.lost.values():
        return 2
    robots_carried_on = outcome.state and all(s.executable == "planner" for s in outcome.lost)
    return 1 if outcome.lost and not robots_carried_on else 0


def _check_arguments(args: argparse.Namespace) -> None:
    if not 0.01 <= args.speedup <= 1e6:
        raise InputError("--speedup", f"is {args.speedup:g}", "Give from 0.01 to 1e6.")
    if args.sim == "none" and args.speedup != 1:
        raise InputError("--speedup", "needs the built-in simulator", "Leave it out.")
    if args.duration is not None and not 0 < args.duration <= 1e9:
        raise InputError("--duration", f"is {args.duration:g}", "Give seconds above zero.")
    if (args.laps or 0) > 1e4:
        raise InputError("--laps", f"is {args.laps:g}", "Give at most 10,000, or leave it out.")


def _import_observer() -> Any:
    try:
        return importlib.import_module("persist_ros.nodes.bringup.observer")
    except ImportError as error:
        raise InputError(
            "up",
            f"needs ROS 2 and this package's messages ({error})",
            "Build and source persist_ros in a ROS workspace or, on Linux x86-64, install it with "
            "the extra [ros], as `make install` does. `persist-ros simulate` needs no ROS.",
        ) from None


def _get_plan(task: Task, file: str | None) -> Plan:
    from persist_ros.nodes.support.wiring import check_frame

    if file is None:
        return make_plan(task)
    plan = persist_ros.load_plan(file)
    check_frame(plan, task, file)
    return plan


def _expected(task: Task, plan: Plan) -> dict[str, Any]:
    from persist_ros.planning.analysis.summary import summarise

    summary = summarise(task, plan)
    return {
        "planned_peak": summary.planned.peak,
        "top_speed_peak": summary.at_top_speed.peak,
        "top_speed_unstable_points": summary.at_top_speed.unstable,
        "constant_speed_peak": summary.baseline.peak,
        "constant_speed_unstable_points": summary.baseline.unstable,
    }


def _observed(plan: Plan, outcome: Outcome) -> dict[str, Any]:
    state = outcome.state
    robots = []
    for robot in plan.robots:
        status = outcome.statuses.get(robot.name)
        fields = ("state", "reason", "laps", "lap_time", "tracking_error")
        figures = {name: getattr(status, name, None) for name in fields}
        robots.append({"name": robot.name, "period": robot.period, **figures})
    return {
        "peak": state.peak if state else math.nan,
        "steady": bool(state and state.steady),
        "duration": state.elapsed if state else 0.0,
        "collisions": int(outcome.figures.get("collisions", 0)),
        "wall_contacts": int(outcome.figures.get("wall_contacts", 0)),
        "least_gap": float(outcome.figures.get("least_gap", math.inf)),
        "robots": robots,
        "lost_nodes": [spec.name for spec in outcome.lost],
    }


def _print(summary: dict[str, Any], timetable: bool) -> None:
    print(f"Ran {summary['duration']:.1f} s of the field in {summary['wall_time']:.1f} s.")
    for robot in summary["robots"]:
        line = counted(robot["laps"] or 0, "lap")
        if robot["laps"]:
            line += f", the last in {robot['lap_time']:.2f} s (planned {robot['period']:.2f} s)"
        if robot["state"] != "tracking":
            line += f"; {robot['reason'] or 'its controller was never heard'}"
        print(f"  {robot['name']}: {line}")
    if summary["collisions"] or summary["wall_contacts"]:
        print(
            f"Collisions: {summary['collisions']}. Obstacles touched: {summary['wall_contacts']}."
        )
    elif math.isfinite(summary["least_gap"]):
        print(f"No collisions; the least gap between robots was {summary['least_gap']:.3g} m.")

    observed, plain = f"{summary['peak']:.4g}", f"{summary['top_speed_peak']:.4g}"
    if not summary["steady"]:
        observed += " so far; steady state takes two laps or more"
    if unstable := summary["top_speed_unstable_points"]:
        plain = f"grows without bound at {counted(unstable, 'point')}"
    elif len(summary["robots"]) > 1:
        plain = f"up to {plain}"
    print(f"Observed peak: {observed}")
    print(f"Planned peak:  {summary['planned_peak']:.4g}")
    print(f"At top speed:  {plain}, on the same courses{' with no timetable' * timetable}")
