"""The paper's linear programs written out in full, with nothing clever.

The planner is tested against these, and timed against them in the benchmarks.
"""

from itertools import pairwise

import numpy as np
from scipy.optimize import linprog
from shapely.affinity import rotate, translate
from shapely.geometry import LineString, Polygon

from persist_ros.model.footprint import Disk


def intervals(path, footprint, point):
    """F(q), one segment at a time. An interval over the start of the loop is left as two."""
    pieces = []
    if isinstance(footprint, Disk):
        offsets = point - path.vertices
        along = (offsets * path.tangents).sum(axis=1)
        square = footprint.radius**2 - (offsets**2).sum(axis=1) + along**2
        for i in np.flatnonzero(square > 0):
            low, high = np.clip(along[i] + np.sqrt(square[i]) * np.r_[-1, 1], 0, path.lengths[i])
            pieces.append((path.arcs[i] + low, path.arcs[i] + high))
    else:
        for i, (start, step) in enumerate(zip(path.vertices, path.steps, strict=True)):
            shape = rotate(Polygon(footprint.vertices), path.headings[i], (0, 0), use_radians=True)
            line = LineString([point, point - step])  # the point, as the robot sees it move
            cut = line.intersection(translate(shape, *start))
            for part in getattr(cut, "geoms", [cut]):
                if part.length:
                    ends = np.hypot(*(np.array(part.coords) - point).T)
                    pieces.append((path.arcs[i] + ends.min(), path.arcs[i] + ends.max()))
    merged = []
    for low, high in sorted(piece for piece in pieces if piece[1] > piece[0]):
        if merged and low <= merged[-1][1] + 1e-9 * path.length:
            merged[-1][1] = high
        else:
            merged.append([low, high])
    return merged


class Dense:
    """One robot's rows, over the seconds spent in each of its equal cells."""

    def __init__(self, task, robot):
        self.length = robot.path.length
        self.edges = np.linspace(0, self.length, robot.cells + 1)
        self.production = task.production
        self.consumption = np.broadcast_to(robot.consumption, len(task.points))
        self.low = np.diff(self.edges) / robot.speed.max
        self.high = np.diff(self.edges) / robot.speed.min
        self.intervals = [intervals(robot.path, robot.footprint, point) for point in task.points]
        for own in self.intervals:
            if len(own) > 1 and own[0][0] < 1e-9 and own[-1][1] > self.length * (1 - 1e-12):
                own[0][0] = own.pop()[0] - self.length
        self.cover = np.array(
            [sum((self.between(*span) for span in own), 0 * self.low) for own in self.intervals]
        )
        self.served = self.cover.any(axis=1)

    def between(self, begin, end):
        """The share of each cell that lies between two arc lengths."""

        def upto(arc):
            laps, arc = divmod(arc, self.length)
            return laps + np.clip((arc - self.edges[:-1]) / np.diff(self.edges), 0, 1)

        return upto(end) - upto(begin)

    def windows(self, point):
        """X_{k,b} for every k and b."""
        own = self.intervals[point]
        twice = own + [[x + self.length, y + self.length] for x, y in own]
        for first in range(len(own)):
            consumed = 0 * self.low
            for _, (x, y) in pairwise(twice[first : first + len(own) + 1]):
                yield self.production[point] * self.between(twice[first][1], x) - consumed
                consumed = consumed + self.consumption[point] * self.between(x, y)

    def peak_rows(self, reserve):
        windows = np.array([row for i in np.flatnonzero(self.served) for row in self.windows(i)])
        stable = (1 + reserve) * self.production[:, None] - self.consumption[:, None] * self.cover
        stable = stable[self.served]
        return np.block([[windows, -np.ones((len(windows), 1))], [stable, 0 * stable[:, :1]]])

    def minimise(self, rows):
        bounds = [*zip(self.low, self.high, strict=True), (None, None)]
        return _minimise_last(rows, np.zeros(len(rows)), bounds)

    def peak(self, reserve):
        """The least peak, or None if the task is infeasible."""
        return self.minimise(self.peak_rows(reserve))

    def margin(self):
        rows = ((self.production / self.consumption)[:, None] - self.cover)[self.served]
        return -self.minimise(np.c_[rows, -np.ones(len(rows))])


def tolerance(task):
    """The optimum of the team LP: the greatest error that can be added to the production."""
    robots = [Dense(task, robot) for robot in task.robots]
    served = np.any([robot.served for robot in robots], axis=0)
    starts = np.cumsum([0] + [len(robot.low) for robot in robots])
    width = starts[-1] + len(robots) + 1
    stable, sums, limits = np.zeros((served.sum(), width)), np.zeros((len(robots), width)), []
    stable[:, -1] = -1
    for r, robot in enumerate(robots):
        own = slice(starts[r], starts[r + 1])
        stable[:, own] = -(robot.consumption[:, None] * robot.cover)[served]
        sums[r, own] = 1
        for sign, times in ((-1, robot.low), (1, robot.high)):
            rows = np.zeros((len(times), width))
            rows[:, own], rows[:, starts[-1] + r] = sign * np.eye(len(times)), -sign * times
            limits.append(rows)
    rows = np.vstack([stable, *limits])
    limit = np.r_[-task.production[served], np.zeros(len(rows) - len(stable))]
    bounds = [(0, None)] * (width - 1) + [(None, None)]
    return -_minimise_last(rows, limit, bounds, A_eq=sums, b_eq=np.ones(len(robots)))


def _minimise_last(rows, limits, bounds, **equalities):
    cost = np.r_[np.zeros(len(bounds) - 1), 1]
    result = linprog(cost, rows, limits, bounds=bounds, method="highs", **equalities)
    assert result.status in (0, 2), result.message
    return result.fun if result.success else None
