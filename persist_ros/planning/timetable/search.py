"""The search for a timetable.

Several first drafts, which differ in the robots' laps a cycle and in their speeds, are each given
a few steps of descent, and so are the best of them at other phases. The most promising is then
taken as far as it goes. The search is local, so its failure proves nothing.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.errors import InfeasibleError
from persist_ros.model.plan import RobotPlan
from persist_ros.planning.lp.rows import worst_offenders
from persist_ros.planning.problem import Problem, Times
from persist_ros.planning.timetable.descent import Descent
from persist_ros.planning.timetable.even import evened, stretched_to
from persist_ros.planning.timetable.fleet import Draft, Fleet
from persist_ros.planning.timetable.phasing import choose_phases, evenly_spaced, lap_counts
from persist_ros.planning.timetable.refusal import refusal
from persist_ros.planning.timetable.slots import slotted
from persist_ros.planning.timetable.trials import Judge, Trial

_WORKING_POINTS, _PHASING_POINTS = 1500, 400
_LAP_COUNTS = 3  # tried for each choice of speeds
_FIRST_STEPS, _ALL_STEPS = 6, 150
_MOST_DRAWS, _DRAWN_CELLS = 6, 6000  # further phases tried; fewer where the cells are many
_FINISHED = 4  # drafts that are taken to their end, if none of the first is sound
_ROUNDS = 6  # of descent, between which the phases and the working points are chosen anew
_WORTHWHILE = 5e-3  # share of the cost that a round must gain for another to follow
_KEPT = 0.9  # share of the spare capacity that is kept for objectives other than the peak
_PATIENCE = 60.0  # seconds for which a search that has no timetable yet goes on, at least
_REPORT_EVERY = 1.0  # seconds


def find_timetable(
    problem: Problem,
    start: Times,
    reserve: float,
    progress: Callable[[str], None],
    quick: bool = False,
) -> tuple[tuple[RobotPlan, ...], list[str]]:
    """The robots' plans, with slots, and warnings. Raises `InfeasibleError` if none is found.

    `start` keeps the field stable with the `reserve`. A `quick` search ends at the first found.
    """
    task, production = problem.task, problem.demand.production
    needed = production * (1 + reserve if task.objective == "peak" else 1 + 1e-6)
    if task.objective == "feasible":
        needed = needed * (1 + _KEPT * (min(problem.sustained_share(start), 1e6) - 1))
    elif task.objective != "peak":
        needed = needed + _KEPT * (problem.capacity(start) - production).min()
    fleet, clock = Fleet(problem), _Clock(0.0 if quick else task.search_time, _PATIENCE, progress)
    best = _Search(fleet, needed, fleet.adopted(start), clock).run()

    if best is None or not best.sound:
        raise InfeasibleError(refusal(fleet, best, problem.sustained_share(start)))
    supply = float(best.supply.min())
    warnings = []
    if task.objective == "peak" and supply < 1 + reserve:
        warnings.append(f"The timetable keeps a reserve of only {supply - 1:.3g}.")
    if clock.ran_out and not quick:
        warnings.append(
            f"The search for a timetable used all of search_time ({task.search_time:g} s). "
            "The timetable is sound, but more time may lower its peak."
        )
    return slotted(fleet, best.draft), warnings


def rough_peak(
    problem: Problem,
    start: Times,
    reserve: float,
    budget: float,
    timer: Callable[[], float] = time.monotonic,
) -> float | None:
    """The peak of the best timetable found within a `budget`; None if there is none.

    That is in the units of `timer`, which is read about once for each step of the search.
    """
    fleet, production = Fleet(problem), problem.demand.production
    clock = _Clock(budget, budget, lambda _: None, timer)
    best = _Search(fleet, production * (1 + reserve), fleet.adopted(start), clock).run()
    return best.peak if best and best.sound else None


class _Clock:
    """Allows a `budget` of seconds to improve a timetable, and its `patience` to find one."""

    def __init__(
        self,
        budget: float,
        patience: float,
        progress: Callable[[str], None],
        timer: Callable[[], float] = time.monotonic,
    ) -> None:
        self._budget, self._patience, self._progress = budget, max(budget, patience), progress
        self._timer, self._start, self._next_report = timer, timer(), 0.0
        self.ran_out = False

    def may_go_on(self, trial: Trial) -> bool:
        elapsed = self._timer() - self._start
        if elapsed >= self._next_report:
            self._next_report = elapsed + _REPORT_EVERY
            state = f"peak {trial.peak:.4g}" if trial.sound else "none yet"
            self._progress(f"finding a timetable: {state} after {elapsed:.0f} s")
        allowed = self._budget if trial.sound else self._patience
        self.ran_out |= elapsed >= allowed
        return elapsed < allowed


class _Search:
    def __init__(self, fleet: Fleet, needed: Floats, start: Times, clock: _Clock) -> None:
        self._fleet, self._needed, self._start, self._clock = fleet, needed, start, clock
        self._quickest = np.array([own.sum() for own in fleet.problem.fastest])
        self._slowest = np.array([own.sum() for own in fleet.problem.slowest])
        self._scale, self._lap = 1.0, float(self._quickest.min())
        self._all = np.arange(len(needed))

    def run(self) -> Trial | None:
        """The best draft, tried on every point; None if no periods fit one cycle."""
        drafts = list(self._first_drafts())
        if not drafts:
            return None
        sample = self._judge(self._spread(_PHASING_POINTS))
        self._scale = min(sample.trial(draft).peak for draft in drafts) or 1.0
        judge = self._judge(self._spread(_WORKING_POINTS))
        descents = self._begun(judge, map(self._rephased, drafts), [])
        descents = self._begun(judge, self._second_drafts(descents), descents)
        best = None
        for descent in descents[:_FINISHED]:
            if best and (best.sound or not self._clock.may_go_on(best)):
                break
            best = self._better(best, self._finished(descent, judge.points))
        return evened(self._judge(self._all), best) if best and best.sound else best

    def _begun(self, judge: Judge, drafts: Iterator[Draft], begun: list[Descent]) -> list[Descent]:
        """The descents already `begun`, and a few steps from each of `drafts`; the best first."""
        while not (begun and begun[0].best and not self._clock.may_go_on(begun[0].best)):
            if (draft := next(drafts, None)) is None:
                break
            descent = Descent(judge, draft)
            descent.run(_FIRST_STEPS, self._clock.may_go_on)
            if descent.best:
                begun = sorted([*begun, descent], key=lambda each: each.cost)
        return begun

    def _second_drafts(self, descents: list[Descent]) -> Iterator[Draft]:
        """The best speeds so far at phases drawn by lot, since a descent keeps who passes first.

        The lots are seeded and their number depends only on the size, so a plan can be repeated.
        """
        best_by_laps: dict[tuple[int, ...], Trial] = {}
        for trial in filter(None, (descent.best for descent in descents)):
            best_by_laps.setdefault(tuple(trial.draft.laps), trial)
        leading = list(best_by_laps.values())[:2]
        routes, random = self._fleet.routes, np.random.default_rng(0)
        cells = sum(len(times) for times in self._fleet.distinct.fastest)
        for _ in range(min(_MOST_DRAWS, _DRAWN_CELLS // cells)):
            for trial in leading:
                periods, crowded = trial.draft.cycle / trial.draft.laps, trial.overlap > 0
                shares = random.random(len(routes))[routes]
                if crowded:  # even spacing may be the fault, on a route that crosses itself
                    shares += (random.random(len(routes)) - 0.5) / np.bincount(routes)[routes]
                if crowded or routes.any():
                    phases = evenly_spaced(routes, periods) + periods * shares
                    yield trial.draft._replace(phases=phases)

    def _first_drafts(self) -> Iterator[Draft]:
        """The start's speeds and the top speeds, stretched to each of a few cycles."""
        fleet, problem = self._fleet, self._fleet.problem
        for times in (self._start, problem.fastest):
            wanted = np.clip([own.sum() for own in times], self._quickest, self._slowest)
            ways = lap_counts(wanted, self._quickest, self._slowest, fleet.routes)
            for laps in ways[:_LAP_COUNTS]:
                periods = min((laps * wanted).max(), (laps * self._slowest).min()) / laps
                limits = times, periods, problem.fastest, problem.slowest
                stretched = list(map(stretched_to, *limits))
                yield Draft(stretched, evenly_spaced(fleet.routes, periods), laps)

    def _finished(self, descent: Descent, working: Ints) -> Trial:
        """Take `descent` to its end, and go on from there while new phases or points matter."""
        everywhere, best = self._judge(self._all), None
        for _ in range(_ROUNDS):
            descent.run(_ALL_STEPS, self._clock.may_go_on)
            if descent.best is None:
                break
            latest = everywhere.trial(descent.best.draft)
            before, cost = everywhere.cost(best) if best else np.inf, everywhere.cost(latest)
            best = self._better(best, latest)
            misled = cost > descent.cost * (1 + _WORTHWHILE) or descent.best.sound > latest.sound
            if not self._clock.may_go_on(best) or not (misled or cost < before * (1 - _WORTHWHILE)):
                break
            for excess in (latest.peaks - 0.97 * descent.best.peak, latest.lacking + 0.1):
                working = np.union1d(working, worst_offenders(excess, _WORKING_POINTS // 3))
            judge, draft = self._judge(working), self._rephased(latest.draft)
            if judge.cost(judge.trial(draft)) > cost * (1 - _WORTHWHILE):
                if not misled:
                    break
                draft = latest.draft
            descent = Descent(judge, draft)
        assert best is not None
        return best

    def _better(self, one: Trial | None, other: Trial) -> Trial:
        judge = self._judge(self._all[:0])
        trials = [other] if one is None else [one, other]
        return min(trials, key=lambda t: (t.overlap > 0, not t.sound, judge.cost(t)))

    def _rephased(self, draft: Draft) -> Draft:
        trial = self._judge(self._spread(_PHASING_POINTS)).trial(draft)
        periods, routes = draft.cycle / draft.laps, self._fleet.routes
        return draft._replace(
            phases=choose_phases(trial.field, trial.passages, draft.phases, periods, routes)
        )

    def _spread(self, most: int) -> Ints:
        return self._all[:: len(self._all) // most + 1]

    def _judge(self, points: Ints) -> Judge:
        return Judge(self._fleet, self._needed, points, self._scale, self._lap)
