"""Learning from a whole log at once."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.learning import gaps, visits
from persist_ros.learning.arrears import Arrears
from persist_ros.learning.dwell import Sweep
from persist_ros.learning.estimator import EVENTS, READINGS, Estimator
from persist_ros.learning.history import EPOCHS
from persist_ros.learning.learner import IMPOSSIBLE, reach_of
from persist_ros.learning.neighbours import Neighbours, typical_spacing
from persist_ros.learning.places import find_places
from persist_ros.learning.series import Series
from persist_ros.learning.stuck import find_stuck
from persist_ros.model.arrays import Floats, Ints, totals
from persist_ros.model.errors import InputError
from persist_ros.model.learning import Estimate, Learning, Log
from persist_ros.model.task import Task

Sweeps = Callable[[Floats], Sequence[Sweep]]  # how the robots cover some (k, 2) places

_MOST_EPOCHS, _MOST_WORK = 40, 1.5e6  # each epoch costs a pass over the places
_EVENTS_AN_EPOCH = 200  # with fewer, no change could be told from chance


class Learned(NamedTuple):
    """The `estimate` at the task's points, `how` the log was read, and the rows `ignored` by cause.

    It rests on so many `observations`: gaps between visits, or events.
    """

    estimate: Estimate
    how: str
    observations: int
    ignored: Counter[str]


def learn(task: Task, log: Log, sweeps: Sweeps = lambda _: ()) -> Learned:
    """The rates at the end of `log`. `sweeps` is asked only about a log read on arrival."""
    spacing = max(task.spacing or [typical_spacing(task.points)])
    reach, values = reach_of(task, spacing), log.levels if log.levels is not None else log.counts
    distances, nearest = cKDTree(task.points).query(log.places, distance_upper_bound=reach)
    sound = np.abs(values) < IMPOSSIBLE if values is not None else np.ones(len(nearest), bool)
    ignored = Counter({"not a number": int((~sound).sum())})
    ignored["off the field"] = int((sound & np.isinf(distances)).sum())
    rows = np.flatnonzero(sound & np.isfinite(distances))
    if not len(rows):
        raise InputError(
            log.source,
            f"has no row with a value within {reach:.3g} m of the scenario's points",
            "Check that the log and the scenario are in one frame.",
        )
    if log.levels is None:
        return _from_events(task, log, rows, nearest[rows], ignored)
    rows = np.flatnonzero(np.isfinite(distances))  # a bad reading still tells of a visit
    places, which = find_places(log.places[rows], task.points, reach)
    near = cKDTree(task.points).query(places)[1]
    rates = [np.broadcast_to(robot.consumption, len(task.points)) for robot in task.robots]
    consumption = np.max(rates, axis=0)[near]
    series, holes = _series(log.times[rows], which, log.levels[rows], consumption, ignored)
    found = _gaps(series, holes, lambda: sweeps(places)) if series.follows.any() else None
    if found is None or not len(found.places):
        raise InputError(
            log.source,
            "does not show the level rise at any place",
            "Log two or more laps, so that places are visited again.",
        )
    estimator = _from_gaps(task, found, places, task.production[near])
    ignored["wild"] = estimator.held_back
    whole, count = estimator.estimate, len(task.points)
    seen = whole.seen[:count]
    if len(places) > count:
        seen = np.isfinite(cKDTree(places[whole.seen]).query(task.points, 1, 0, 2, reach)[0])
    estimate = Estimate(whole.rate[:count], whole.error[:count], whole.cautious[:count], seen)
    return Learned(estimate, f"levels read {found.how}", len(found.places), +ignored)


def _series(
    times: Floats, places: Ints, levels: Floats, consumption: Floats, ignored: Counter[str]
) -> tuple[Series, tuple[Ints, Floats]]:
    """The sound rows with repeats merged, and the places and times of the others."""
    order = np.lexsort((times, places))
    times, places, levels = times[order], places[order], levels[order]
    sound = np.abs(levels) < IMPOSSIBLE
    stuck = find_stuck(times[sound], places[sound], levels[sound])
    ignored["from a stuck sensor"] = int(stuck.sum())
    sound[sound] = ~stuck
    holes = places[~sound], times[~sound]
    times, places, levels = times[sound], places[sound], levels[sound]
    first = np.append(True, (np.diff(times) != 0) | (np.diff(places) != 0))
    ignored["repeated"] = int((~first).sum())
    group = np.cumsum(first) - 1
    merged = totals(group, levels, 0) / np.bincount(group)
    return Series(places[first], times[first], merged, consumption[places[first]]), holes


def _gaps(
    series: Series, holes: tuple[Ints, Floats], sweeps: Callable[[], Sequence[Sweep]]
) -> gaps.Gaps:
    """The gaps between visits, less those with `holes`, or so long that they may hide a visit."""
    if not series.follows_the_fall:
        found = gaps.from_arrivals(series, sweeps())
    else:
        found = gaps.from_unbroken(series) if series.is_unbroken else gaps.from_visits(series)
    keys = holes[0] + 1j * holes[1]  # complex numbers sort by place, then time
    before, after = (
        np.searchsorted(keys, found.places + 1j * end.time) for end in (found.left, found.found)
    )
    found = found.select(np.flatnonzero((found.found.time > found.left.time) & (before == after)))
    seconds = found.found.time - found.left.time
    usual = _medians(found.places, seconds, seconds)[found.places]
    return found.select(np.flatnonzero(seconds < visits.LONGEST_GAP * usual))


def _medians(groups: Ints, values: Floats, weights: Floats, count: int = 0) -> Floats:
    """The weighted median of the `values` in each group, or 0 for a group without any."""
    order = np.lexsort((values, groups))
    sums = totals(groups, weights, count)
    halves = np.searchsorted(np.cumsum(weights[order]), np.cumsum(sums) - sums / 2)
    if not len(order):
        return sums
    return np.where(sums > 0, values[order[np.minimum(halves, len(order) - 1)]], 0.0)


def _from_gaps(task: Task, found: gaps.Gaps, places: Floats, guess: Floats) -> Estimator:
    options = task.learning or Learning()
    found = found.select(np.argsort(found.found.time, kind="stable"))
    times, seconds = found.found.time, found.found.time - found.left.time
    lap = float(_medians(0 * found.places, seconds, seconds)[0])
    read = np.bincount(found.places, minlength=len(places))
    spacing = typical_spacing(places[read > 0])
    spacing = spacing if math.isfinite(spacing) else typical_spacing(places)
    estimator = Estimator(Neighbours(places, spacing), guess, READINGS, options.caution)
    # The log's own medians, and not the scenario's guess, say at first what is wild.
    rates = (found.found.level - found.left.level) / seconds
    usual = np.maximum(_medians(found.places, rates, seconds, len(places)), 0.0)
    usual = np.where(read < 3, np.minimum(usual, 3 * np.percentile(usual[read > 0], 95)), usual)
    leeway = usual / 2 + usual[read > 0].mean() * np.where(read < 3, 1.0, 0.1)
    most = min(_MOST_EPOCHS, _MOST_WORK // len(places))
    epochs = int(np.clip(np.ptp(times) // lap, 1, max(most, 1)))
    for epoch, rows in enumerate(np.array_split(np.arange(len(times)), min(epochs, len(times)))):
        if epoch:
            estimator.history.turn(_kept(options, float(np.ptp(times)) / epochs))
        part, known = found.select(rows), estimator.estimate
        rate, error = np.where(known.seen, (known.rate, known.error), (usual, leeway))
        estimator.estimate = replace(known, rate=rate, error=error)
        estimator.add(
            visits.rises(part.places, part.left, part.found, estimator.estimate.rate, lap)
        )
        estimator.review()
    arrears = Arrears(len(places))
    arrears.add(found.places, found.left, found.found)
    estimator.overrule(arrears.observations(lap))
    return estimator


def _kept(options: Learning, seconds: float) -> float:
    return float(0.5 ** (seconds / options.memory)) if options.memory else 1.0


def _from_events(task: Task, log: Log, rows: Ints, points: Ints, ignored: Counter[str]) -> Learned:
    """Every point counts as watched from the log's first row to its last."""
    options, count = task.learning or Learning(), len(task.points)
    begin, span = log.times.min(), float(np.ptp(log.times))
    if not span:
        raise InputError(log.source, "has all its events at one time", "Log for longer.")
    weights = np.ones(len(rows)) if log.counts is None else log.counts[rows]
    near = Neighbours(task.points, typical_spacing(task.points))
    estimator = Estimator(near, task.production, EVENTS, options.caution)
    epochs = int(np.clip(len(rows) // _EVENTS_AN_EPOCH, 1, EPOCHS))
    epoch = np.minimum((log.times[rows] - begin) / span * epochs, epochs - 1).astype(int)
    for each in range(epochs):
        if each:
            estimator.history.turn(_kept(options, span / epochs))
        events = totals(points[epoch == each], weights[epoch == each], count)
        estimator.add(visits.counts(events, span / epochs, options.event_size), wary=False)
    return Learned(estimator.review(), "events", len(rows), +ignored)
