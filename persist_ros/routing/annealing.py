"""Simulated annealing of one route, for the lowest peak."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.robot import Robot
from persist_ros.routing.budget import Budget
from persist_ros.routing.legs import Balance, Leg, Targets, fold
from persist_ros.routing.moves import WINDOW, Moves, Proposal, Span
from persist_ros.routing.norm import Norm
from persist_ros.routing.roadmap import Roadmap
from persist_ros.routing.turns import Turns

_ROUND = 40  # steps before the window moves on
_SQUARINGS = ((0.04, 4), (0.01, 5), (0.0, 6))  # by heat, the norm's power: from 16 to 64
_RECALIBRATE = 50  # rounds
_LEEWAY = 0.2  # share of the lap beyond the highest points' gap that one change may add
_LAP_WEIGHT = 0.03  # of the lap's logarithm, which keeps stretches that set no peak short
MOST_LEGS = 120  # a longer route is annealed a stretch at a time
_STRETCH = 40
_WITNESSES = 100  # the highest points, which every stretch must answer to
_LOST = 8.0  # reaches of driving that the search will spend to keep one point stable


class Cooling(NamedTuple):
    """The `first` and `last` heat of a search, which mostly works `near` some places if any.

    At a heat of h it takes changes that cost about h reaches of driving between two visits.
    """

    first: float
    last: float
    near: Sequence[complex] = ()
    every_gap: bool = False


@dataclass(frozen=True, eq=False)
class Search:
    """What stays the same while one robot's route is annealed. `pins` are vertices to keep."""

    robot: Robot
    roadmap: Roadmap
    turns: Turns
    reserve: float
    pins: set[complex]
    rng: random.Random
    budget: Budget
    lanes: bool

    def shortage(self, targets: Targets, balance: Balance, seconds: float) -> Floats:
        """For each point, the share of its production and reserve that a lap leaves."""
        return np.maximum(balance.whole / (targets.production * seconds) + self.reserve, 0.0)

    def slowing(self, legs: list[Leg], seconds: float) -> float:
        """The lap's time with its turns, stops and waits, over its `seconds` of driving."""
        standing = self.robot.waits + sum(stop.seconds for stop in self.robot.stops)
        return 1 + (self.turns.total(legs) + standing) / seconds

    def estimate(self, targets: Targets, legs: list[Leg]) -> float:
        """About the peak of `legs`, made larger if they leave points unstable."""
        balance, seconds = fold(legs, targets), sum(leg.seconds for leg in legs)
        short = float(self.shortage(targets, balance, seconds).mean())
        return float(balance.peaks().max()) * self.slowing(legs, seconds) * (1 + 10 * short)

    def anneal(self, targets: Targets, legs: list[Leg], steps: int, cooling: Cooling) -> list[Leg]:
        """A better route after `steps` steps."""
        if len(legs) <= MOST_LEGS:
            fresh = [Leg(leg.start, leg.end, leg.speed) for leg in legs]
            return _Annealer(self, targets, fresh).run(steps, cooling)
        count = math.ceil(len(legs) / _STRETCH)
        sizes = np.diff(np.linspace(0, len(legs), count + 1).astype(int))
        starts, peaks = np.array([leg.start for leg in legs]), fold(legs, targets).peaks()
        owner = np.repeat(np.arange(count), sizes)
        homes = [owner[np.argmin(np.abs(starts - place))] for place in cooling.near]
        for k, size in enumerate(sizes.tolist()):
            stretch, rest = legs[:size], legs[size:]
            near = [place for place, home in zip(cooling.near, homes, strict=True) if home == k]
            share = steps * len(near) // len(homes) if homes else steps // count
            if share and not self.budget.expired:
                own = cooling._replace(near=near)
                stretch = self._anneal_stretch(targets, peaks, stretch, rest, share, own)
            legs = rest + stretch
        return legs

    def _anneal_stretch(
        self, targets: Targets, peaks: Floats,
        stretch: list[Leg], rest: list[Leg], steps: int, cooling: Cooling,
    ) -> list[Leg]:  # fmt: skip
        seconds = sum(leg.seconds for leg in stretch)
        touched = fold(stretch, targets).whole < targets.production * seconds * (1 - 1e-4)
        touched[np.argsort(-peaks, kind="stable")[:_WITNESSES]] = True
        near = targets.select(np.flatnonzero(touched))
        others = Leg.standing_for(rest, near)
        fresh = [Leg(leg.start, leg.end, leg.speed) for leg in stretch]
        found = _Annealer(self, near, [*fresh, others]).run(steps, cooling)
        at = next(k for k, leg in enumerate(found) if leg.fixed)
        stretch = found[at + 1 :] + found[:at]
        if found[at].start == others.start:
            return stretch
        return [leg.backwards() for leg in reversed(stretch)]


