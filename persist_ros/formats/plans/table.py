"""A plan as a CSV table, for other programs."""

from __future__ import annotations

import csv
import io
import os
from pathlib import Path

import numpy as np

from persist_ros.formats.places.geography import to_degrees
from persist_ros.formats.plans.file import plan_version
from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.arrays import Floats
from persist_ros.model.plan import Plan, RobotPlan


def save_csv(plan: Plan, file: str | os.PathLike[str]) -> None:
    """Write each robot's lap as rows between which it moves evenly in a straight line."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    header = ["robot", "distance_m", "time_s", "x_m", "y_m", "speed_mps"]
    writer.writerow(header + ["latitude", "longitude"] * bool(plan.origin))
    closed = plan_version(plan) > 1  # readers of version 1 expect each place once
    for robot in plan.robots:
        arcs, times, speeds = _timeline(robot)[:, : None if closed else -1]
        places = robot.path.position_at(np.where(arcs < robot.edges[-1], arcs, 0.0))
        columns = [arcs, times, *places.T, speeds]
        if plan.origin:
            columns += list(to_degrees(places, plan.origin).T[::-1])
        for row in np.column_stack(columns).tolist():
            writer.writerow([inert(robot.name), *(f"{value:.13g}" for value in row)])
    write_atomically(Path(file), stream.getvalue())


def _timeline(robot: RobotPlan) -> Floats:
    """(3, k) the arc length, the time and the speed from there on, of each row of a lap.

    There is a row at each vertex and cell edge, one more at the start of each halt, and a last
    one where the next lap begins.
    """
    edges, vertices = robot.edges, robot.path.arcs[:-1]
    apart = np.abs(vertices - edges[np.searchsorted(edges[:-1] + np.diff(edges) / 2, vertices)])
    arcs = np.union1d(edges[:-1], vertices[apart > 1e-9 * robot.path.length])
    cells = np.searchsorted(edges[:-1], arcs, side="right") - 1
    speeds = robot.speeds[cells]
    times = robot.times[cells] + robot.rests[cells] + (arcs - edges[cells]) / speeds
    halted = np.flatnonzero(robot.rests)
    arrivals = [edges[halted], robot.times[halted], np.zeros(len(halted))]
    rows = np.hstack([arrivals, [arcs, times, speeds]])
    rows = rows[:, np.argsort(rows[0], kind="stable")]
    return np.column_stack([rows, [edges[-1], robot.period, rows[2, 0]]])


def inert(text: str) -> str:
    """Text that no spreadsheet takes for a formula, whichever separator it splits cells at."""
    return "".join(letter if letter.isalnum() else "_" for letter in text)
