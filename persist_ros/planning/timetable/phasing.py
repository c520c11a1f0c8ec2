"""First drafts: how many laps each robot drives in a cycle, and phases that suit given speeds."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning.analysis.periodic import PeriodicField
from persist_ros.planning.timetable.meetings import Passages

_MOST_LAPS = 24  # of the slowest robot in one cycle; tried only if speed limits force it
_FEW_LAPS = 3
_LONGER_CYCLE = 0.02  # the mismatch of periods that is worth one more lap in the cycle
_GRID = 24  # phases tried for one robot, besides those between meetings
_MOST_GAPS = 24
_PASSES = 3
_POWER = 16  # of the norm that stands for the peak, so that ties are broken by the next highest


def lap_counts(wanted: Floats, least: Floats, most: Floats, routes: Ints) -> list[Ints]:
    """Ways to fit each robot's period into one cycle, those nearest to `wanted` first.

    A period must lie between `least` and `most`. Robots on one of the `routes` cannot pass each
    other, so they drive equally many laps. One lap each leaves the most room at meetings and lets
    robots take turns at a point, so it comes no later than second.
    """
    wanted = np.array([wanted[routes == route].max() for route in routes])
    found: dict[tuple[int, ...], float] = {}
    for slowest in range(1, _MOST_LAPS + 1):
        exact = slowest * wanted.max() / wanted + 1e-9
        for counts in (np.round(exact), np.floor(exact), np.ceil(exact - 2e-9), 0 * exact + 1):
            laps = counts.astype(int) // np.gcd.reduce(counts.astype(int))
            if (laps * least).max() <= (laps * most).min() * (1 + 1e-9):
                mismatch = np.log((laps * wanted).max() / (laps * wanted)).mean()
                found[tuple(laps)] = mismatch + _LONGER_CYCLE * laps.min()
        if found and slowest >= _FEW_LAPS:
            break
    ranked = sorted(found, key=found.__getitem__)
    ranked[1:] = sorted(ranked[1:], key=lambda laps: max(laps) > 1)
    return [np.array(laps) for laps in ranked]


def evenly_spaced(routes: Ints, periods: Floats) -> Floats:
    """Phases that spread the robots of each route evenly round it, in the order listed."""
    together = routes[:, None] == routes
    phases: Floats = periods * np.tril(together, -1).sum(axis=1) / together.sum(axis=1)
    return phases


def choose_phases(
    field: PeriodicField, passages: Passages, phases: Floats, periods: Floats, routes: Ints
) -> Floats:
    """Improve `phases` by moving one route's robots, or one robot, at a time.

    Keeping the robots apart comes first, and the peak second.
    """

    def overlap(trial: Floats) -> float:
        return float(np.maximum(-passages.spare(trial), 0.0).sum())

    def height(trial: Floats) -> float:
        peaks = field.peaks(trial)
        top = peaks.max(initial=0.0)
        return float(top * np.linalg.norm(peaks / top, _POWER)) if top else 0.0

    groups = [np.flatnonzero(routes == route) for route in np.unique(routes)[1:]]
    groups += [np.array([r]) for r in range(1, len(routes)) if (routes == routes[r]).sum() > 1]
    for _ in range(_PASSES):
        before = phases
        for group in groups:
            robot, moved = group[0], np.isin(np.arange(len(phases)), group)
            shifts = np.r_[np.arange(_GRID) / _GRID * periods[robot], passages.gaps(robot, phases)]
            trials = [phases + shift * moved for shift in shifts]
            overlaps = np.array([overlap(trial) for trial in trials])
            clearest = np.flatnonzero(overlaps <= overlaps.min() + 1e-9)[: _GRID + _MOST_GAPS]
            best = clearest[np.argmin([height(trials[index]) for index in clearest])]
            phases = trials[best] if best else phases
        if phases is before or len(groups) == 1:
            break
    return phases
