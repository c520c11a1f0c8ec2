"""Following the visits to every point as readings come in, in a fixed amount of memory."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from persist_ros.learning import visits
from persist_ros.learning.visits import KEPT, Ends
from persist_ros.model.arrays import Floats, Ints

Report = Callable[[Ints, Ends, Ends], None]  # points, what a visit left, what the next found

_PATIENCE = 3  # intervals for which another robot's readings may trail
_FLOOR_GAIN = 0.2  # the weight of each batch of visits in the sensor's reading for zero
_CLEARED = 0.05  # of the level on arrival


class Tracker:
    """Keeps the ends of each of `count` points' visit, and `report`s the gaps between visits."""

    def __init__(self, count: int, report: Report) -> None:
        self._report = report
        self._floor = 0.0  # the level under which a reading may be noise about zero
        self.last = np.full(count, -np.inf)  # when each point was last read
        self._readings = np.zeros(count, dtype=np.intp)  # in the visit under way
        # (count, KEPT, 2) times and levels: the visit's first readings, and a ring of its last.
        self._head, self._ring = np.zeros((2, count, KEPT, 2))
        self._fall, self._interval, self._consumed = np.zeros((3, count))
        self._left = np.full((len(Ends._fields), count), np.nan)

    def read(
        self,
        time: float,
        points: Ints,
        levels: Floats,
        consumption: Floats,
        fall: Floats,
        interval: float,
    ) -> None:
        """Take the `levels` at distinct `points`, where the `consumption` makes them `fall`.

        The sensor reads every `interval` seconds; 0 means that it reads on arrival, and
        perhaps again on leaving.
        """
        pause = visits.PAUSE * np.maximum(self._interval[points], interval)
        back = points[(time - self.last[points] > pause) & (self._readings[points] > 0)]
        if len(back):  # closing many visits costs little more than closing one
            self._close(np.union1d(back, self._over(time - _PATIENCE * interval, interval)))
        if not interval:
            leaving = levels < _CLEARED * self._head[points, 0, 1]
            self._leave(time, points[leaving])
            points, levels, consumption, fall = (
                values[~leaving] for values in (points, levels, consumption, fall)
            )
        count = self._readings[points]
        rows = np.column_stack([np.full(len(points), time), levels])
        early, fresh = count < KEPT, count == 0
        self._head[points[early], count[early]] = rows[early]
        self._ring[points, count % KEPT] = rows
        self._fall[points[fresh]] = fall[fresh]
        self._interval[points] = np.maximum(self._interval[points] * ~fresh, interval)
        self._consumed[points] = self._consumed[points] * ~fresh + consumption * interval
        self._readings[points], self.last[points] = count + 1, time

    def lose(self, points: Ints) -> None:
        """Note that `points` were visited, but that nothing is known of their level."""
        self._readings[points], self._left[:, points] = 0, np.nan

    def close_before(self, time: float) -> None:
        """End the visits that were over by `time`."""
        self._close(self._over(time, 0.0))

    def _over(self, time: float, interval: float) -> Ints:
        pause = visits.PAUSE * np.maximum(self._interval, interval)
        return np.flatnonzero((time - self.last > pause) & (self._readings > 0))

    def _leave(self, time: float, points: Ints) -> None:
        """A sensor that reads on arrival has read again on leaving, and found `points` clear."""
        self._left[0, points] = self.last[points] = time
        self._head[points, 0, 1] = 0.0

    def _close(self, points: Ints) -> None:
        if not len(points):
            return
        count, fall, late = self._readings[points, None], self._fall[points], self._interval[points]
        head = self._head[points]
        tail = self._ring[points[:, None], (count - 1 - np.arange(KEPT)) % KEPT]
        unused = np.arange(KEPT) >= count
        head[unused] = tail[unused] = np.nan
        # A level that stood still to the end of a visit is what the sensor reads at a clear point.
        rests = np.abs(tail[:, 0, 1])[np.abs(tail[:, 2, 1]) < fall * late / 2]
        if len(rests):
            self._floor += _FLOOR_GAIN * (2 * float(np.median(rests)) - self._floor)
        found = visits.arrivals(head[..., 0], head[..., 1], fall, late, self._floor)
        removed = self._consumed[points]
        left = visits.departures(tail[..., 0], tail[..., 1], fall, late, removed)
        before = Ends(*self._left[:, points])
        self._left[:, points] = np.where(late > 0, left, visits.cleared(found, fall))
        self._readings[points] = 0
        self._report(points, before, found)
