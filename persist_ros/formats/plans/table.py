"""A plan as a CSV table, for other programs."""

from __future__ import annotations

import csv
import io
import os
from pathlib import Path

import numpy as np

from persist_ros.formats.places.geography import to_degrees
from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.plan import Plan


def save_csv(plan: Plan, file: str | os.PathLike[str]) -> None:
    """Write a row at each vertex and cell edge of each lap, with the speed from there on."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    header = ["robot", "distance_m", "time_s", "x_m", "y_m", "speed_mps"]
    writer.writerow(header + ["latitude", "longitude"] * bool(plan.origin))
    for robot in plan.robots:
        arcs = np.union1d(robot.edges[:-1], robot.path.arcs[:-1])
        arcs = arcs[np.append(np.diff(arcs) > 1e-9 * robot.path.length, True)]
        cells = np.searchsorted(robot.edges[:-1], arcs, side="right") - 1
        places = robot.path.position_at(arcs)
        columns = [arcs, np.interp(arcs, robot.edges, robot.times), *places.T, robot.speeds[cells]]
        if plan.origin:
            columns += list(to_degrees(places, plan.origin).T[::-1])
        for row in np.column_stack(columns).tolist():
            writer.writerow([inert(robot.name), *(f"{value:.13g}" for value in row)])
    write_atomically(Path(file), stream.getvalue())


def inert(text: str) -> str:
    """Text that no spreadsheet takes for a formula, whichever separator it splits cells at."""
    return "".join(letter if letter.isalnum() else "_" for letter in text)
