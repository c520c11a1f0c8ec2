"""Write one self-contained HTML page about a scenario and its plan."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

import persist_ros
from persist_ros.cli import common
from persist_ros.cli.output import print_json, show_progress
from persist_ros.model.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from persist_ros.model.plan import Plan
    from persist_ros.model.task import Task


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    common.add_scenario(parser)
    parser.add_argument("--plan", metavar="FILE", help="a saved plan, instead of planning")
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
        plan = _saved_plan(task, args.plan) if args.plan else common.make_plan(task)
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


def _saved_plan(task: Task, file: str) -> Plan:
    """The plan in `file`, if it was made for `task`: the page would mix the two's figures."""
    plan = persist_ros.load_plan(file)
    peak = persist_ros.evaluate(task, plan.robots).peak
    if not (math.isfinite(peak) and math.isclose(peak, plan.peak, rel_tol=1e-6)):
        problem = f"promises a peak of {plan.peak:.6g}, but gives {peak:.6g} on this scenario"
        raise InputError(file, problem, "Make the plan again from this scenario.")
    return plan
