"""Arguments and steps that several commands share."""

from __future__ import annotations

import argparse
import math
import os
from dataclasses import replace
from typing import TYPE_CHECKING

import persist_ros
from persist_ros.cli.output import show_progress, warn_all
from persist_ros.model.errors import InputError
from persist_ros.model.task import OBJECTIVES

if TYPE_CHECKING:
    from persist_ros.model.plan import Plan
    from persist_ros.model.task import Task


def add_scenario(parser: argparse.ArgumentParser) -> None:
    """The SCENARIO argument, and the option that overrides its objective."""
    parser.add_argument("scenario", metavar="SCENARIO", help="a file, or a shipped example's name")
    parser.add_argument("--objective", choices=OBJECTIVES, help="instead of the scenario's")


def load(args: argparse.Namespace) -> Task:
    """Read the scenario, and pass on its warnings."""
    task = persist_ros.load_task(args.scenario)
    warn_all(task.warnings)
    return replace(task, objective=args.objective) if args.objective else task


def with_routes(task: Task) -> Task:
    """Design any missing routes, showing progress and warnings."""
    from persist_ros.routing import planner

    task = planner.with_routes(task, show_progress)
    warn_all(task.warnings)
    return task


def make_plan(task: Task) -> Plan:
    """Plan, showing progress and warnings."""
    plan = persist_ros.plan(task, progress=show_progress)
    warn_all(plan.warnings)
    return plan


def check_output(file: str | None, suffixes: tuple[str, ...], scenario: str) -> None:
    """Refuse, before any work is done, an output file that could not or should not be written."""
    if file is None:
        return
    if not file.lower().endswith(suffixes):
        raise InputError(file, "has an unknown extension", f"End it in {' or '.join(suffixes)}.")
    if not os.path.isdir(os.path.dirname(file) or "."):
        raise InputError(file, "is in a folder that does not exist", "Make the folder first.")
    if os.path.realpath(file) == os.path.realpath(scenario):
        raise InputError(file, "is the scenario itself", "Choose another name.")


def positive(text: str) -> float:
    """An argparse type: a finite number above zero."""
    value = float(text)
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a number above zero")
    return value


def natural(text: str) -> int:
    """An argparse type: a whole number, zero or more."""
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text} is not a whole number of zero or more")
    return int(text)


def name_or_number(text: str) -> str | int:
    """An argparse type: a column or a candidate, by either."""
    return int(text) if text.isdecimal() else text
