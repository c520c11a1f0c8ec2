"""Choose the speeds, and print what they achieve."""

from __future__ import annotations

import argparse
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from persist_ros.cli import common, mission, routes
from persist_ros.cli.output import Extra, print_json, show_progress

if TYPE_CHECKING:
    from persist_ros.model.plan import Plan, RobotPlan
    from persist_ros.planning.analysis.summary import Summary

_LISTED = 10  # encounters; --json has them all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    common.add_scenario(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="save the plan: .json, .csv, or .plan for QGroundControl",
    )
    parser.add_argument("--plot", metavar="FILE", help="save the main figure: .png, .svg or .pdf")
    mission.add_arguments(parser)
    routes.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    """Run the command."""
    from persist_ros.formats.plans.file import plan_to_dict
    from persist_ros.planning.analysis.summary import summarise
    from persist_ros.planning.timetable.account import timetable_json, timetable_lines

    common.check_output(args.output, (".json", ".csv", ".plan"), args.scenario)
    common.check_output(args.plot, (".png", ".svg", ".pdf"), args.scenario)
    as_mission = mission.is_wanted(args)
    given = common.load(args)
    routes.check(args, given)
    task = common.with_routes(given)
    plan = common.make_plan(task)
    plan = replace(plan, warnings=(*task.warnings[len(given.warnings) :], *plan.warnings))
    summary = summarise(task, plan)
    extras = (
        mission.export(args, task, plan) if as_mission else _save(plan, args.output),
        _plot(summary, args.plot),
        routes.run(args, given, task, plan),
    )
    if args.json:
        facts = plan_to_dict(plan) | _findings(summary) | timetable_json(summary)
        print_json(facts | {key: fact for extra in extras for key, fact in extra.facts.items()})
    else:
        lines = _describe(summary) + timetable_lines(summary)
        print("\n".join(lines + [line for extra in extras for line in extra.lines]))
    for file in (file for extra in extras for file in extra.files):
        show_progress(f"Wrote {file}")
    return 0


def _save(plan: Plan, file: str | None) -> Extra:
    from persist_ros.formats.plans.file import save_plan
    from persist_ros.formats.plans.table import save_csv

    if file:
        (save_csv if file.lower().endswith(".csv") else save_plan)(plan, file)
    return Extra(files=[file] if file else [])


def _plot(summary: Summary, file: str | None) -> Extra:
    if not file:
        return Extra()
    from persist_ros.report.figures import main_figure, save_figure

    save_figure(main_figure(summary), file)
    return Extra(files=[file])


def _findings(summary: Summary) -> dict[str, Any]:
    planned, baseline = summary.planned, summary.baseline
    return {
        "peak_points": [
            {"index": point, "x": x, "y": y, "peak": planned.peaks[point]}
            for point in planned.worst_points()
            for x, y in [summary.task.points[point]]
        ],
        "top_speed": {
            "peak": summary.at_top_speed.peak,
            "unstable": summary.at_top_speed.unstable,
            "gain": summary.top_speed_gain,
        },
        "survives": asdict(summary.survival),
        "constant_speed": {
            "speeds": [robot.speeds[0] for robot in summary.constant],
            "peak": baseline.peak,
            "unstable": baseline.unstable,
            "gain": summary.gain,
        },
        "encounters": [asdict(encounter) for encounter in summary.encounters],
    }


def _describe(summary: Summary) -> list[str]:
    plan = summary.plan
    timed = plan.robots[0].slot is not None
    bound = " (a bound for all phases)" if len(plan.robots) > 1 and not timed else ""
    lines = [
        f"Stable at all {plan.points} points, with the objective {plan.objective}.",
        f"  peak                  {plan.peak:.6g}{bound}",
        f"  production tolerance  {plan.production_tolerance:.4g} per second",
    ]
    if plan.margin is not None:
        lines.append(f"  margin                {plan.margin:.4g} s")
    for robot in plan.robots:
        rounded = f", up to {robot.deviation:.3g} m off the route" if robot.deviation > 1e-6 else ""
        lines.append(
            f"  {robot.name}: {robot.path.length:.5g} m in {robot.period:.4g} s, "
            f"at {robot.speeds.min():.3g} to {robot.speeds.max():.3g} m/s{rounded}" + _halts(robot)
        )
    worst = ", ".join(
        f"point {point} at ({x:.7g}, {y:.7g})"
        for point in summary.planned.worst_points()
        for x, y in [summary.task.points[point]]
    )
    lines += [f"The peak is set by {worst}.", summary.comparison(), *summary.room_for_error()]
    if not timed and summary.encounters:
        lines.append("Robots could collide where their courses pass within their size:")
        lines += [
            f"  {' and '.join(met.robots)} at ({met.x:.7g}, {met.y:.7g}), for {met.length:.3g} m"
            for met in summary.encounters[:_LISTED]
        ]
        if len(summary.encounters) > _LISTED:
            lines.append(f"  and {len(summary.encounters) - _LISTED} more, which --json lists")
    return lines


def _halts(robot: RobotPlan) -> str:
    turns = [halt.seconds for halt in robot.halts if halt.turn]
    stops = [halt.seconds for halt in robot.halts if not halt.turn]
    return "".join(
        f"; {len(seconds)} {one if len(seconds) == 1 else many} ({sum(seconds):.3g} s)"
        for seconds, one, many in (
            (turns, "turn on the spot", "turns on the spot"),
            (stops, "stop", "stops"),
        )
        if seconds
    )
