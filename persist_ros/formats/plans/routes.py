"""Routes as CSV files, to edit and to give as `path`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from persist_ros.formats.places.geography import to_degrees
from persist_ros.formats.syntax.atomic import check_absent, write_atomically
from persist_ros.model.errors import InputError
from persist_ros.model.task import Task


def route_files(folder: str, names: Iterable[str]) -> dict[str, Path]:
    """Where the routes of these robots would go. Refuses to replace what may have been edited."""
    files = {name: Path(folder, f"{name}.csv") for name in names}
    for file in files.values() if os.path.isdir(folder) else [Path(folder)]:
        check_absent(file)
    return files


def save_routes(task: Task, folder: str, names: Iterable[str]) -> list[str]:
    """Write the routes of the robots `names`, in degrees if the task is on the globe."""
    files = route_files(folder, names)
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(folder, f"cannot be made ({error.strerror})", "Name another.") from None
    for robot in (robot for robot in task.robots if robot.name in files):
        header, rows = "x_m,y_m", np.vstack([robot.route.vertices, robot.route.vertices[:1]])
        if task.origin:
            header, rows = "latitude,longitude", to_degrees(rows, task.origin)[:, ::-1]
        lines = [header, *(f"{first!r},{second!r}" for first, second in rows.tolist()), ""]
        write_atomically(files[robot.name], "\n".join(lines), overwrite=False)
    return [str(file) for file in files.values()]
