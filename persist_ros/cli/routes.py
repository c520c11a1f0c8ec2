"""The options of `plan` that concern routes."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from persist_ros.cli.output import Extra, show_progress, warn_all
from persist_ros.model.errors import InputError

if TYPE_CHECKING:
    from persist_ros.model.plan import Plan
    from persist_ros.model.task import Task


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "--compare-routes", action="store_true", help="say what designed routes would gain"
    )
    parser.add_argument(
        "--save-routes", metavar="FOLDER", help="save each designed route there, as NAME.csv"
    )


def check(args: argparse.Namespace, given: Task) -> None:
    """Refuse, before any work is done, options that do not suit the task as it was written."""
    from persist_ros.formats.plans.routes import route_files

    if args.compare_routes and not any(robot.path for robot in given.robots):
        raise InputError("--compare-routes", "finds no route but auto", "Leave the option out.")
    if args.save_routes and not route_files(args.save_routes, _designed(args, given)):
        raise InputError(
            "--save-routes",
            "finds no designed route",
            "Write `path: auto` for a robot, or add --compare-routes.",
        )


def run(args: argparse.Namespace, given: Task, task: Task, plan: Plan) -> Extra:
    """Do what the options ask. `task` is `given` with all its routes, and `plan` is its plan."""
    from persist_ros.formats.plans.routes import save_routes

    files, lines, facts = [], [], {}
    designed: Task | None = task
    if args.compare_routes:
        from persist_ros.routing.gain import compare_routes

        gain = compare_routes(task, plan, show_progress)
        designed, lines = gain.designed, [gain.describe()]
        warn_all(designed.warnings[len(task.warnings) :] if designed else ())
        figures = gain.plan and {"peak": gain.plan.peak, "points": gain.plan.points}
        facts = {"designed_routes": figures and figures | {"gain": gain.factor}}
    if args.save_routes and designed:
        files = save_routes(designed, args.save_routes, _designed(args, given))
    return Extra(files=files, lines=lines, facts=facts)


def _designed(args: argparse.Namespace, given: Task) -> list[str]:
    return [robot.name for robot in given.robots if args.compare_routes or not robot.path]
