"""What a draft achieves, as one cost that the search lowers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats, Ints
from persist_ros.planning.analysis.periodic import PeriodicField
from persist_ros.planning.timetable.fleet import Draft, Fleet
from persist_ros.planning.timetable.meetings import Passages

AIM = 1e-4  # by which each requirement is overshot, so that the solver's rounding cannot break it
COMFORT = 0.04  # share of a lap to spare at meetings, beyond the guards, where it comes cheaply
SURPLUS = 0.5  # share of capacity beyond the default reserve that is bought likewise

# Prices, in units of the peak. Those of a broken guard or a shortfall are so high
# that they act as constraints.
OVERLAP_PRICE = 300.0  # for a lap by which a guard is broken
SHORTFALL_PRICE = 30.0  # for all of a point's needed capacity
COMFORT_PRICE = 0.03 / COMFORT
SURPLUS_PRICE = 0.02 / SURPLUS
CYCLE_PRICE = 0.002  # keeps robots from dawdling where the peak does not care


@dataclass(frozen=True, eq=False)
class Trial:
    """A `draft`, with each point's `peaks` and the share of its needed capacity that is `lacking`.

    `supply` is each point's capacity over its production. `overlap` is the most seconds by which a
    guard is broken; negative if all have time to spare. The draft is `sound` if it keeps the
    guards, and is stable with any reserve that the user wrote.
    """

    draft: Draft
    field: PeriodicField
    passages: Passages
    peaks: Floats
    lacking: Floats
    supply: Floats
    overlap: float
    sound: bool

    @property
    def peak(self) -> float:
        """The highest peak, if the field is stable."""
        return float(self.peaks.max())


class Judge:
    """Tries drafts on some `points` of the fleet's problem, which need the capacity `needed`.

    Costs are in the units of `scale`, a typical peak, and `lap`, a typical lap's seconds.
    """

    def __init__(self, fleet: Fleet, needed: Floats, points: Ints, scale: float, lap: float):
        self.fleet, self.points, self.scale, self.lap = fleet, points, scale, lap
        self.problem, self.needed = fleet.problem.select(points), needed[points]
        task = self.problem.task
        self._required = 1 + (task.reserve or 0.0) * (task.objective == "peak")
        self.surplus = SURPLUS if task.reserve is None and task.objective == "peak" else 0.0

    def trial(self, draft: Draft) -> Trial:
        """Evaluate `draft`."""
        rhythm, fleet = self.fleet.rhythm(draft), self.fleet
        schedules = self.problem.schedules(draft.times)
        field = PeriodicField(schedules, self.problem.demand.production, rhythm)
        passages = fleet.meetings.timed(draft.times, rhythm)
        lacking = np.full(len(self.needed), -1.0)
        np.divide(self.needed - field.capacity, self.needed, out=lacking, where=self.needed > 0)
        overlap = -float(passages.spare(draft.phases).min(initial=np.inf))
        with np.errstate(divide="ignore", invalid="ignore"):
            supply = field.capacity / self.problem.demand.production
        sound = overlap <= 0 and bool(supply.min() > self._required)
        peaks = field.peaks(draft.phases)
        return Trial(draft, field, passages, peaks, lacking, supply, overlap, sound)

    def field(self, draft: Draft, points: Ints) -> PeriodicField:
        """The field of `draft` at a few of the judge's points."""
        problem, rhythm = self.problem.select(points), self.fleet.rhythm(draft)
        return PeriodicField(problem.schedules(draft.times), problem.demand.production, rhythm)

    def crowding(self, trial: Trial) -> Floats:
        """The laps by which each box lacks its guard and the comfort beyond that."""
        return COMFORT + AIM - trial.passages.spare_in_boxes(trial.draft.phases) / self.lap

    def cost(self, trial: Trial) -> float:
        """The peak, plus the price of what is broken. The LPs of `descent` model this sum."""
        laps = trial.draft.cycle / trial.draft.laps.max() / self.lap
        overlap, shortfall = trial.overlap / self.lap + AIM, (trial.lacking.max() + AIM) * laps
        return float(
            trial.peak / self.scale
            + CYCLE_PRICE * laps
            + SURPLUS_PRICE * np.clip(shortfall + self.surplus, 0.0, self.surplus)
            + SHORTFALL_PRICE * max(shortfall, 0.0)
            + COMFORT_PRICE * np.clip(overlap + COMFORT, 0.0, COMFORT)
            + OVERLAP_PRICE * max(overlap, 0.0)
        )
