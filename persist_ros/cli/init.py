"""Write a first scenario for a route."""

from __future__ import annotations

import argparse
import os
import shlex
from pathlib import Path

from persist_ros.cli.inspect import add_reading_options, make_request
from persist_ros.cli.output import print_json, warn_all
from persist_ros.formats.schema.presets import PRESETS

_TRIAL_PRODUCTION = 1e-6
_SHARE_OF_SUSTAINABLE = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--route", type=Path, required=True, metavar="FILE", help="the route")
    parser.add_argument("--map", type=Path, metavar="FILE", help="a Nav2 map's YAML file")
    parser.add_argument("--robot", choices=PRESETS, help="a kind of robot")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("scenario.yaml"),
        metavar="FILE",
        help="the new file (default: %(default)s), which must not exist",
    )
    add_reading_options(parser)


def run(args: argparse.Namespace) -> int:
    from persist_ros.formats.scenario.loader import parse_task
    from persist_ros.formats.scenario.starter import draft_scenario, round_down
    from persist_ros.formats.syntax.atomic import check_absent, write_atomically
    from persist_ros.planning.planner import plan

    check_absent(args.output)
    starter = draft_scenario(args.output, make_request(args.route, args), args.map, args.robot)
    trial = parse_task(starter.text(_TRIAL_PRODUCTION), args.output)
    sustainable = _TRIAL_PRODUCTION + plan(trial, objective="robust").production_tolerance
    text = starter.text(round_down(_SHARE_OF_SUSTAINABLE * min(sustainable, 1.0)))
    plan(parse_task(text, args.output))  # what is written has been planned
    write_atomically(args.output, text, overwrite=False)

    warnings = [*starter.warnings, *trial.warnings]
    warn_all(warnings)
    if args.json:
        print_json({"file": os.fspath(args.output), "warnings": warnings})
    else:
        print(f"Wrote {args.output}. Next: persist-ros plan {shlex.quote(str(args.output))}")
    return 0