class _Annealer:
    def __init__(self, search: Search, targets: Targets, legs: list[Leg]) -> None:
        self._search, self._targets, self._rng = search, targets, search.rng
        robot = search.robot
        self._moves = Moves(
            search.roadmap, robot.speed, robot.footprint.reach,
            search.pins, self._wanted, self._rng, search.lanes,
        )  # fmt: skip
        self._production = targets.production.astype(np.float32)
        self._norm, self._unit, self._gap = Norm(0, 1.0, every_gap=False), 0.0, 0.0
        self._best, self._lowest = legs, math.inf
        self._spots: list[complex] = []
        self._focus(legs, 0)

    def run(self, steps: int, cooling: Cooling) -> list[Leg]:
        rounds, moves = max(steps // _ROUND, 1), self._moves
        for done in range(rounds):
            if not self._search.budget.spend(_ROUND):
                break
            heat = cooling.first * (cooling.last / cooling.first) ** (done / rounds)
            squarings = next(count for least, count in _SQUARINGS if heat >= least)
            if done % _RECALIBRATE == 0 or squarings != self._norm.squarings:
                self._calibrate(squarings, cooling.every_gap)
            self._focus(moves.legs, self._first_leg(cooling.near))
            self._round(heat)
        return self._best

    def _round(self, heat: float) -> None:
        moves, rng, robot = self._moves, self._rng, self._search.robot
        total, seconds = self._present()
        cost = self._cost(moves.legs, [total])
        # A longer lap pays only by shorter gaps, fewer turns, or serving points that were short.
        leeway = _LEEWAY * max(seconds - self._gap, 0.0) * robot.speed.max
        leeway += self._search.turns.quarter_turn(math.inf) * robot.speed.max
        if self._search.shortage(self._targets, total, seconds).any():
            leeway += _LOST * robot.footprint.reach
        for _ in range(_ROUND):
            luck = -heat * math.log(1 - rng.random())
            moves.allowance = 1.5 * luck * robot.footprint.reach + leeway * rng.random() ** 2
            proposal = moves.propose()
            legs = self._legs(proposal) if proposal else []
            if not proposal or len(legs) < 2:
                continue
            lap = sum([leg.seconds for leg in legs])
            if (lap - seconds) * robot.speed.max > moves.allowance:
                continue
            tried = self._cost(legs, self._balances(proposal))
            if tried < cost + luck * self._unit:
                cost, seconds = tried, lap
                self._take(legs, proposal)
                if cost < self._lowest:
                    self._best, self._lowest = legs, cost

    def _first_leg(self, near: Sequence[complex]) -> int:
        """Where the next window begins: anywhere, or mostly so that it passes one of `near`."""
        legs, rng = self._moves.legs, self._rng
        if not near or rng.random() < 0.2:
            return rng.randrange(len(legs))
        place = rng.choice(near)
        nearest = min(range(len(legs)), key=lambda k: abs(legs[k].start - place))
        return (nearest - rng.randrange(WINDOW + 1)) % len(legs)

    def _focus(self, legs: list[Leg], first: int) -> None:
        """Begin the route at leg `first`, and forget what was known of the legs past the window."""
        self._moves.legs = legs = legs[first:] + legs[:first]
        self._moves.window = min(WINDOW, len(legs))
        self._heads: list[Balance] = []  # of the first 1, 2, ... legs past the window
        self._tails: list[Balance] = []  # of the last 1, 2, ...
        self._spots = []

    def _take(self, legs: list[Leg], proposal: Proposal) -> None:
        moves, last = self._moves, proposal[-1]
        window = moves.window + len(legs) - len(moves.legs)
        local = isinstance(last, Span) and last.first <= moves.window
        if local and sum(isinstance(part, Span) for part in proposal) == 2 and window > 0:
            moves.legs, moves.window = legs, window
        else:
            self._focus(legs, 0)

    def _calibrate(self, squarings: int, every_gap: bool) -> None:
        """Set the norm, and find what one reach of driving adds to the cost."""
        robot, peaks = self._search.robot, self._present()[0].peaks()
        top = max(float(peaks.max()), 1e-6 * float(self._production.max()))
        high = peaks >= 0.8 * peaks.max()
        self._gap = max(float(np.median(peaks[high] / self._production[high])), 1e-9)
        self._unit = min(robot.footprint.reach / robot.speed.max / self._gap, 0.25)
        self._norm = Norm(squarings, top, every_gap)
        self._lowest = self._cost(self._best, [leg.balance(self._targets) for leg in self._best])

    def _cost(self, legs: list[Leg], balances: list[Balance]) -> float:
        """The logarithm of a norm of the peaks, with a penalty for each unstable point."""
        total, seconds = reduce(self._norm.join, balances), sum([leg.seconds for leg in legs])
        short = np.maximum(total.whole / self._production + self._search.reserve * seconds, 0.0)
        return (
            self._norm.logarithm(total)
            + math.log(self._search.slowing(legs, seconds))
            + (0.0 if self._norm.every_gap else _LAP_WEIGHT * math.log(seconds))
            + _LOST * self._unit * float(short.sum()) / seconds
        )

    def _wanted(self) -> complex:
        """A place that serves one of the points that are highest, or short of service."""
        if not self._spots:
            total, seconds = self._present()
            need = total.peaks()
            need = need / (need.max() + 1e-30) + self._search.shortage(
                self._targets, total, seconds
            )
            self._spots = self._targets.spots[need >= 0.8 * need.max()].tolist()
        return self._rng.choice(self._spots)

    def _present(self) -> tuple[Balance, float]:
        legs = self._moves.legs
        return reduce(self._norm.join, self._balances([Span(0, len(legs))])), sum(
            leg.seconds for leg in legs
        )

    def _legs(self, proposal: Proposal) -> list[Leg]:
        present, legs = self._moves.legs, []
        for part in proposal:
            if isinstance(part, Leg):
                legs.append(part)
            elif part.backwards:
                legs += [leg.backwards() for leg in reversed(present[part.first : part.last])]
            else:
                legs += present[part.first : part.last]
        return legs

    def _balances(self, proposal: Proposal) -> list[Balance]:
        balances = []
        for part in proposal:
            if isinstance(part, Leg):
                balances.append(part.balance(self._targets))
            elif part.backwards:
                balances += [own.backwards() for own in reversed(self._span(part))]
            else:
                balances += self._span(part)
        return balances

    def _span(self, span: Span) -> list[Balance]:
        """Balances that make up a span; past the window, one that is kept for the round."""
        legs, window, targets = self._moves.legs, self._moves.window, self._targets
        first, last, _ = span
        balances = [leg.balance(targets) for leg in legs[first : min(last, window)]]
        first = max(first, window)
        if first >= last:
            return balances
        if last == len(legs):
            tails = self._tails
            while len(tails) < last - first:
                own = legs[-1 - len(tails)].balance(targets)
                tails.append(self._norm.join(own, tails[-1]) if tails else own)
            return [*balances, tails[last - first - 1]]
        if first > window:
            return [leg.balance(targets) for leg in legs[first:last]]
        heads = self._heads
        while len(heads) < last - window:
            own = legs[window + len(heads)].balance(targets)
            heads.append(self._norm.join(heads[-1], own) if heads else own)
        return [*balances, heads[last - window - 1]]
