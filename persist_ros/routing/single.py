"""One robot's route for its share of the points: drafted, annealed, checked exactly and mended."""

from __future__ import annotations

import contextlib
import math
import random
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Ints
from persist_ros.model.errors import InfeasibleError
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.routing.draft.drafts import Drafter
from persist_ros.routing.draft.ordering import connect
from persist_ros.routing.exact import Driven, drive
from persist_ros.routing.ground.legs import Leg, fold, legs_through
from persist_ros.routing.ground.places import Line, to_places
from persist_ros.routing.ground.scout import Scout
from persist_ros.routing.ground.targets import Targets
from persist_ros.routing.ground.turns import Turns
from persist_ros.routing.search.budget import Budget
from persist_ros.routing.search.mending import add_spurs, tighten, with_spur
from persist_ros.routing.search.setting import Cooling, Search
from persist_ros.routing.search.stretches import MOST_LEGS, anneal

_STEPS_A_LEG = 350  # of the draft, where the rates are even
_STEPS = (4000, 60_000)  # the fewest and the most, at an effort of 1
_STEPS_A_LANE = 40  # lanes are nearly right as they are drafted
_LONG_LEG = 10  # reaches
_STEPS_A_MISS = 800
_UNEVEN = 1.5  # the highest rate over a low one, above which busy points are heeded
_KICKS = 10
_HOT, _WARM, _COLD = 0.12, 0.02, 0.002  # heats, in reaches of driving
_LEAST_PASS = 0.05  # reaches for which any point must be covered in a lap, however fast it clears
_MENDINGS = 4
_OVERLOADED = 0.05  # share of the points; if more are starved, the fault is not in the route
_SPARED = 0.005  # share of the points that lanes may miss under `trim`, once they have been mended
_GRAZED = 0.25  # share of the footprint's reach; under `trim`, a point with less is not sought out


