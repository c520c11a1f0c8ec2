"""From a task with `path: auto` to one in which every robot has a route."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Bools, Floats, Ints
from persist_ros.model.errors import InfeasibleError
from persist_ros.model.geometry.separation import clear_distance
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.planning.choice import Choice, OverloadError
from persist_ros.planning.problem import prepare
from persist_ros.planning.timetable.search import rough_peak
from persist_ros.routing.exact import Driven
from persist_ros.routing.ground.scout import Scout
from persist_ros.routing.search.budget import Budget
from persist_ros.routing.single import Router, pinned_places
from persist_ros.routing.team.placing import explain_unserved, place_robots
from persist_ros.routing.team.sharing import Sharing

_APART = 1.15  # times its peak that a robot may pay to keep off the other robots' routes
_TIMETABLE_STEPS = 60  # by which two sets of routes are compared; small teams need about 50
_EXAMPLES = 3  # points named in a warning


def design(task: Task, progress: Callable[[str], None] | None = None) -> Task:
    """`task` with a route for each robot that has none, and any warnings added to its own.

    Raises `InfeasibleError` if the robots cannot get to points that must be served.
    """
    if all(robot.path for robot in task.robots):
        return task
    budget = Budget(task.design.time_limit, progress)
    team = _Team(task, budget)
    driven = team.separate()
    if task.coordination == "clock" and (shared := team.shared(driven)):
        driven = min((shared, driven), key=team.peak)
    warnings = team.check(driven)
    if budget.expired:
        warnings.append(
            f"The search for routes used all of design.time_limit ({task.design.time_limit:g} s), "
            "so another run may find other routes. Raise it, or lower design.effort."
        )
    return replace(team.task_with(driven), warnings=(*task.warnings, *warnings))


class _Team:
    def __init__(self, task: Task, budget: Budget) -> None:
        self._task = (
            task if task.production.any() else replace(task, production=task.production + 1)
        )
        self._original, self._budget = task, budget
        self._robots = [robot for robot in task.robots if not robot.path]
        self._given = [Driven.alone(self._task, robot) for robot in task.robots if robot.path]
        self._wanted = self._task.production > 0
        levels = self._levels(self._given)
        self._scouts = place_robots(self._task, self._robots, self._wanted & np.isinf(levels))
        self._sharing = Sharing(self._task, self._robots, self._scouts, budget)
        self._shares = self._share(levels)
        self._effort = 1 / math.sqrt(len(self._robots)) / (2 if task.coordination == "clock" else 1)

    def separate(self) -> list[Driven]:
        """A route for each robot. The later ones keep off the earlier, and skip what they serve."""
        driven: list[Driven] = []
        done = np.zeros(len(self._wanted), dtype=bool)
        shares = list(self._shares)
        for k, (robot, scout) in enumerate(zip(self._robots, self._scouts, strict=True)):
            share = shares[k] if done[shares[k]].all() else shares[k][~done[shares[k]]]
            router = self._router(robot, scout, share, [*self._given, *driven])
            driven.append(router.design(self._effort if len(self._robots) > 1 else 1.0))
            if k + 1 < len(shares):
                peaks = driven[-1].peaks()
                done |= peaks <= peaks[share][np.isfinite(peaks[share])].max(initial=0.0)
                left = share[~np.isin(share, driven[-1].served)]
                for later in range(k + 1, len(shares)):  # another may see what this one cannot
                    if self._scouts[later] is not scout:
                        taken = left[self._sharing.able[later, left]]
                        shares[later] = np.union1d(shares[later], taken)
                        break
        return driven

    def shared(self, separate: list[Driven]) -> list[Driven]:
        """The team with one route for each set of robots that are alike; empty if none are."""
        sets: dict[tuple[object, ...], list[int]] = {}
        for k, robot in enumerate(self._robots):
            kind = (self._scouts[k], robot.speed, robot.limits, *pinned_places(robot))
            sets.setdefault(kind, []).append(k)
        if len(sets) == len(self._robots):
            return []
        driven = list(separate)
        for members in (members for members in sets.values() if len(members) > 1):
            first = self._robots[members[0]]
            together = replace(first, consumption=first.consumption * len(members))
            share = np.concatenate([self._shares[k] for k in members])
            router = Router(self._task, together, self._scouts[members[0]], share, self._budget)
            found = router.design(0.5)
            for k in members:
                driven[k] = replace(found, robot=replace(self._robots[k], path=found.robot.path))
        return driven

    def peak(self, driven: list[Driven]) -> float:
        """About a timetable's peak on these routes, or infinity if none is found.

        The search is counted in steps, so that a slow computer chooses the same routes.
        """
        problem = prepare(replace(self.task_with(driven), objective="peak"))
        if len(problem.demand.uncovered):
            return math.inf
        try:
            start = Choice(problem).sustained.times
        except OverloadError:
            return math.inf
        reserve, steps = problem.task.reserve or 0.0, itertools.count()
        found = rough_peak(problem, start, reserve, _TIMETABLE_STEPS, steps.__next__)
        return math.inf if found is None else found

    def task_with(self, driven: list[Driven]) -> Task:
        """The task with these routes."""
        found = {own.robot.name: own.robot for own in driven}
        robots = tuple(found.get(robot.name, robot) for robot in self._task.robots)
        return replace(self._original, robots=robots)

    def check(self, driven: list[Driven]) -> list[str]:
        """Refuse, or else warn of, the points that no route serves."""
        left = self._original.production > 0
        for own in (*self._given, *driven):
            left[own.served] = False
        if not left.any():
            return []
        found = explain_unserved(self._original, self._robots, self._scouts, np.flatnonzero(left))
        if found.reason.startswith("Infeasible"):
            raise InfeasibleError(found)
        places = ", ".join(f"({c.x:.7g}, {c.y:.7g})" for c in found.conflicts[:_EXAMPLES])
        return [f"{found.reason} They include {places}."]

    def _levels(self, driven: list[Driven]) -> Floats:
        return np.min(
            [np.full(len(self._wanted), np.inf), *(own.peaks() for own in driven)], axis=0
        )

    def _share(self, levels: Floats) -> list[Ints]:
        """Share out the points, but for those whose `levels` the given routes keep low enough."""
        able = self._sharing.able.any(axis=0)
        if len(self._robots) == 1 and not self._given:
            return [np.flatnonzero(self._wanted & able)]
        helped = np.sort(levels[self._wanted & able & np.isfinite(levels)])
        low, high = 0, len(helped)  # bisect for how many of those are left to the given routes
        best, lowest, kept = [], math.inf, high
        for _ in range(5 if len(helped) else 1):
            left_at = float(helped[kept - 1]) if kept else 0.0
            wanted: Bools = self._wanted & (levels > left_at * (1 + 1e-9))
            shares, peak = self._sharing.split(wanted)
            if max(peak, left_at) < lowest and (any(map(len, shares)) or not kept):
                best, lowest = shares, max(peak, left_at)
            low, high = (kept, high) if peak >= left_at else (low, kept)
            if low == high:
                break
            kept = (low + high) // 2
        return best or self._sharing.split(self._wanted)[0]

    def _router(self, robot: Robot, scout: Scout, share: Ints, others: list[Driven]) -> Router:
        """A router that keeps off the routes of `others`, if that costs little."""
        free = Router(self._task, robot, scout, share, self._budget)
        floor = scout.floor
        for other in others:
            if gap := clear_distance(robot, other.robot):
                floor = floor.avoiding(other.course, gap)
        if floor is scout.floor or not floor.free.any() or not len(share):
            return free
        floor = floor.only(int(np.argmax(np.bincount(floor.part_at(scout.nearest[share])))))
        if any(floor.spare_near(complex(*pin)) < floor.step for pin in pinned_places(robot)):
            return free
        apart = Router(self._task, robot, Scout(self._task, robot, floor), share, self._budget)
        if apart.servable < free.servable or apart.estimate() > _APART * free.estimate():
            return free
        return apart
