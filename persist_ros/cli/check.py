"""Say whether a scenario is feasible, and if not, why."""

from __future__ import annotations

import argparse
import math

from persist_ros.cli import common
from persist_ros.cli.output import print_json, show_progress, warn_all


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    common.add_scenario(parser)


def run(args: argparse.Namespace) -> int:
    """Run the command."""
    from persist_ros.planning.planner import check

    share, points, warnings = check(common.with_routes(common.load(args)), show_progress)
    warn_all(warnings)
    if args.json:
        print_json({"feasible": True, "points": points, "sustainable_share": share})
    else:
        room = f", up to {share:.4g} times the production" if math.isfinite(share) else ""
        print(f"Feasible: the robots can keep all {points} points bounded{room}.")
    return 0