class Router:
    """Designs the route of `robot`, which is to serve the points `index` of `task`."""

    def __init__(self, task: Task, robot: Robot, scout: Scout, index: Ints, budget: Budget) -> None:
        self._task, self._robot, self._scout, self._index = task, robot, scout, index
        self._budget, self._effort = budget, task.design.effort
        rng, turns = random.Random(task.design.seed), Turns(robot, scout.floor)
        pins = scout.floor.nearest(to_places(pinned_places(robot))).tolist()
        reserve = task.wanted_reserve
        self._drafter = Drafter(scout, robot, turns, pins, _KICKS * min(self._effort, 10), rng)
        self._targets = scout.targets(robot, *scout.thin(index))
        self._lanes = self._drafter.suits_lanes(self._targets)
        self._drafted = self._targets
        if self._lanes:  # these keep to their lines, so they are laid for every point and no margin
            self._drafted = scout.targets(robot, index, np.zeros(len(index)))
            self._targets = replace(self._targets, margin=0 * self._targets.margin)
        self._search = Search(
            robot, scout.roadmap, turns, reserve, set(pins), rng, budget, self._lanes
        )
        self._legs = self._draft(pins)

    @property
    def servable(self) -> int:
        """How many of the points that stand for its share the robot can serve."""
        return len(self._targets.index)

    def estimate(self) -> float:
        """About the peak that the route will have, for comparing one share with another."""
        if not self.servable:
            return 0.0
        steps = 0 if self._lanes else min(30 * len(self._legs), 2000)
        return self._search.estimate(self._targets, self._anneal(self._legs, steps, _WARM, _COLD))

    def design(self, share: float = 1.0) -> Driven:
        """The route. `share` scales the most steps that the search may take."""
        self._budget.begin(f"drafting the route of {self._robot.name}", 0)
        self._legs = legs = self._with_trips(self._legs)
        steps = self._steps(share)
        self._budget.begin(f"designing the route of {self._robot.name}", int(steps * self._effort))
        if not self._lanes:
            legs, steps = self._anneal(legs, steps * 2 // 3, _HOT, _WARM), steps // 3
            with contextlib.suppress(InfeasibleError):  # it need not be drivable yet
                legs = self._mend(legs, self._check(legs)[1], last=False)
        legs = self._anneal(legs, steps, 2 * _COLD if self._lanes else _WARM, _COLD)
        best, missed = self._check(legs)
        fewest = len(missed)
        spared = 0.0
        for left in reversed(range(_MENDINGS)):
            if fewest <= spared:
                break
            if self._lanes and self._task.trim:  # slow to lay, and corners always cut off a few
                spared = _SPARED * len(self._index)
            mended = self._mend(legs, missed, last=not left)
            near = self._scout.nearest[self._scout.thin(missed)[0]].tolist()
            few = min(steps // 3, _STEPS_A_MISS * len(near))
            mended = self._anneal(mended, few, _WARM / 2, _COLD, near)
            with contextlib.suppress(InfeasibleError):
                (driven, missed), legs = self._check(mended), mended
                if len(missed) < fewest:
                    best, fewest = driven, len(missed)
        return best

    def _steps(self, share: float) -> int:
        count, (fewest, most) = len(self._legs), _STEPS
        if self._lanes:
            return int(min(_STEPS_A_LANE * count, most * share))
        if self._targets.views and self._unevenness() > _UNEVEN:
            most //= 2  # the legs are then long, and each is slow to score
        # A footprint that is tiny beside the legs leaves little to gain over the tour.
        leg = sum(abs(leg.end - leg.start) for leg in self._legs) / count
        freedom = min(_LONG_LEG * self._scout.footprint.reach / leg, 1.0)
        steps = _STEPS_A_LEG * count * self._unevenness() * freedom
        return int(min(max(steps, fewest), most * share))

    def _check(self, legs: list[Leg]) -> tuple[Driven, Ints]:
        """What the planner makes of `legs`, and the points missed that are worth a detour."""
        driven = drive(self._task, self._robot, [leg.start for leg in legs])
        starved = np.intersect1d(np.setdiff1d(driven.served, driven.sustained), self._index)
        if len(starved) > _OVERLOADED * len(self._index):
            starved = starved[:0]
        missed = np.union1d(np.setdiff1d(self._index, driven.served), starved)
        return driven, self._sought(missed)

    def _draft(self, pins: Line) -> list[Leg]:
        if not self.servable:
            places = self._scout.floor.places
            return self._closed(
                connect(pins or [places.item(len(places) // 2)], self._scout.roadmap)
            )
        plain = self._drafter.plain(self._drafted, self._lanes)
        legs = self._closed(plain)
        self._lap = sum(leg.seconds for leg in legs)
        self._targets = self._tempered(self._targets)
        return self._with_spurs(legs)

    def _with_trips(self, legs: list[Leg]) -> list[Leg]:
        """The draft, cut into trips that return to the busy points if that should gain."""
        if self._unevenness() <= _UNEVEN:
            return legs
        targets, search = self._targets, self._search
        annealed = not self._lanes and len(legs) <= MOST_LEGS * 2 // 3 and self._effort > 0
        if annealed:  # pull the tour taut first, as if the rates were even, so that trips are few
            even = replace(
                targets,
                production=np.ones(len(targets.index)),
                consumption=targets.consumption / targets.production,
            )
            steps = math.ceil(_STEPS_A_LEG / 4 * len(legs) * min(self._effort, 1))
            legs = anneal(search, even, legs, steps, Cooling(_HOT / 2, _WARM / 2))
        busy = self._drafter.busy(self._drafted, self._lanes, [leg.start for leg in legs], annealed)
        if not busy or search.budget.expired:
            return legs
        trips = self._with_spurs(self._closed(busy))
        better = annealed or search.estimate(targets, trips) < search.estimate(targets, legs)
        return trips if better else legs

    def _closed(self, route: Line) -> list[Leg]:
        """The legs of a route. One of a single place becomes a short way there and back."""
        speed, roadmap = self._robot.speed.max, self._scout.roadmap
        if len(set(route)) == 1:
            apart = np.abs(roadmap.floor.places - route[0])
            other = roadmap.floor.places.item(
                np.argmin(
                    np.where(apart > 0, np.abs(apart - self._scout.footprint.reach / 4), 1e99)
                )
            )
            way = roadmap.way(route[0], other)
            route = [route[0], *way, other, *way[::-1]]
        return legs_through([*route, route[0]], speed)

    def _tempered(self, targets: Targets) -> Targets:
        """With no consumption so high that the merest graze would serve a point."""
        least = _LEAST_PASS * self._scout.footprint.reach / self._robot.speed.max
        highest = targets.production * max(self._lap / least, 10.0)
        return replace(targets, consumption=np.minimum(targets.consumption, highest))

    def _unevenness(self) -> float:
        """How many times more the search has to do, since busy points call for more legs."""
        rates = self._targets.production
        return min(float(rates.max() / np.quantile(rates, 0.25)), 16.0) if len(rates) else 1.0

    def _anneal(
        self, legs: list[Leg], steps: int, first: float, last: float, near: Sequence[complex] = ()
    ) -> list[Leg]:
        steps = math.ceil(steps * self._effort)
        if not steps or not self.servable:
            return legs
        return anneal(self._search, self._targets, legs, steps, Cooling(first, last, near))

    def _sought(self, index: Ints) -> Ints:
        """Those of some points that are worth a detour."""
        scout = self._scout
        if self._task.trim:
            depth = 1 - np.abs(scout.nearest[index] - scout.places[index]) / scout.footprint.reach
            return index[scout.plain[index] & (depth > _GRAZED)]
        return index[~np.isnan(scout.glimpses(index))]

    def _with_spurs(self, legs: list[Leg]) -> list[Leg]:
        """With a spur to each target that the legs seem to miss."""
        targets, seconds = self._targets, sum(leg.seconds for leg in legs)
        missed = fold(legs, targets).whole > targets.production * seconds * (1 - 1e-4)
        missed &= np.isin(targets.index, self._sought(targets.index[missed]))
        return add_spurs(legs, targets.select(np.flatnonzero(missed)), self._search)

    def _mend(self, legs: list[Leg], missed: Ints, last: bool) -> list[Leg]:
        """Make the search see that points were `missed`; failing that, pin a place for each."""
        scout, stubborn = self._scout, missed
        if self.servable and len(missed) and not last:
            new = np.setdiff1d(missed, self._targets.index)
            self._targets = tighten(self._targets, missed, legs, scout)
            more = scout.targets(self._robot, *scout.thin(new))
            self._targets = self._targets.joined(self._tempered(more))
            legs = self._with_spurs(legs)
            stubborn = np.setdiff1d(new, scout.targets(self._robot, new, np.zeros(len(new))).index)
            stubborn = stubborn[:0] if self._task.trim else stubborn
        for place in np.unique(scout.glimpses(scout.thin(stubborn)[0])).tolist():
            if place not in self._search.pins:
                self._search.pins.add(place)
                legs = with_spur(legs, place, self._search)[0]
        return legs


def pinned_places(robot: Robot) -> list[tuple[float, float]]:
    """The places that a robot's route must pass."""
    return [*robot.via, *((stop.x, stop.y) for stop in robot.stops)]
