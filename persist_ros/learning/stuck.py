"""The rows of a log that came from a stuck sensor."""

from __future__ import annotations

import numpy as np

from persist_ros.learning.visits import PAUSE
from persist_ros.model.arrays import Bools, Floats, Ints

_ROWS, _PLACES = 30, 3  # one value so many times running, at so many places
_MISSED_RISES = 15  # a run of zeros must hold so many arrivals at places that usually show some
_USUALLY = 0.4  # of their arrivals
_RARE = 0.05  # of the other rows; where zeros are so rare, any run of them is suspect
_MOST = 0.6  # of the log; more than this is a steady field and a perfect sensor


def find_stuck(times: Floats, places: Ints, levels: Floats) -> Bools:
    """Which rows are in a long run of one value. They are sorted by place, then time."""
    order = np.argsort(times, kind="stable")
    starts = np.flatnonzero(np.append(True, np.diff(levels[order]) != 0))
    sizes, stuck = np.diff(starts, append=len(order)), np.zeros(len(order), dtype=bool)
    missed, zeros = _missed_rises(times, places, levels), np.count_nonzero(levels == 0)
    for start, size in zip(starts[sizes >= _ROWS], sizes[sizes >= _ROWS], strict=True):
        run = order[start : start + size]
        # Zero is what a cleared place reads, so a run of it is doubted only on more evidence.
        rare = zeros - size < _RARE * (len(order) - size)
        if levels[run[0]] or rare or missed[run].sum() >= _MISSED_RISES:
            stuck[run] = len(np.unique(places[run])) >= _PLACES
    return stuck if stuck.mean() < _MOST else np.zeros_like(stuck)


def _missed_rises(times: Floats, places: Ints, levels: Floats) -> Bools:
    """The rows that find a place as clear as it was left, though it usually is not."""
    steps = np.where(np.diff(places) == 0, np.diff(times), 0.0)
    short = np.percentile(steps[steps > 0], 25) if steps.any() else 0.0
    returns = np.append(False, (steps > 4 * PAUSE * short) & (levels[:-1] == 0))
    found = np.bincount(places, returns & (levels > 0))
    return np.asarray(
        returns & (levels == 0) & (found > _USUALLY * np.bincount(places, returns))[places]
    )
