"""Improves a draft by a sequence of LPs, each within a trust region.

The rows are exact until two visits change places, so they are kept from step to step. A step is
taken only if the true cost falls.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning.analysis.periodic import Moments
from persist_ros.planning.lp.rows import worst_offenders
from persist_ros.planning.timetable.fleet import Draft
from persist_ros.planning.timetable.program import OVERLAP, PEAK, SHORTFALL, Models, StepProgram
from persist_ros.planning.timetable.trials import AIM, Judge, Trial

_BATCH = 40  # rows of each term added after one trial
_WIDEST = 1e6  # a radius that confines nothing
_STALL_STEPS, _STALL_GAIN = 8, 2e-3
_IDLE = 0.05  # a row with this much slack is dropped once a step has been taken


class Descent:
    """`best` is the best draft so far that can be driven; None until a step has found one."""

    def __init__(self, judge: Judge, start: Draft) -> None:
        self._judge, self._program = judge, StepProgram(judge)
        self._centre = judge.trial(start)
        self._models = self._models_at(self._centre, 0.8 * self._centre.peak, 0.3)
        self._radius = 0.5
        self._costs: list[float] = []
        self.best: Trial | None = None
        self.finished = False

    @property
    def cost(self) -> float:
        """The cost of `best`."""
        return self._costs[-1] if self._costs else np.inf

    def run(self, steps: int, may_go_on: Callable[[Trial], bool]) -> None:
        """Take up to so many `steps`; always the first, which makes the start drivable."""
        for _ in range(steps):
            if self.finished or (self.best and not may_go_on(self.best)):
                return
            self._step()

    def _step(self) -> None:
        models, centre = self._trued(), self._centre.draft
        step = self._program.solve(models, centre, self._radius)
        if step is None and self.best is None:
            step = self._program.solve(models, centre, _WIDEST)
        if step is None or step.cost >= self.cost * (1 - 1e-4):
            self.finished = True
            return
        trial = self._judge.trial(step.draft)
        cost = self._judge.cost(trial)
        gained = (self.cost - cost) / (self.cost - step.cost) if self.best else 1.0
        if gained > 0.05:
            self._centre = self.best = trial
            self._radius = min(self._radius * (1.5 if gained > 0.5 else 1.0), 1.0)
            fresh = self._models_at(trial, 0.98 * step.peak, 0.02)
            self._models = Models.join(self._models.select(step.slack < _IDLE), fresh)
        else:
            cost, self._radius = self.cost, 0.8 * self._radius
            self._models = Models.join(self._models, self._models_at(trial, step.peak, 0.0))
        self._costs.append(cost)
        earlier = self._costs[-_STALL_STEPS:][0]
        self.finished = self._radius < 0.1 and cost > earlier * (1 - _STALL_GAIN)

    def _trued(self) -> Models:
        """Loosen any row, made elsewhere, that makes the centre out to be worse than it is."""
        models, centre, judge = self._models, self._centre, self._judge
        modelled = models.slopes @ self._program.variables(centre.draft) + models.constants
        true = modelled.copy()
        peaks, boxes = models.terms == PEAK, models.terms == OVERLAP
        true[peaks] = centre.peaks[models.owners[peaks]] / judge.scale
        true[boxes] = judge.crowding(centre)[models.owners[boxes]]
        return models._replace(constants=models.constants - np.maximum(modelled - true, 0.0))

    def _models_at(self, trial: Trial, peak: float, margin: float) -> Models:
        """Rows for some points above `peak`, and some requirements within `margin` of breaking."""
        judge, draft, program = self._judge, trial.draft, self._program
        at, parts = program.variables(draft), []

        def add(term: int, owners: Ints, moments: Moments, unit: float, values: Floats) -> None:
            """Rows with the slopes of `moments` over `unit`, which have `values` at this trial."""
            slopes = program.slopes(moments, draft) / unit
            parts.append(Models(slopes, values - slopes @ at, np.full(len(owners), term), owners))

        high = worst_offenders(trial.peaks - peak, _BATCH)
        for points, windows in judge.field(draft, high).worst_windows(draft.phases):
            add(PEAK, high[points], windows, judge.scale, trial.peaks[high[points]] / judge.scale)

        unit = judge.lap * draft.laps.max()
        lacking = (trial.lacking + AIM) * draft.cycle / unit + judge.surplus
        short = worst_offenders((lacking + margin) * (judge.needed > 0), _BATCH)
        for points, shortfalls in judge.field(draft, short).shortfalls(judge.needed[short]):
            add(SHORTFALL, short[points], shortfalls, unit, lacking[short[points]])

        crowding = judge.crowding(trial)
        boxes = worst_offenders(crowding + margin / 2, _BATCH)
        overlaps = trial.passages.overlaps(boxes, draft.phases)
        add(OVERLAP, boxes, overlaps, judge.lap, crowding[boxes])
        return Models.join(*parts)
