"""Say how a route, map or other file is understood."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from persist_ros.cli.common import name_or_number
from persist_ros.cli.output import print_json, warn_all

if TYPE_CHECKING:
    from persist_ros.formats.readers.content import Request

_UNITS = {
    "length": " m",
    "bounds": " m (x0, y0, x1, y1)",
    "resolution": " m",
    "pose": " (x, y, yaw)",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a route, table, Nav2 map, scenario or plan")
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """The options that a scenario can give beside `file`."""
    parser.add_argument(
        "--select", type=name_or_number, metavar="NAME", help="the candidate, by name or number"
    )
    parser.add_argument(
        "--columns", type=name_or_number, nargs=2, metavar=("X", "Y"), help="a table's coordinates"
    )
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    parser.add_argument("--crs", help="an EPSG code, or `local` for plain metres")
    parser.add_argument(
        "--stride", type=int, choices=range(2, 21), metavar="N",
        help="how many numbers of a flat list make a waypoint",
    )  # fmt: skip
    parser.add_argument(
        "--jitter", choices=("remove", "keep"), help="what to do about a recorded route's noise"
    )


def make_request(file: Path, args: argparse.Namespace) -> Request:
    """`file` with the reading options."""
    from persist_ros.formats.readers.content import Request

    return Request(
        file, args.select, args.columns, args.decimal, args.crs, args.stride, args.jitter
    )


def run(args: argparse.Namespace) -> int:
    from persist_ros.formats.inspection import inspect_file

    facts = inspect_file(make_request(args.file, args))
    warn_all(facts["warnings"])
    if args.json:
        print_json(facts)
        return 0
    for key, value in facts.items():
        if key in ("notes", "candidates"):
            for line in value:
                print(f"{key[:-1]:<15} {line}")
        elif key != "warnings" and value is not None:
            print(f"{key.replace('_', ' '):<15} {_show(value)}{_UNITS.get(key, '')}")
    return 0


def _show(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_show(item)}" for key, item in value.items() if key != "given")
    if isinstance(value, list):
        return ", ".join(map(_show, value))
    if value is None:  # the length of a route that is yet to be designed
        return "auto"
    if isinstance(value, float):
        return f"{value:.9g}"
    return "".join(letter if letter.isprintable() else "?" for letter in str(value))
