"""The travelling salesman's tour, by iterated local search with 2-opt and 3-opt moves."""

from __future__ import annotations

import random
from collections.abc import Iterable

import numpy as np

from persist_ros.model.arrays import Floats

_NEIGHBOURS = 7
_KICK_SPAN = 40  # places within which a kick reorders the tour


def shortest_tour(distances: Floats, kicks: int, rng: random.Random) -> list[int]:
    """A short order in which to visit places that are symmetric `distances` (k, k) apart."""
    if len(distances) < 4:
        return list(range(len(distances)))
    tour = _Tour(distances)
    tour.improve(range(len(distances)))
    for _ in range(kicks if len(distances) > 7 else 0):
        order, position = tour.order[:], tour.position[:]
        added, touched = tour.kick(rng)
        if tour.improve(touched) < added:
            tour.order, tour.position = order, position
    return tour.order


class _Tour:
    def __init__(self, distances: Floats) -> None:
        count = len(distances)
        apart = distances + np.diag(np.full(count, np.inf))
        self._near = np.argsort(apart, axis=1, kind="stable")[:, : min(_NEIGHBOURS, count - 1)]
        self._near = self._near.tolist()
        self._rows = [memoryview(row) for row in np.ascontiguousarray(distances)]
        self._least = 1e-9 * float(np.abs(distances).max())
        self.order, left = [0], np.zeros(count)
        for _ in range(count - 1):
            left[self.order[-1]] = np.inf
            self.order.append(int(np.argmin(distances[self.order[-1]] + left)))
        self.position: list[int] = np.argsort(self.order).tolist()

    def kick(self, rng: random.Random) -> tuple[float, list[int]]:
        """Swap two neighbouring stretches. Returns the length added, and the places touched."""
        order, count, rows = self.order, len(self.order), self._rows
        start = rng.randrange(count)
        cuts = sorted(rng.sample(range(min(_KICK_SPAN, count - 1)), 3))
        a, b, c, d, e, f = (order[(start + cut + k) % count] for cut in cuts for k in (0, 1))
        self._exchange(a, b, e, f)
        self._exchange(a, e, d, c)
        self._exchange(e, c, b, f)
        added = rows[a][d] + rows[e][b] + rows[c][f] - rows[a][b] - rows[c][d] - rows[e][f]
        return added, [a, b, c, d, e, f]

    def improve(self, places: Iterable[int]) -> float:
        """Make the moves that shorten the tour at `places`, and then at those they touch."""
        waiting, gained = dict.fromkeys(places), 0.0
        while waiting:
            place = waiting.popitem()[0]
            found = self._move(place, 1) or self._move(place, -1)
            if found:
                gained += found[0]
                waiting.update(dict.fromkeys(found[1]))
        return gained

    def _move(self, a: int, way: int) -> tuple[float, tuple[int, ...]] | None:
        """Drop the edge from `a` to the next place going `way`, if two or three new edges gain."""
        order, position, rows, near = self.order, self.position, self._rows, self._near
        count, least = len(order), self._least
        b = order[(position[a] + way) % count]
        start = position[b]
        for c in near[b]:
            first = rows[a][b] - rows[b][c]
            if first <= least:
                break
            to_c = (position[c] - start) * way % count
            if to_c == 1 or c == a:
                continue
            d = order[(position[c] - way) % count]
            opened = first + rows[c][d]
            if opened - rows[d][a] > least:
                self._exchange(a, b, d, c)
                return opened - rows[d][a], (a, b, c, d)
            for e in near[d]:  # a second reversal after that one
                second = opened - rows[d][e]
                if second <= least:
                    break
                before_c = (position[e] - start) * way % count < to_c
                f = order[(position[e] + (way if before_c else -way)) % count]
                if e not in (a, c) and f != d and second + rows[e][f] - rows[f][a] > least:
                    self._exchange(a, b, d, c)
                    self._exchange(a, d, f, e)
                    return second + rows[e][f] - rows[f][a], (a, b, c, d, e, f)
            d = order[(position[c] + way) % count]
            for e in near[d]:  # or b to e and f to c change places
                second = first + rows[c][d] - rows[d][e]
                if second <= least:
                    break
                f = order[(position[e] + way) % count]
                gain = second + rows[e][f] - rows[f][a]
                if (position[e] - start) * way % count < to_c and gain > least:
                    self._exchange(a, b, c, d)
                    self._exchange(a, c, f, e)
                    self._exchange(c, e, b, d)
                    return gain, (a, b, c, d, e, f)
        return None

    def _exchange(self, a: int, b: int, c: int, d: int) -> None:
        """Replace the edges a–b and c–d, which run the same way round, by a–c and b–d."""
        order, position, count = self.order, self.position, len(self.order)
        if order[(position[a] + 1) % count] != b:
            a, b, c, d = d, c, b, a
        i, j = position[b], position[c]
        if 2 * ((j - i) % count) > count:
            i, j = position[d], position[a]
        for _ in range(((j - i) % count + 1) // 2):
            order[i], order[j] = order[j], order[i]
            position[order[i]], position[order[j]] = i, j
            i, j = (i + 1) % count, (j - 1) % count
