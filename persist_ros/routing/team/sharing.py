"""Shares the points among the robots, so that their peaks come out about equal."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.routing.ground.scout import Scout
from persist_ros.routing.search.budget import Budget
from persist_ros.routing.single import Router, pinned_places
from persist_ros.routing.team.placing import ability

_SETTLING = 6  # times that each robot's home moves to the middle of its share
_TRIALS = 5  # shares that are tried by drafting their routes
_DAMPING = 0.6
_BIDS = 150
_SAMPLE = 5000  # points by which the shares are weighed


class Sharing:
    """Each point goes to the robot whose home is nearest by road, after a handicap for each."""

    def __init__(
        self, task: Task, robots: list[Robot], scouts: list[Scout], budget: Budget
    ) -> None:
        self._task, self._robots, self._scouts, self._budget = task, robots, scouts, budget
        self._places = scouts[0].places
        acts = [np.broadcast_to(robot.consumption, len(self._places)) > 0 for robot in robots]
        self.able: Bools = np.array([scout.in_reach for scout in scouts]) & acts
        plain = self.able & [scout.plain for scout in scouts]
        self._offered = np.where(plain.any(axis=0), plain, self.able)

    def split(self, wanted: Bools) -> tuple[list[Ints], float]:
        """Each robot's share of the points `wanted`, and about the highest of their peaks."""
        index = np.flatnonzero(wanted & self.able.any(axis=0))
        if not len(index):
            return [index] * len(self._robots), 0.0
        sizes = np.array([ability(robot) for robot in self._robots])
        homes = self._first_homes(index)
        for _ in range(_SETTLING):
            homes = self._middles(homes, self._assign(index, homes, sizes))
        best, lowest = [], np.inf
        for _ in range(_TRIALS if len(self._robots) > 1 else 1):
            shares = self._assign(index, homes, sizes)
            peaks = np.array([self._estimate(k, share) for k, share in enumerate(shares)])
            if peaks.max() < lowest:
                best, lowest = shares, float(peaks.max())
            peaks = np.clip(peaks / (peaks.mean() + 1e-300), 0.25, 4.0)
            sizes, homes = sizes / peaks**_DAMPING, self._middles(homes, shares)
        return best, lowest

    def _estimate(self, k: int, share: Ints) -> float:
        return Router(self._task, self._robots[k], self._scouts[k], share, self._budget).estimate()

    def _first_homes(self, index: Ints) -> list[complex]:
        """Places far from one another, or where a robot must pass."""
        homes, apart = [], np.abs(self._places[index] - self._places[index].mean())
        for k, (robot, scout) in enumerate(zip(self._robots, self._scouts, strict=True)):
            far = scout.nearest[index[np.argmax(np.where(self._offered[k, index], apart, -1.0))]]
            wish = complex(*pins[0]) if (pins := pinned_places(robot)) else far
            homes.append(scout.floor.nearest(np.array([wish])).item())
            own = np.abs(self._places[index] - homes[-1])
            apart = np.minimum(apart, own) if k else own
        return homes

    def _middles(self, homes: list[complex], shares: list[Ints]) -> list[complex]:
        moved = []
        for robot, scout, home, share in zip(
            self._robots, self._scouts, homes, shares, strict=True
        ):
            if len(share) and not pinned_places(robot):
                near = scout.nearest[share]
                home = near.item(
                    np.argmin(np.abs(near - np.average(near, weights=self._load(share))))
                )
            moved.append(home)
        return moved

    def _load(self, index: Ints) -> Floats:
        return np.sqrt(self._task.production[index])

    def _assign(self, index: Ints, homes: list[complex], sizes: Floats) -> list[Ints]:
        """Shares whose loads are in proportion to `sizes`, as far as the robots' reach allows."""
        costs = np.array(
            [
                scout.roadmap.distances_from(home, scout.nearest[index])
                for scout, home in zip(self._scouts, homes, strict=True)
            ]
        )
        stride = 2 * float(costs.min(axis=0).mean()) + 1e-9
        costs[~self._offered[:, index]] = np.inf
        some = np.random.RandomState(0).permutation(len(index))[:_SAMPLE]
        sampled, load = costs[:, some], self._load(index[some])
        due, handicaps = load.sum() * sizes / sizes.sum(), np.zeros(len(sizes))
        for bid in range(_BIDS):
            loads = np.bincount((sampled + handicaps[:, None]).argmin(axis=0), load, len(sizes))
            handicaps += stride * np.clip(loads / due - 1, -1, 1) / (3 + bid / 5)
        owners = (costs + handicaps[:, None]).argmin(axis=0)
        return [index[owners == k] for k in range(len(sizes))]
