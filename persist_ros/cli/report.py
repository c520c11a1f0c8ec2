"""Write one self-contained HTML page about a scenario and its plan."""

from __future__ import annotations

import argparse
from pathlib import Path

from persist_ros.cli import common
from persist_ros.cli.output import print_json, show_progress
from persist_ros.model.errors import InfeasibleError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    common.add_scenario(parser)
    parser.add_argument("-o", "--output", metavar="FILE", default="report.html", help="the page")


def run(args: argparse.Namespace) -> int:
    """Run the command. An infeasible task gets its page too, and then exits as infeasible."""
    from persist_ros.formats.syntax.atomic import write_atomically
    from persist_ros.planning.analysis.summary import summarise
    from persist_ros.report import page

    common.check_output(args.output, (".html", ".htm"), args.scenario)
    task = common.load(args)
    title = task.title or Path(args.scenario).stem
    try:
        plan = common.make_plan(task)
    except InfeasibleError as error:
        write_atomically(args.output, page.infeasible(title, task, error.diagnosis))
        show_progress(f"Wrote {args.output}")
        raise
    write_atomically(args.output, page.feasible(title, summarise(task, plan)))
    if args.json:
        print_json({"feasible": True, "report": args.output, "peak": plan.peak})
    else:
        print(f"Wrote {args.output}")
    return 0
