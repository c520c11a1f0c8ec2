"""Simulated annealing of one route, for the lowest peak."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.footprint import Disk
from persist_ros.routing.ground.legs import Leg
from persist_ros.routing.ground.targets import Balance, Targets
from persist_ros.routing.search.moves import WINDOW, Moves, Proposal, Span
from persist_ros.routing.search.setting import Cooling, Search

_ROUND = 40  # steps before the window moves on
_SQUARINGS = ((0.07, 3), (0.035, 4), (0.01, 5), (0.0, 6))  # by heat, the norm's power: 8 to 64
_RECALIBRATE = 50  # rounds
_LEEWAY = 0.2  # share of the lap beyond the highest points' gap that one change may add
_LAP_WEIGHT = 0.03  # of the lap's logarithm, which keeps stretches that set no peak short
_LOST = 8.0  # reaches of driving that the search will spend to keep one point stable


class Annealer:
    """Improves `legs`, scoring each change from what it keeps of the legs that stay."""

    def __init__(self, search: Search, targets: Targets, legs: list[Leg]) -> None:
        self._search, self._targets, self._rng = search, targets, search.rng
        robot = search.robot
        self._moves = Moves(
            search.roadmap, robot.speed, robot.footprint.reach,
            search.pins, self._wanted, self._rng, search.lanes,
        )  # fmt: skip
        self._production = targets.production.astype(np.float32)
        self._squarings, self._unit, self._gap = 0, 0.0, 0.0
        self._best, self._lowest = legs, math.inf
        self._spots: list[complex] = []
        self._focus(legs, 0)

    def run(self, steps: int, cooling: Cooling) -> list[Leg]:
        """The best route that `steps` steps come upon."""
        rounds, moves = max(steps // _ROUND, 1), self._moves
        for done in range(rounds):
            if not self._search.budget.spend(_ROUND):
                break
            heat = cooling.first * (cooling.last / cooling.first) ** (done / rounds)
            squarings = next(count for least, count in _SQUARINGS if heat >= least)
            if done % _RECALIBRATE == 0 or squarings != self._squarings:
                self._calibrate(squarings)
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
            if proposal and not isinstance(self._targets.footprint, Disk):
                proposal = self._unmirrored(proposal)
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
        spans = sum(isinstance(part, Span) for part in proposal)
        local = isinstance(last, Span) and last.first <= moves.window
        if local and spans == 2 and window > 0:
            moves.legs, moves.window = legs, window
        else:
            self._focus(legs, 0)

    def _calibrate(self, squarings: int) -> None:
        """Set the norm, and find what one reach of driving adds to the cost."""
        robot, peaks = self._search.robot, self._present()[0].peaks()
        high = peaks >= 0.8 * peaks.max()
        self._gap = max(float(np.median(peaks[high] / self._production[high])), 1e-9)
        self._unit = min(robot.footprint.reach / robot.speed.max / self._gap, 0.25)
        self._squarings = squarings
        self._lowest = self._cost(self._best, [leg.balance(self._targets) for leg in self._best])

    def _cost(self, legs: list[Leg], balances: list[Balance]) -> float:
        """The logarithm of a norm of the peaks, with a penalty for each unstable point."""
        total, seconds = reduce(Balance.then, balances), sum([leg.seconds for leg in legs])
        short = np.maximum(total.whole / self._production + self._search.reserve * seconds, 0.0)
        return (
            _log_norm(total.peaks(), self._squarings)
            + math.log(self._search.slowing(legs, seconds))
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

    def _unmirrored(self, proposal: Proposal) -> Proposal | None:
        """With new legs for those driven backwards, where a polygon covers other points."""
        parts: Proposal = []
        for part in proposal:
            if isinstance(part, Leg) or not part.backwards:
                parts.append(part)
                continue
            legs = self._moves.legs[part.first : part.last]
            if any(leg.fixed for leg in legs):
                return None
            parts += [Leg(leg.end, leg.start, leg.speed) for leg in reversed(legs)]
        return parts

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


def _log_norm(peaks: Floats, squarings: int) -> float:
    """The logarithm of the norm to the power 2^`squarings`, a smooth stand-in for the highest."""
    top, power = float(peaks.max()) + 1e-30, 2**squarings
    # Squaring rounds alike on every processor. The floor keeps off slow subnormal numbers.
    shares = np.maximum(peaks * (1 / top), 1e-30 ** (1 / power))
    for _ in range(squarings):
        shares *= shares
    return math.log(top) + math.log(float(shares.sum())) / power
