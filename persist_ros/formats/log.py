"""From a log file to its rows in a scenario's frame, and from an estimate to a table of rates."""

from __future__ import annotations

import io

import numpy as np

from persist_ros.formats.places.frame import Frame
from persist_ros.formats.readers.content import LOCAL, Request
from persist_ros.formats.readers.detect import read_content
from persist_ros.formats.readers.tables.log import Columns, read_times, read_values
from persist_ros.model.errors import InputError
from persist_ros.model.learning import Estimate, Log
from persist_ros.model.task import Task


def read_log(request: Request, columns: Columns, task: Task) -> Log:
    """The rows of a table, or of a file of points whose properties hold their times."""
    content, source = read_content(request), str(request.file)
    features = [feature for feature in content.features[:1] if feature.kind == "points"]
    table = features[0].table if features else None
    if table is None:
        raise InputError(
            source, "is not a table", "Give CSV with the columns time, x, y and level."
        )
    frame = Frame(task.origin)
    places = frame.place(features[0], content, request.crs).vertices
    if frame.origin and not task.origin:
        raise InputError(
            source,
            "has places on Earth, but the scenario does not say where on Earth it is",
            "Put `origin: {latitude: ..., longitude: ...}` in the scenario.",
        )
    if task.origin and not task.origin.given and (request.crs or content.crs) == LOCAL:
        content.warn("is in metres, taken about the first place on Earth in the scenario's files.")
    times = read_times(table, columns, content)
    levels, counts = read_values(table, columns, content)
    timed = ~np.isnan(times)
    if not timed.all():
        first = table.where(int(timed.argmin()))
        content.warn(
            f"left out {np.count_nonzero(~timed)} rows with no time; the first is {first}."
        )
    levels, counts = (None if values is None else values[timed] for values in (levels, counts))
    return Log(
        source,
        times[timed],
        places[timed],
        levels,
        counts,
        tuple(content.notes),
        tuple(content.warnings),
    )


def rates_text(task: Task, estimate: Estimate) -> str:
    """CSV with a row for each of the task's points, in their order and their frame."""
    text = io.StringIO()
    columns = (task.points, estimate.cautious, estimate.rate, estimate.error, estimate.seen)
    np.savetxt(
        text,
        np.column_stack(columns),
        fmt=("%.12g", "%.12g", "%.6g", "%.6g", "%.6g", "%d"),
        delimiter=",",
        header="x,y,production,estimate,error,seen",
        comments="",
    )
    return text.getvalue()
