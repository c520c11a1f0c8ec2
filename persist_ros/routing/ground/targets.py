"""What straight legs do to the field, in a form that is quick to join end to end.

A point's level is the most that production has exceeded consumption over any window of time that
ends now. Four numbers for each point sum up a stretch of the route for that purpose, and those of
two stretches give those of both, so a change to a few legs is scored without visiting the rest.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.footprint import Disk, Footprint
from persist_ros.routing.ground.places import Places
from persist_ros.routing.ground.views import Views

_ZERO = np.float32(0)
_LOOKS = 14  # places, at most, from which a leg looks for each point
_ORDINALS = np.arange(1, _LOOKS + 1, dtype=np.uint8)[:, None]
_FLOAT_ORDINALS = _ORDINALS.astype(np.float32)  # a product of mixed types is slow


class Balance(NamedTuple):
    """The greatest excess of production over consumption at each point, in a stretch of time.

    `whole` is for all of it, `head` for a window that opens with it, `tail` for one that closes
    with it, and `worst` for any window within it.
    """

    whole: Floats
    head: Floats
    tail: Floats
    worst: Floats

    def then(self, after: Balance) -> Balance:
        """This stretch followed by another."""
        whole, head, tail, worst = self
        return Balance(
            whole + after.whole,
            np.maximum(head, whole + after.head),
            np.maximum(after.tail, tail + after.whole),
            np.maximum(np.maximum(worst, after.worst), tail + after.head),
        )

    def backwards(self) -> Balance:
        """The stretch driven the other way."""
        return Balance(self.whole, self.tail, self.head, self.worst)

    def select(self, chosen: Ints) -> Balance:
        """The balance at some of the points."""
        return Balance(*(part[chosen] for part in self))

    def peaks(self) -> Floats:
        """Each point's peak if the stretch is a whole lap, and the point is stable."""
        return np.maximum(self.worst, self.tail + self.head)


@dataclass(frozen=True, eq=False)
class Targets:
    """The points by which one robot's route is scored; the arrays are (m,).

    The footprint must cover each by `margin` metres. `spots` are places on the floor from which
    it does. `keys` lead into `views`, if walls block the footprint.
    """

    footprint: Footprint
    views: Views | None
    index: Ints
    places: Places
    production: Floats
    consumption: Floats
    margin: Floats
    spots: Places
    keys: Ints

    def select(self, chosen: Ints) -> Targets:
        """Some of the targets."""
        return replace(self, **{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def joined(self, more: Targets) -> Targets:
        """These targets and `more`."""
        arrays: dict[str, Any] = {
            name: np.append(getattr(self, name), getattr(more, name)) for name in _ARRAYS
        }
        return replace(self, **arrays)

    def balance(self, start: complex, end: complex, speed: float) -> Balance:
        """The balance of a straight leg."""
        origin, x, y, production, consumption = self._compact
        length = abs(end - start)
        heading = (end - start) / length if length else 1 + 0j
        dx, dy = x - (start - origin).real, y - (start - origin).imag
        along = dx * heading.real + dy * heading.imag
        rear, front = self._chord(dy * heading.real - dx * heading.imag)
        enter = np.minimum(np.maximum(along - front, _ZERO), length)
        leave = np.maximum(np.minimum(along - rear, length), enter)
        covered = leave - enter
        if self.views:
            self._hide(start, heading, length, enter, leave, covered)
        growth = production * (1 / speed)
        whole = growth * length - consumption * (covered * (1 / speed))
        head = np.maximum(growth * enter, whole)
        tail = np.maximum(growth * (length - leave), whole)
        return Balance(whole, head, tail, np.maximum(head, tail))

    def _chord(self, across: Floats) -> tuple[Floats, Floats]:
        """The rear and front of the footprint on the line that passes each point."""
        if isinstance(self.footprint, Disk):
            half = np.sqrt(np.maximum(self._squares - across * across, _ZERO))
            return -half, half
        rear, front = np.zeros_like(across), np.zeros_like(across)
        near = np.flatnonzero(np.abs(across) < self.footprint.reach)
        margin = self.margin[near]
        middle = self.footprint.outline[:, 1].mean()
        rears, fronts = self.footprint.chords(
            across[near] + np.copysign(margin, across[near] - middle)
        )
        rear[near] = rears[:, 0] + margin
        front[near] = rears[:, 0] + (fronts - rears).sum(axis=1) - margin
        return rear, front

    def _hide(
        self, start: complex, heading: complex, length: float,
        enter: Floats, leave: Floats, covered: Floats,
    ) -> None:  # fmt: skip
        """Cut each point's stretch of the leg down to where it is in sight."""
        assert self.views
        near = covered.nonzero()[0]
        if not len(near):
            return
        count = int(2 * length / self.views.step) + 1
        cells = self.views.cell(start + (np.arange(count) + 0.5) * (length / count * heading))
        looks = min(count // 2 + 1, _LOOKS)
        ordinals = _ORDINALS[:looks]
        first, step = enter[near], covered[near] * (1 / looks)
        scale = count / length if length else 0.0
        along = (first - step / 2) * scale + _FLOAT_ORDINALS[:looks] * (step * scale)
        entries = cells.take(along.astype(np.intp), mode="clip") + self.keys[near]
        seen = self.views.table.take(entries, mode="clip").view(np.uint8)
        covered[near] = seen.sum(axis=0, dtype=np.uint8) * step
        enter[near] = first + (looks - (seen * ordinals[::-1]).max(axis=0)) * step
        leave[near] = first + (seen * ordinals).max(axis=0) * step

    @cached_property
    def _squares(self) -> Floats:
        return (np.maximum(self.footprint.reach - self.margin, 0) ** 2).astype(np.float32)

    @cached_property
    def _compact(self) -> tuple[complex, Any, Any, Any, Any]:
        """Single precision halves the time, and is enough about an origin among the points."""
        origin = self.places.item(0)
        local = self.places - origin
        arrays = (local.real, local.imag, self.production, self.consumption)
        x, y, production, consumption = (array.astype(np.float32) for array in arrays)
        return origin, x, y, production, consumption


_ARRAYS = ("index", "places", "production", "consumption", "margin", "spots", "keys")
