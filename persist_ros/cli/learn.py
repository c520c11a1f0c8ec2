"""Learn the production rates from a log of readings or events."""

from __future__ import annotations

import argparse
import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import persist_ros
from persist_ros.cli import common
from persist_ros.cli.common import name_or_number
from persist_ros.cli.output import print_json, show_progress, warn, warn_all
from persist_ros.model.errors import InputError

if TYPE_CHECKING:
    from persist_ros.learning.dwell import Sweep
    from persist_ros.learning.log import Learned
    from persist_ros.model.arrays import Floats
    from persist_ros.model.learning import Log
    from persist_ros.model.task import Task

_WELL_SEEN = 0.9  # of the points


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("scenario", metavar="SCENARIO", help="a file, or a shipped example's name")
    parser.add_argument("log", metavar="LOG", type=Path, help="a table of time, x, y and level")
    parser.add_argument("-o", "--output", metavar="FILE", help="save the rates as CSV")
    parser.add_argument("--plot", metavar="FILE", help="draw the rates and their errors")
    parser.add_argument("--events", action="store_true", help="each row is an event")
    parser.add_argument("--time", type=name_or_number, metavar="NAME", help="the column of times")
    parser.add_argument(
        "--level", type=name_or_number, metavar="NAME", help="that of levels, or counts"
    )
    parser.add_argument("--dates", choices=("dmy", "mdy"), help="the order in 03/04/2025")
    parser.add_argument(
        "--columns", type=name_or_number, nargs=2, metavar=("X", "Y"), help="of places"
    )
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    parser.add_argument("--crs", help="an EPSG code, or `local` for plain metres")


def run(args: argparse.Namespace) -> int:
    """Run the command."""
    from persist_ros.formats.log import rates_text, read_log
    from persist_ros.formats.readers.content import Request
    from persist_ros.formats.readers.tables.log import Columns
    from persist_ros.formats.syntax.atomic import write_atomically
    from persist_ros.learning.log import learn

    common.check_output(args.output, (".csv",), args.scenario)
    common.check_output(args.plot, (".png", ".svg", ".pdf"), args.scenario)
    if args.output and os.path.realpath(args.output) == os.path.realpath(args.log):
        raise InputError(args.output, "is the log itself", "Choose another name.")
    task = persist_ros.load_task(args.scenario)
    request = Request(args.log, columns=args.columns, decimal=args.decimal, crs=args.crs)
    day_first = args.dates == "dmy" if args.dates else None
    log = read_log(request, Columns(args.time, args.level, args.events, day_first), task)
    warn_all((*task.warnings, *log.warnings))
    learned = learn(task, log, lambda places: sweeps(task, places))
    facts = _facts(log, learned)
    for text in _doubts(facts):
        warn(text)
    if args.output:
        write_atomically(args.output, rates_text(task, learned.estimate))
    if args.plot:
        from persist_ros.report.figures import save_figure
        from persist_ros.report.learning import rates_figure

        save_figure(rates_figure(task, learned.estimate), args.plot)
    if args.json:
        print_json(facts)
    else:
        print("\n".join(_lines(facts)))
    written = " and ".join(filter(None, (args.output, args.plot)))
    show_progress(f"Wrote {written}" if written else "Add -o rates.csv to save the rates.")
    return 0


def sweeps(task: Task, places: Floats) -> list[Sweep]:
    """How each robot covers `places`; nothing, if a route is yet to be designed."""
    from persist_ros.learning.dwell import Sweep
    from persist_ros.model.coverage import Coverage
    from persist_ros.model.geometry.point_tree import PointTree
    from persist_ros.planning.analysis.lap import Lap
    from persist_ros.planning.analysis.reach import Reach
    from persist_ros.planning.course.course import lay_course

    if any(robot.path is None for robot in task.robots):
        return []
    tree, found = PointTree(places), []
    for robot in task.robots:
        course = lay_course(robot, task.site)
        lap = Lap(course.path, course.edges, course.halts)
        cover = Reach(replace(robot, consumption=1.0, inset=0.0), lap, task.site, tree).cover()
        found.append(Sweep(lap.edges[-1], Coverage.of(cover, len(places)), robot.footprint.reach))
    return found


def _facts(log: Log, learned: Learned) -> dict[str, Any]:
    import numpy as np

    estimate, seen = learned.estimate, learned.estimate.seen
    total = max(float(estimate.rate[seen].sum()), 1e-300)
    return {
        "rows": len(log.times),
        "duration": float(np.ptp(log.times)),
        "kind": "events" if log.levels is None else "levels",
        "read_as": learned.how,
        "observations": learned.observations,
        "ignored": dict(learned.ignored),
        "points": len(seen),
        "points_seen": int(seen.sum()),
        "share_seen": float(seen.mean()),
        "highest_rate": float(estimate.rate.max()),
        "mean_rate": float(estimate.rate.mean()),
        "relative_error": float(estimate.error[seen].sum()) / total,
        "caution_added": float(estimate.cautious[seen].sum()) / total - 1,
        "notes": list(log.notes),
    }


def _doubts(facts: dict[str, Any]) -> list[str]:
    from persist_ros.learning.gaps import UNTIMED

    doubts = []
    if facts["share_seen"] < _WELL_SEEN:
        doubts.append(
            f"The log says nothing of {facts['points'] - facts['points_seen']:,} points. They get "
            "their neighbours' rates, or at least the scenario's, and have 0 in the column `seen`."
        )
    if facts["read_as"].endswith(UNTIMED):
        doubts.append(
            "The log does not show how long visits last, so the rates are wrong where a visit "
            "left some level behind or went on long after clearing. Log a reading on leaving too."
        )
    return doubts


def _lines(facts: dict[str, Any]) -> list[str]:
    unit = "events" if facts["kind"] == "events" else "rises between visits"
    lines = [
        "Read {rows:,} rows over {duration:,.0f} s as {read_as}.".format(**facts),
        *(f"  {note}" for note in facts["notes"]),
        *(f"  Left out, {cause}: {count:,}." for cause, count in facts["ignored"].items()),
        "Saw {points_seen:,} of {points:,} points ({share_seen:.1%}), in {observations:,} {unit}.",
        "The rate is {mean_rate:.4g} a second on average, and at most {highest_rate:.4g}.",
        "Its standard error is {relative_error:.1%}; caution adds {caution_added:.1%}.",
    ]
    return lines[:-3] + [line.format(unit=unit, **facts) for line in lines[-3:]]
