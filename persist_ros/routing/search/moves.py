"""The changes that the search tries on a route."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from persist_ros.model.robot import Speed
from persist_ros.routing.ground.legs import Leg, legs_through
from persist_ros.routing.ground.roadmap import Roadmap

_LANE = 6  # reaches, from which a leg counts as a lane
WINDOW = 5  # legs in which the changes of one round begin


class Span(NamedTuple):
    """Legs `first` to before `last` of the present route, perhaps driven `backwards`."""

    first: int
    last: int
    backwards: bool = False


Proposal = list[Span | Leg]


class Moves:
    """Proposes routes like `legs`. Each change begins within the first `window` of them.

    `pins` are vertices that must stay, and `wanted` gives a place that the route should pass.
    With `lanes`, long legs keep to their lines, so that they stay parallel.
    """

    def __init__(
        self,
        roadmap: Roadmap,
        speed: Speed,
        reach: float,
        pins: set[complex],
        wanted: Callable[[], complex],
        rng: random.Random,
        lanes: bool,
    ) -> None:
        self._roadmap, self._speed, self._reach = roadmap, speed, reach
        self._pins, self._wanted, self._rng = pins, wanted, rng
        self._lane = _LANE * reach if lanes else math.inf
        self.legs: list[Leg] = []
        self.window = 0
        self.allowance = math.inf  # metres that a change may add, and still be worth scoring
        weights = {
            self._nudge: 6, self._slide: 3, self._shift: 2, self._split: 2, self._drop: 2,
            self._merge: 1, self._pace: 1, self._visit: 2, self._reverse: 3, self._relocate: 2,
        }  # fmt: skip
        if lanes:
            weights |= {self._drop: 5, self._merge: 4, self._visit: 0, self._pace: 0}
        self._kinds = [kind for kind, weight in weights.items() for _ in range(weight)]

    def propose(self) -> Proposal | None:
        """A changed route, or None if the change that was drawn cannot be made."""
        return self._rng.choice(self._kinds)(self._rng.randrange(self.window))

    def _nudge(self, i: int) -> Proposal | None:
        """Move the vertex after leg `i`."""
        return self._redraw(i, 2, [self.legs[i].end + self._jolt()])

    def _slide(self, i: int) -> Proposal | None:
        """Move it along one of its legs, which then covers nearly what it did."""
        leg = self.legs[(i + self._rng.randrange(2)) % len(self.legs)]
        if leg.fixed:
            return None
        along = (leg.end - leg.start) / abs(leg.end - leg.start)
        return self._redraw(i, 2, [self.legs[i].end + along * self._jolt().real])

    def _shift(self, i: int) -> Proposal | None:
        """Move the leg after leg `i`."""
        leg, jolt = self.legs[(i + 1) % len(self.legs)], self._jolt()
        return self._redraw(i, 3, [leg.start + jolt, leg.end + jolt])

    def _split(self, i: int) -> Proposal | None:
        leg = self.legs[i]
        place = leg.start + self._rng.uniform(0.1, 0.9) * (leg.end - leg.start) + self._jolt()
        return self._redraw(i, 1, [place])

    def _drop(self, i: int) -> Proposal | None:
        count = self._rng.choice((2, 2, 2, 3, 4))
        if i + count > self.window or not self._free(i, i + count):
            return None
        between = self._roadmap.way(self.legs[i].start, self.legs[i + count - 1].end)
        return self._redraw(i, count, between) if len(between) < count else None

    def _merge(self, i: int) -> Proposal | None:
        """Put one vertex for the two of the leg after leg `i`."""
        leg = self.legs[(i + 1) % len(self.legs)]
        place = leg.start + self._rng.random() * (leg.end - leg.start) + self._jolt()
        return self._redraw(i, 3, [place])

    def _pace(self, i: int) -> Proposal | None:
        leg = self.legs[i]
        speed = leg.speed * math.exp(self._rng.gauss(0.1, 0.4))
        speed = min(max(speed, self._speed.min), self._speed.max)
        if leg.fixed or speed == leg.speed:
            return None
        return [Span(0, i), Leg(leg.start, leg.end, speed), Span(i + 1, len(self.legs))]

    def _visit(self, i: int) -> Proposal | None:
        """Go part or all of the way to a wanted place, in place of a leg or two."""
        count = self._rng.choice((1, 1, 2))
        if i + count > self.window or not self._free(i, i + count):
            return None
        start, end = self.legs[i].start, self.legs[i + count - 1].end
        place = min((self._wanted(), self._wanted()), key=lambda p: abs(p - start) + abs(p - end))
        back = (start + end) / 2 - place
        place += back * min(self._rng.random() * self._reach / (abs(back) + 1e-9), 1.0)
        old = sum(abs(leg.end - leg.start) for leg in self.legs[i : i + count])
        if abs(place - start) + abs(place - end) - old > self.allowance:
            return None
        if not self._roadmap.floor.clear(place, place):
            return None
        new = self._link(start, place) + self._link(place, end)
        return [Span(0, i), *new, Span(i + count, len(self.legs))]

    def _reverse(self, i: int) -> Proposal | None:
        """Drive the stretch between leg `i` and another the other way (2-opt)."""
        leg, j = self.legs[i], self._partner(self.legs[i].start, self.legs[i].end, i + 1)
        if j is None or leg.fixed:
            return None
        other = self.legs[j]
        if self._too_long([leg, other], leg.start - other.start, leg.end - other.end):
            return None
        return [
            Span(0, i),
            *self._link(leg.start, other.start),
            Span(i + 1, j, backwards=True),
            *self._link(leg.end, other.end),
            Span(j + 1, len(self.legs)),
        ]

    def _relocate(self, i: int) -> Proposal | None:
        """Move the few vertices after leg `i` into another leg (Or-opt)."""
        last = self._rng.randint(i + 1, max(self.window - 1, i + 1))
        if last >= len(self.legs) or self.legs[i].fixed or self.legs[last].fixed:
            return None
        first, final = self.legs[i].end, self.legs[last].start
        j = self._partner(first, final, last)
        if j is None:
            return None
        other, backwards = self.legs[j], self._rng.random() < 0.5
        if backwards:
            first, final = final, first
        old, gap = [self.legs[i], self.legs[last], other], self.legs[i].start - self.legs[last].end
        if self._too_long(old, gap, other.start - first, final - other.end):
            return None
        return [
            Span(0, i),
            *self._link(self.legs[i].start, self.legs[last].end),
            Span(last + 1, j),
            *self._link(other.start, first),
            Span(i + 1, last, backwards),
            *self._link(final, other.end),
            Span(j + 1, len(self.legs)),
        ]

    def _partner(self, start: complex, end: complex, after: int) -> int | None:
        """A leg beyond `after` whose ends are near `start` and `end`: the best of a few."""
        legs = self.legs
        if after + 1 >= len(legs):
            return None
        drawn = self._rng.choices(range(after + 1, len(legs)), k=1 + len(legs) // 5)
        j = min(drawn, key=lambda k: abs(legs[k].start - start) + abs(legs[k].end - end))
        return None if legs[j].fixed else j

    def _too_long(self, old: list[Leg], *new: complex) -> bool:
        """Whether even straight `new` steps would add too much, which saves finding their ways."""
        return sum(map(abs, new)) - sum(abs(leg.end - leg.start) for leg in old) > self.allowance

    def _redraw(self, i: int, count: int, between: list[complex]) -> Proposal | None:
        """Replace `count` legs from `i` by straight ones through `between`."""
        if i + count > self.window or not self._free(i, i + count):
            return None
        old = self.legs[i : i + count]
        line = [old[0].start, *between, old[-1].end]
        if not all(_keeps_line(leg, line) for leg in old if abs(leg.end - leg.start) > self._lane):
            return None
        new: Proposal = []
        for k, (start, end) in enumerate(pairwise(line)):
            if start == end or not self._roadmap.floor.clear(start, end):
                return None
            new.append(Leg(start, end, old[min(k, count - 1)].speed))
        return [Span(0, i), *new, Span(i + count, len(self.legs))]

    def _free(self, first: int, last: int) -> bool:
        """Whether these legs may go, with the vertices between them."""
        legs = self.legs[first:last]
        return not any(leg.fixed for leg in legs) and self._pins.isdisjoint(
            leg.start for leg in legs[1:]
        )

    def _link(self, start: complex, end: complex) -> list[Leg]:
        return legs_through([start, *self._roadmap.way(start, end), end], self._speed.max)

    def _jolt(self) -> complex:
        """A step in any direction, of a fiftieth of the footprint's reach to one and a half."""
        size = 1.5 * self._reach * 75 ** -self._rng.random()
        return cmath.rect(size, math.tau * self._rng.random())


def _keeps_line(leg: Leg, line: list[complex]) -> bool:
    """Whether two vertices of `line` lie in line with `leg`."""
    return sum(abs(((place - leg.start) / (leg.end - leg.start)).imag) < 1e-6 for place in line) > 1
