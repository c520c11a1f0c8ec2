"""Learning as readings and events come in. The learner node and the simulator both run this."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.learning import visits
from persist_ros.learning.arrears import Arrears
from persist_ros.learning.estimator import EVENTS, READINGS, Estimator
from persist_ros.learning.neighbours import Neighbours, typical_spacing
from persist_ros.learning.sensors import SensorWatch
from persist_ros.learning.tracker import Tracker
from persist_ros.learning.visits import Ends
from persist_ros.model.arrays import Bools, Floats, Ints, totals
from persist_ros.model.learning import Estimate, Learning
from persist_ros.model.task import Task

LOOKS_A_LAP = 4  # how often the estimate is worth bringing up to date
_NAMES = {READINGS: "readings", EVENTS: "events"}
_EPOCH_LAPS = {READINGS: 1, EVENTS: 4}  # events say less, so they are compared over longer
_MEMORY_LAPS = {READINGS: 50, EVENTS: 1000}
IMPOSSIBLE = 1e30  # a level beyond this is a code for an error, and would overflow when squared
_UNDER_WAY = 0.05  # laps for which a message may still be on its way


def reach_of(task: Task, spacing: float) -> float:
    """The metres within which a reading or an event belongs to the nearest point."""
    return min(spacing, 2 * max(robot.footprint.reach for robot in task.robots))


class Learner:
    """Learns `task`'s production. `lap` is the longest lap of the plan in force, in seconds.

    Times are seconds on any one clock. `ignored` counts the readings and events left out, by cause.
    """

    def __init__(self, task: Task, lap: float) -> None:
        self.lap = lap
        self.ignored: Counter[str] = Counter()
        self.sensors = [SensorWatch(len(task.points)) for _ in task.robots]
        self._options = task.learning or Learning()
        count, spacing = len(task.points), typical_spacing(task.points)
        self._tree = cKDTree(task.points)
        self._reach = reach_of(task, max(task.spacing or [spacing]))
        self._consumption = [np.broadcast_to(robot.consumption, count) for robot in task.robots]
        near = Neighbours(task.points, spacing)
        self.estimators = {
            kind: Estimator(near, task.production, kind, self._options.caution)
            for kind in (READINGS, EVENTS)
        }
        self.estimate = self.estimators[READINGS].estimate
        self._tracker, self._arrears = Tracker(count, self._on_gaps), Arrears(count)
        self._gaps: list[tuple[Ints, Floats, Floats]] = []
        self._events = np.zeros(count)
        self._watched_since: float | None = None
        self._turned: dict[int, float] = {}
        self._time = -math.inf

    @property
    def shape(self) -> tuple[int, ...]:
        """That of each array of `evidence`."""
        return self.estimators[READINGS].history.sums.shape

    @property
    def evidence(self) -> dict[str, Floats]:
        """All that was learned, in the form that `recall` takes."""
        sums = {name: self.estimators[kind].history.sums for kind, name in _NAMES.items()}
        return {name: values for name, values in sums.items() if values.any()}

    def recall(self, evidence: Mapping[str, Floats]) -> None:
        """Carry on from an earlier learner's `evidence`."""
        for kind, name in _NAMES.items():
            self.estimators[kind].history.sums[:] = evidence.get(name, 0.0)
        self.estimate = _higher(*(estimator.review() for estimator in self.estimators.values()))

    def read(self, robot: int, time: float, places: Floats, levels: Floats) -> None:
        """Take one message: the `levels` (k,) that a robot read at `places` (k, 2)."""
        sensor = self.sensors[robot]
        if not time >= sensor.time:
            self.ignored["late or repeated"] += len(levels)
            return
        points, found = self._locate(places)
        points, levels = points[found], levels[found]
        sound = np.abs(levels) < IMPOSSIBLE
        self.ignored["not a number"] += int((~sound).sum())
        unread = points[~sound]
        # A bad reading within a visit does no harm, but the visit's start must not be missed.
        arriving = time - self._tracker.last[unread] > visits.PAUSE * sensor.interval
        self._tracker.lose(unread[arriving])
        points, levels = self._merge(points[sound], levels[sound])
        since = time - self._tracker.last[points]
        self.ignored["late or repeated"] += int((since <= 0).sum())
        points, levels, since = points[since > 0], levels[since > 0], since[since > 0]
        if not len(points):
            return
        sensor.note_message(time, points, since, self.lap)
        self._time = max(self._time, time)
        rate = self.estimate.rate[points]
        consumption = self._consumption[robot][points]
        fall = visits.fall_rate(consumption, rate)
        returned = np.isfinite(since) & (since > visits.PAUSE * sensor.interval)
        expected = rate * np.minimum(since, self.lap) * returned
        sensor.note_levels(levels, bool((expected > 2 * fall * sensor.interval).any()))
        if sensor.stuck:
            self.ignored["from a stuck sensor"] += len(points)
            self._tracker.lose(points)
            self._tracker.last[points] = time
        else:
            self._tracker.read(time, points, levels, consumption, fall, sensor.interval)

    def count(self, places: Floats) -> None:
        """Take events that were just found at `places` (k, 2)."""
        points, found = self._locate(places)
        np.add.at(self._events, points[found], 1.0)

    def update(self, time: float) -> Estimate:
        """Bring `estimate` up to date, and return it. Call this a few times a lap."""
        if time < self._time - self.lap:  # the clock was set back, so no gap spans this moment
            self._tracker = Tracker(len(self._events), self._on_gaps)
            self._arrears = Arrears(len(self._events))
            self.sensors = [SensorWatch(len(self._events)) for _ in self.sensors]
            self._watched_since, self._turned, self._time = None, {}, time
        time = self._time = max(self._time, time)
        self._tracker.close_before(time - _UNDER_WAY * self.lap)
        self._add_gaps()
        self._add_events(time)
        for kind, estimator in self.estimators.items():
            estimator.review()
            epoch = _EPOCH_LAPS[kind] * self.lap
            due = time - self._turned.setdefault(kind, time) >= 0.99 * epoch
            if due and estimator.history.sums[0].any():
                memory = self._options.memory or _MEMORY_LAPS[kind] * self.lap
                estimator.history.turn(0.5 ** (epoch / memory))
                self._turned[kind] = time
        self.estimators[READINGS].overrule(self._arrears.observations(self.lap))
        self.estimate = _higher(*(estimator.estimate for estimator in self.estimators.values()))
        return self.estimate

    def _locate(self, places: Floats) -> tuple[Ints, Bools]:
        """The point nearest to each place, and whether it is near enough."""
        sound = (np.abs(places) < IMPOSSIBLE).all(axis=1)
        points = np.full(len(places), self._tree.n)
        points[sound] = self._tree.query(places[sound], distance_upper_bound=self._reach)[1]
        found = points < self._tree.n
        self.ignored["off the field"] += int((~found).sum())
        return points, found

    @staticmethod
    def _merge(points: Ints, levels: Floats) -> tuple[Ints, Floats]:
        """One level for each point: the mean of those that fell on it."""
        distinct, which, count = np.unique(points, return_inverse=True, return_counts=True)
        return distinct, totals(which, levels, len(distinct)) / count

    def _on_gaps(self, points: Ints, left: Ends, found: Ends) -> None:
        gap = found.time - left.time
        usable = (gap > 1e-6 * self.lap) & (gap < visits.LONGEST_GAP * self.lap)
        for sensor in self.sensors:
            usable &= ~sensor.may_have_missed(points, left.time, self._time, self.lap)
        self._gaps.append((points[usable], np.array(left)[:, usable], np.array(found)[:, usable]))
        if len(self._gaps) >= 64:  # adding costs a pass over the field, so it is done in batches
            self._add_gaps()

    def _add_gaps(self) -> None:
        if self._gaps:
            points, left, found = (np.hstack(part) for part in zip(*self._gaps, strict=True))
            self._gaps.clear()
            rises = visits.rises(points, Ends(*left), Ends(*found), self.estimate.rate, self.lap)
            self.estimators[READINGS].add(rises)
            self._arrears.add(points, Ends(*left), Ends(*found))

    def _add_events(self, time: float) -> None:
        """Count events by whole laps, since those that robots find come in bursts."""
        estimator = self.estimators[EVENTS]
        watching = self._events.any() or estimator.estimate.seen.any()
        if self._watched_since is None or not watching:
            self._watched_since = time
            self._events[:] = 0  # when they arose is not known
        elif (watched := time - self._watched_since) >= 0.99 * self.lap:
            if self._events.any() or self._is_quiet(watched):
                estimator.add(visits.counts(self._events, watched, self._options.event_size))
            self._watched_since = time
            self._events[:] = 0

    def _is_quiet(self, watched: float) -> bool:
        """Whether no event at all is likelier to be chance than a source that has fallen silent."""
        expected = self.estimators[EVENTS].estimate.rate.sum() * watched / self._options.event_size
        return bool(expected < 10)


def _higher(readings: Estimate, events: Estimate) -> Estimate:
    """Where both kinds of evidence speak of a point, the one that says more."""
    if not (readings.seen.any() and events.seen.any()):
        return events if events.seen.any() else readings
    counted = ~readings.seen | (events.rate > readings.rate)
    rate, error, cautious = (
        np.where(counted, getattr(events, name), getattr(readings, name))
        for name in ("rate", "error", "cautious")
    )
    return Estimate(rate, error, cautious, readings.seen | events.seen)
