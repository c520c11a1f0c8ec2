"""A world whose true rates the planner does not know, and whose base station learns them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from persist_ros.learning.learner import LOOKS_A_LAP, Learner
from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import PersistError
from persist_ros.model.plan import Plan
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import Evaluation, evaluate, in_task_order
from persist_ros.planning.timetable.handover import announce
from persist_ros.replanning import routes
from persist_ros.replanning.best_effort import with_rates
from persist_ros.replanning.junction import Junction
from persist_ros.replanning.policy import Replanner
from persist_ros.sim.drivers import Ideal, Tracked
from persist_ros.sim.readings import Sensors, truth_of
from persist_ros.sim.world import World

SETTLING_LAPS = 12  # after the last change: enough to learn it, and to clear most of the backlog


class Replan(NamedTuple):
    """At `time` seconds the plan was changed, for this `reason`."""

    time: float
    reason: str


class LearningWorld(World):
    """A `World` at the true rates, starting on `plan`. It learns if `task` has `learning`."""

    def __init__(
        self,
        task: Task,
        drivers: Sequence[Ideal | Tracked],
        mask: Bools,
        plan: Plan,
        step: float | None = None,
    ) -> None:
        super().__init__(task, drivers, mask, step)
        self.plan = plan
        self.replans: list[Replan] = []
        self._task, self._team, self._places = task, drivers, task.points[mask]
        self._sensors = Sensors(task.select(np.flatnonzero(mask)), self.field)
        self.learner = Learner(task, self.lap)
        self._replanner = Replanner(task, plan)
        self._pending: dict[int, Junction] = {}
        self._replaced: list[tuple[Plan, float]] = []
        self._look = 0.0

    def run(self, duration: float) -> Iterator[Floats]:
        """Go on for `duration` seconds, yielding the field after each step."""
        for level in super().run(duration):
            if self._task.learning:
                self._learn()
            else:
                self._sensors.hold(self.time)
            self._hand_over()
            yield level

    @property
    def settling_time(self) -> float:
        """The seconds after which the rates have stopped changing, and have been learned."""
        laps = SETTLING_LAPS if self._task.learning else 0
        return truth_of(self._task).times[-1] + laps * self.lap

    def evaluate(self) -> Evaluation:
        """The steady state of the plan in force, at the rates that are true now."""
        rates = truth_of(self._task).at(self.time)
        return evaluate(with_rates(self._task, rates), self.plan.robots)

    def promised_since(self, time: float) -> float:
        """The highest steady peak, at the rates now true, of the plans that shaped the field since.

        A plan leaves its mark for a lap after the next one has taken over.
        """
        task = with_rates(self._task, truth_of(self._task).at(self.time))
        plans = [plan for plan, until in self._replaced if until + self.lap > time]
        return max(evaluate(task, plan.robots).peak for plan in [*plans, self.plan])

    def change_to(self, plan: Plan, reason: str) -> None:
        """Put `plan` in force, unless its timetable cannot take over safely."""
        if (announced := announce(plan, self.plan, self.clock)) is None:
            return
        slot = announced.robots[0].slot
        self._replaced.append((self.plan, self.time + (slot.start - self.clock if slot else 0.0)))
        self.plan = announced
        self._replanner.adopt(plan)
        self.lap = self.learner.lap = self._replanner.lap
        driven = [driver.plan for driver in self._team]
        robots = in_task_order(self._task, announced.robots)
        self._pending = dict(enumerate(map(Junction, driven, robots, self._task.robots)))
        self.replans.append(Replan(self.time, reason))

    def _learn(self) -> None:
        for robot, points, levels in self._sensors.step(self.time, self.at_work):
            if levels is None:
                self.learner.count(self._places[points])
            else:
                self.learner.read(robot, self.time, self._places[points], levels)
        if self.time < self._look:
            return
        self._look = self.time + self.lap / LOOKS_A_LAP
        estimate = self.learner.update(self.time)
        try:
            proposal = self._replanner.consider(estimate, self.time)
        except PersistError:  # as at a base station, the old plan stays
            return
        if proposal:
            self.change_to(*proposal)

    def _hand_over(self) -> None:
        """Give each robot its new plan once it meets the new course."""
        for index, junction in list(self._pending.items()):
            driver, plan = self._team[index], junction.new
            early = isinstance(driver, Ideal) and plan.slot and self.clock < plan.slot.start
            same = routes.is_same(driver.plan, plan)
            if not early and (same or junction.is_reached(self.poses[index])):
                driver.adopt(self._pending.pop(index).new, self.clock)
