"""Write a first scenario for a map, an area or a route."""

from __future__ import annotations

import argparse
import os
import shlex
from pathlib import Path

from persist_ros.cli.common import natural, positive
from persist_ros.cli.inspect import add_reading_options, make_request
from persist_ros.cli.output import print_json, warn_all
from persist_ros.formats.schema.presets import PRESETS
from persist_ros.formats.syntax import caps
from persist_ros.model.errors import InputError, explained_by


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("--map", type=Path, metavar="FILE", help="a Nav2 map's YAML file")
    given = parser.add_mutually_exclusive_group()
    given.add_argument("--area", type=Path, metavar="FILE", help="the outline of an area to serve")
    given.add_argument("--route", type=Path, metavar="FILE", help="a route; else one is designed")
    parser.add_argument("--robot", choices=PRESETS, help="a kind of robot")
    parser.add_argument("--robots", type=natural, default=1, metavar="N", help="how many robots")
    parser.add_argument("--radius", type=positive, metavar="M", help="the footprint's, in metres")
    parser.add_argument(
        "--no-simulation", action="store_true", help="do not check that the plan is delivered"
    )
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
    """Run the command."""
    from persist_ros.cli.rehearsal import rehearse
    from persist_ros.formats.scenario.starter import Wishes, for_route, for_site
    from persist_ros.formats.syntax.atomic import check_absent, write_atomically

    if not (args.map or args.area or args.route):
        raise InputError("init", "has nothing to start from", "Give --map, --area or --route.")
    if not 1 <= args.robots <= caps.ROBOTS:
        raise InputError("--robots", f"is {args.robots}", f"Give from 1 to {caps.ROBOTS}.")
    check_absent(args.output)
    wishes = Wishes(args.output, args.map, args.robot, args.robots, args.radius)
    if args.route:
        starter = for_route(make_request(args.route, args), wishes)
    else:
        starter = for_site(args.area and make_request(args.area, args), wishes)
    with explained_by(starter.warnings):
        text, warnings = rehearse(starter, simulated=not args.no_simulation)
    write_atomically(args.output, text, overwrite=False)

    warnings = list(dict.fromkeys([*starter.warnings, *warnings]))
    warn_all(warnings)
    if args.json:
        print_json({"file": os.fspath(args.output), "warnings": warnings})
    else:
        name = shlex.quote(str(args.output))
        print(f"Wrote {args.output}. Next: persist-ros plan {name}, or persist-ros up {name}")
    return 0
