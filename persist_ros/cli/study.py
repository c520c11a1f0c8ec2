"""Run the paper's robustness experiments on a scenario."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from persist_ros.cli import common
from persist_ros.cli.output import print_json, show_progress, to_json
from persist_ros.model.errors import InputError

_HEADINGS = {
    "noise": "Peak with uniform noise on production: {trials} trials of {duration:.0f} s, "
    "a new draw every {step:.2g} s",
    "error": "Constant error in production: divergence begins at {onset:.4g}, predicted at "
    "{production_tolerance:.4g}; peaks over {duration:.0f} s",
    "tracking": "Peak in closed loop; errors in metres",
    "faults": "Peak with the faults of a real base, over {laps} laps; errors in metres",
    "objectives": "Objectives, top speed and constant speed; margins and laps in seconds",
    "learning": "Peak in each lap for a fixed plan, for learning and for known rates; "
    "the learned plan's steady peak",
}
_MOST_TRIALS = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    common.add_scenario(parser)
    parser.add_argument("--only", nargs="+", choices=list(_HEADINGS), help="some of the studies")
    parser.add_argument("--seed", type=common.natural, default=0, help="for noise and faults (0)")
    parser.add_argument("--trials", type=common.natural, default=20, help="at each noise (20)")
    parser.add_argument("-o", "--output", metavar="DIR", help="save study.json and the plots here")


def run(args: argparse.Namespace) -> int:
    """Run the command."""
    from tqdm import tqdm

    from persist_ros.sim.studies.experiments import Studies

    if not 1 <= args.trials <= _MOST_TRIALS:
        raise InputError("--trials", f"is {args.trials}", f"Give from 1 to {_MOST_TRIALS}.")
    task = common.with_routes(common.load(args))
    plan = common.make_plan(task)
    folder = _make_folder(args.output) if args.output else None
    studies = Studies(task, plan, args.seed, args.trials)
    usual = [name for name in _HEADINGS if name != "learning" or task.learning or task.truth]
    names = [name for name in _HEADINGS if name in (args.only or usual)]
    tables = {}
    shape = "{desc:10} {percentage:3.0f}%|{bar}| {elapsed}"
    with tqdm(total=len(names), bar_format=shape, mininterval=0.5) as bar:
        for name in names:
            bar.set_description_str(name)
            tables[name] = getattr(studies, name)(
                lambda share: bar.update(min(share, len(names) - bar.n))
            )
    points = {"points": plan.points, "points_simulated": len(studies.sample.points)}
    result = {"objective": plan.objective, "seed": args.seed, "planned_peak": plan.peak}
    result |= points | tables

    if args.json:
        print_json(result)
    else:
        print("Simulated at {points_simulated} of {points} points.".format(**points))
        for name, table in tables.items():
            print(f"\n{_HEADINGS[name].format(**table)}\n{_tabulate(table['rows'])}")
    if folder:
        from persist_ros.formats.syntax.atomic import write_atomically
        from persist_ros.report.figures import save_figure
        from persist_ros.report.study_plots import study_figure

        write_atomically(folder / "study.json", to_json(result) + "\n")
        for name, table in tables.items():
            save_figure(study_figure(name, table), folder / f"{name}.png")
    show_progress(f"Wrote {folder}/" if folder else "Add -o DIR to save the JSON and the plots.")
    return 0


def _make_folder(name: str) -> Path:
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(name, f"cannot be made ({error.strerror})", "Name a folder.") from None
    return Path(name)


def _tabulate(rows: list[dict[str, Any]]) -> str:
    def cell(value: Any) -> str:
        return f"{value:.4g}" if isinstance(value, float) else "-" if value is None else str(value)

    lines = [[key.replace("_", " ") for key in rows[0]]]
    lines += [[cell(value) for value in row.values()] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  " + "  ".join(map(str.rjust, line, widths)) for line in lines)
