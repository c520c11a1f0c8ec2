"""Simulated annealing of one route, for the lowest peak."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass
from functools import reduce

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.robot import Robot
from persist_ros.routing.budget import Budget
from persist_ros.routing.legs import Balance, Leg, Targets, fold
from persist_ros.routing.moves import WINDOW, Moves, Proposal, Span
from persist_ros.routing.roadmap import Roadmap
from persist_ros.routing.turns import Turns

_ROUND = 40  # steps before the window moves on
_COLDEST = 0.002  # the last temperature, in reaches of driving
_SQUARINGS = (3, 4, 5, 6)  # the norm's power rises from 8 to 64
_LAP_WEIGHT = 0.03  # of the lap's logarithm, which keeps stretches that set no peak short
_MOST_LEGS = 90  # a longer route is annealed a stretch at a time
_STRETCH = 40
_WITNESSES = 100  # the highest points, which every stretch must answer to
_LOST = 8.0  # reaches of driving that the search will spend to keep one point stable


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

    def anneal(self, targets: Targets, legs: list[Leg], steps: int, heat: float) -> list[Leg]:
        """A better route after `steps` steps.

        At first it takes changes that cost about `heat` reaches of driving between two visits.
        """
        if len(legs) <= _MOST_LEGS:
            fresh = [Leg(leg.start, leg.end, leg.speed) for leg in legs]
            return _Annealer(self, targets, fresh).run(steps, heat)
        count = math.ceil(len(legs) / _STRETCH)
        peaks = fold(legs, targets).peaks()
        for size in np.diff(np.linspace(0, len(legs), count + 1).astype(int)).tolist():
            stretch, rest = legs[:size], legs[size:]
            if not self.budget.expired:
                stretch = self._anneal_stretch(targets, peaks, stretch, rest, steps // count, heat)
            legs = rest + stretch
        return legs

    def _anneal_stretch(
        self, targets: Targets, peaks: Floats,
        stretch: list[Leg], rest: list[Leg], steps: int, heat: float,
    ) -> list[Leg]:  # fmt: skip
        seconds = sum(leg.seconds for leg in stretch)
        touched = fold(stretch, targets).whole < targets.production * seconds * (1 - 1e-4)
        touched[np.argsort(-peaks, kind="stable")[:_WITNESSES]] = True
        near = targets.select(np.flatnonzero(touched))
        others = Leg.standing_for(rest, near)
        fresh = [Leg(leg.start, leg.end, leg.speed) for leg in stretch]
        found = _Annealer(self, near, [*fresh, others]).run(steps, heat)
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
            search.roadmap, robot.speed, robot.footprint.reach, search.pins, self._wanted, self._rng
        )
        self._production = targets.production.astype(np.float32)
        self._squarings, self._unit = _SQUARINGS[0], 0.0
        self._spots: list[complex] = []
        self._focus(legs, 0)

    def run(self, steps: int, heat: float) -> list[Leg]:
        rounds, moves, rng = max(steps // _ROUND, 1), self._moves, self._rng
        best, lowest = moves.legs, math.inf
        for done in range(rounds):
            if not self._search.budget.spend(_ROUND):
                break
            squarings = _SQUARINGS[done * len(_SQUARINGS) // rounds]
            self._focus(moves.legs, rng.randrange(len(moves.legs)))
            if squarings != self._squarings or not done:
                self._squarings = squarings
                self._calibrate()
                lowest = self._cost(best, [leg.balance(self._targets) for leg in best])
            temperature = self._unit * heat * (min(_COLDEST / heat, 1.0)) ** (done / rounds)
            cost = self._cost(moves.legs, self._balances([Span(0, len(moves.legs))]))
            for _ in range(_ROUND):
                proposal = moves.propose()
                legs = self._legs(proposal) if proposal else []
                if not proposal or len(legs) < 2:
                    continue
                tried = self._cost(legs, self._balances(proposal))
                if tried < cost - temperature * math.log(1 - rng.random()):
                    cost = tried
                    self._take(legs, proposal)
                    if cost < lowest:
                        best, lowest = legs, cost
        return best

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

    def _calibrate(self) -> None:
        """Find what one reach of driving adds to the cost, in the gaps that set the peak."""
        robot, peaks = self._search.robot, self._present()[0].peaks()
        high = peaks >= 0.8 * peaks.max()
        gap = float(np.median(peaks[high] / self._production[high]))
        self._unit = min(robot.footprint.reach / robot.speed.max / gap, 0.25)

    def _cost(self, legs: list[Leg], balances: list[Balance]) -> float:
        """The logarithm of a norm of the peaks, with a penalty for each unstable point."""
        total, seconds = reduce(Balance.then, balances), sum([leg.seconds for leg in legs])
        peaks = total.peaks()
        top = float(peaks.max()) + 1e-30
        power = 2**self._squarings
        # Squaring rounds alike on every processor. The floor keeps off slow subnormal numbers.
        shares = np.maximum(peaks * (1 / top), 1e-30 ** (1 / power))
        for _ in range(self._squarings):
            shares *= shares
        short = np.maximum(total.whole / self._production + self._search.reserve * seconds, 0.0)
        return (
            math.log(top * self._search.slowing(legs, seconds))
            + math.log(float(shares.sum()) + 1e-30) / power
            + _LAP_WEIGHT * math.log(seconds)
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
        return reduce(Balance.then, self._balances([Span(0, len(legs))])), sum(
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
                tails.append(own.then(tails[-1]) if tails else own)
            return [*balances, tails[last - first - 1]]
        if first > window:
            return [leg.balance(targets) for leg in legs[first:last]]
        heads = self._heads
        while len(heads) < last - window:
            own = legs[window + len(heads)].balance(targets)
            heads.append(heads[-1].then(own) if heads else own)
        return [*balances, heads[last - window - 1]]
