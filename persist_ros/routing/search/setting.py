"""What a search is given."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.robot import Robot
from persist_ros.routing.ground.legs import Leg, fold
from persist_ros.routing.ground.roadmap import Roadmap
from persist_ros.routing.ground.targets import Balance, Targets
from persist_ros.routing.ground.turns import Turns
from persist_ros.routing.search.budget import Budget


class Cooling(NamedTuple):
    """The `first` and `last` heat of a search, which mostly works `near` some places if any.

    At a heat of h it takes changes that cost about h reaches of driving between two visits.
    """

    first: float
    last: float
    near: Sequence[complex] = ()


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
