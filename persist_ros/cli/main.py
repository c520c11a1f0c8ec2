"""Plan, simulate and run persistent sweeping and monitoring tasks."""

from __future__ import annotations

import argparse
import dataclasses
import importlib
import io
import os
import sys
from collections.abc import Sequence

from persist_ros.cli.output import begin_command, print_json, warn_all
from persist_ros.model.errors import InfeasibleError, InputError, PersistError

COMMANDS = ("init", "inspect", "check", "plan", "simulate", "up", "report", "study", "learn")
BAD_INPUT, INFEASIBLE = 2, 3


def build_parser() -> argparse.ArgumentParser:
    """The parser for every command."""
    parser = argparse.ArgumentParser(prog="persist-ros", description=__doc__, allow_abbrev=False)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"persist_ros.cli.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a file's name may not fit the locale
        sys.stdout.reconfigure(errors="backslashreplace")
    args = build_parser().parse_args(argv)
    begin_command()
    try:
        status = int(args.run(args))
        sys.stdout.flush()
    except PersistError as error:
        return _fail(error, args.json)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # whoever read our output has gone, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status


def _fail(error: PersistError, as_json: bool) -> int:
    warn_all(error.warnings)
    warnings = {"warnings": list(error.warnings)}
    if isinstance(error, InfeasibleError):
        print(error, file=sys.stderr)
        if as_json:
            print_json({"feasible": False, **dataclasses.asdict(error.diagnosis), **warnings})
        return INFEASIBLE
    print(f"error: {error}", file=sys.stderr)
    if as_json:
        print_json({"error": str(error), **warnings})
    return BAD_INPUT if isinstance(error, InputError) else 1


if __name__ == "__main__":
    sys.exit(main())
