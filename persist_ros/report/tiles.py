"""A field reduced to as many marks as a picture can show."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.task import Task

_SCATTERED = 1500  # points off a grid that are still drawn one by one


@dataclass(frozen=True, eq=False)
class Tiles:
    """The task's `points` that are shown, rising, and the `centres` (k, 2) of their marks.

    A mark is a rectangle of `size` (width, height) in metres, or a disc if that is None.
    """

    points: Ints
    centres: Floats
    size: Floats | None

    def mask(self, task: Task) -> Bools:
        """(m,) which of the task's points are shown."""
        return np.isin(np.arange(len(task.points)), self.points)


def tile(task: Task, values: Floats, most: int) -> Tiles:
    """About `most` tiles or fewer, each standing for its point of highest value. NaN is hidden."""
    shown = np.flatnonzero(~np.isnan(values))
    places = task.points[shown]
    corner, extent = places.min(axis=0), np.ptp(places, axis=0)
    pitch = np.array(task.spacing or (0.0, 0.0))
    if pitch.all() and np.abs(((places - corner) / pitch + 0.5) % 1 - 0.5).max() < 0.01:
        size, corner = pitch * np.ceil(np.sqrt(len(shown) / most)), corner - pitch / 2
    elif len(shown) <= _SCATTERED or not extent.any():
        return Tiles(shown[:_SCATTERED], places[:_SCATTERED], None)
    else:  # large enough that few tiles come out empty
        count = min(most, len(shown) / 3)
        size = np.full(2, max(np.sqrt(extent.prod() / count), extent.max() / count))
    while True:
        cells = np.floor((places - corner) / size).astype(np.int64)
        keys = cells[:, 0] * (cells[:, 1].max() + 1) + cells[:, 1]
        order = np.lexsort((-values[shown], keys))
        best = np.sort(order[np.diff(keys[order], prepend=-1) != 0])
        if len(best) <= 1.5 * most:
            return Tiles(shown[best], corner + (cells[best] + 0.5) * size, size)
        size = 2 * size
