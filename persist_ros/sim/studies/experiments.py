"""The paper's robustness experiments, on any task. Each gives a table, as a list of rows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InfeasibleError, InputError
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.robot import Limits
from persist_ros.model.settings.plant import Plant
from persist_ros.model.task import OBJECTIVES, Task
from persist_ros.planning import planner
from persist_ros.planning.analysis.baseline import constant_speed, top_speed
from persist_ros.planning.analysis.evaluation import evaluate
from persist_ros.sim.closed_loop import simulate
from persist_ros.sim.field import integrate
from persist_ros.sim.studies.faults import fault_table
from persist_ros.sim.studies.learning import learning_study
from persist_ros.sim.studies.ledger import Ledger

Table = dict[str, Any]  # `rows`, and the figures that hold for all of them
Advance = Callable[[float], object]  # told what further share of a study is done

_POINTS = 1500  # simulated; a larger field is represented by its most critical points
_LAPS, _STEPS_A_LAP = 6, 500
_NOISE = (0.0, 0.5, 1.0, 2.0, 4.0, 8.0)  # times the greatest production
_ERRORS = (0.0, 0.5, 0.9, 0.98, 1.02, 1.1, 1.5, 2.0)  # times the predicted tolerance
_PAPER_GAIN, _PAPER_YAW_RATE = 0.5, 0.5


class Studies:
    """Experiments on `plan`, repeatable from `seed`."""

    def __init__(self, task: Task, plan: Plan, seed: int, trials: int) -> None:
        self._task, self._plan, self._seed, self._trials = task, plan, seed, trials
        figures = evaluate(task, plan.robots)
        points = np.flatnonzero(figures.served)
        if len(points) > _POINTS:
            spare = (figures.capacity - task.production)[points]
            critical = [np.argsort(key)[: _POINTS // 3] for key in (-figures.peaks[points], spare)]
            spread = np.linspace(0, len(points) - 1, _POINTS // 3).astype(np.intp)
            points = points[np.unique(np.concatenate([*critical, spread]))]
        self.sample = replace(task.select(points), learning=None, truth=None)

    @cached_property
    def _ledger(self) -> Ledger:
        return Ledger(self.sample, self._plan.robots)

    @cached_property
    def _times(self) -> Floats:
        return np.linspace(0, _LAPS * self._ledger.lap, _LAPS * _STEPS_A_LAP + 1)

    def noise(self, advance: Advance) -> Table:
        """The peak when uniform noise, drawn afresh at each step, is added to the production."""
        production, dt = self.sample.production, float(self._times[1])
        rates = production - np.diff(self._ledger.consumed(self._times), axis=0) / dt
        sizes = np.multiply(_NOISE, self._task.production.max())
        random = np.random.default_rng(self._seed)
        levels = np.zeros((len(sizes), self._trials, len(production)))
        peaks = np.zeros(levels.shape[:2])
        for rate in rates:  # every size of noise scales the same draws, for a fair comparison
            integrate(
                levels, rate + sizes[:, None, None] * random.uniform(-1, 1, levels.shape[1:]), dt
            )
            np.maximum(peaks, levels.max(axis=2), out=peaks)
            advance(1 / len(rates))
        rows = [
            {
                "noise": size,
                "mean": p.mean(),
                "least": p.min(),
                "greatest": p.max(),
                "std": np.std(p - p[0]),
            }
            for size, p in zip(sizes, peaks, strict=True)
        ]
        return {"trials": self._trials, "duration": self._times[-1], "step": dt, "rows": rows}

    def error(self, advance: Advance) -> Table:
        """Whether the field diverges when a constant is added to the production.

        No stable field exceeds what is produced in the longest lap. The run is long enough for
        an error 0.1 % past the tolerance to cross that line.
        """
        production, lap = self.sample.production, self._ledger.lap
        predicted = self._plan.production_tolerance
        horizon = 1000 * lap * (production.max() + 2 * predicted) / predicted
        times = np.linspace(0, horizon, 401)
        long, short = (self._balance(own) for own in (times, self._times))

        def diverging(error: float) -> int:
            return int(
                (_levels(long + error * times[:, None])[-1] > (production + error) * lap).sum()
            )

        stable, onset = 0.0, 2 * predicted
        for _ in range(12):
            middle = (stable + onset) / 2
            stable, onset = (stable, middle) if diverging(middle) else (middle, onset)
        rows = [
            {
                "error": error,
                "of_tolerance": share,
                "peak": _levels(short + error * self._times[:, None]).max(),
                "unstable": diverging(error),
            }
            for share in _ERRORS
            for error in [share * predicted]
        ]
        advance(1.0)
        figures = {"production_tolerance": predicted, "onset": onset, "duration": self._times[-1]}
        return figures | {"rows": rows}

    def tracking(self, advance: Advance) -> Table:
        """The peak in closed loop: as the paper ran it, and as persist_ros does."""
        task, plan = self.sample, self._plan
        gains: dict[str, Any] = {"position_gain": _PAPER_GAIN, "velocity_gain": _PAPER_GAIN}
        gains |= {"lookahead": 0.0, "adapt": False}
        papers = [replace(robot, tuning=replace(robot.tuning, **gains)) for robot in task.robots]
        limited = [replace(own, limits=_with_paper_yaw_rate(own.limits)) for own in plan.robots]
        runs = {
            "paper's gains and yaw rate": (
                replace(task, robots=tuple(papers)),
                replace(plan, robots=tuple(limited)),
            ),
            "our defaults": (task, plan),
        }
        robots = [replace(r, limits=_with_paper_yaw_rate(r.limits)) for r in self._task.robots]
        try:
            drivable = planner.plan(replace(self._task, robots=tuple(robots)))
            runs["ours, planned for that yaw rate"] = (
                replace(task, ignore_unreachable=True),
                drivable,
            )
        except (InfeasibleError, InputError):
            pass  # this task cannot be driven at the paper's yaw rate, so the row is left out
        rows = []
        for name, (own_task, own_plan) in runs.items():
            perfect = tuple(replace(r, plant=Plant(base=r.plant.base)) for r in own_task.robots)
            seen = simulate(
                replace(own_task, robots=perfect),
                own_plan,
                lag=0.0,
                duration=_LAPS * max(r.period for r in own_plan.robots),
            )
            rows.append(
                {
                    "controller": name,
                    "planned_peak": seen.planned_peak,
                    "peak": seen.peak,
                    "rise_percent": 100 * (seen.peak / seen.planned_peak - 1)
                    if seen.planned_peak
                    else 0.0,
                    "rms_error": max(robot.rms_error for robot in seen.robots),
                    "max_error": max(robot.max_error for robot in seen.robots),
                }
            )
            advance(1 / len(runs))
        return {"rows": rows}

    def faults(self, advance: Advance) -> Table:
        """The peak in closed loop with each fault of a real base, and with several at once."""
        return fault_table(self.sample, self._plan, self._seed, advance)

    def objectives(self, advance: Advance) -> Table:
        """Every objective, top speed and the best constant speed, evaluated at all the points."""
        names = [n for n in OBJECTIVES if n != "margin" or len(self._plan.robots) == 1]
        rows = []
        for name in names:
            try:
                same = name == self._plan.objective
                rows.append(
                    self._row(name, (self._plan if same else planner.plan(self._task, name)).robots)
                )
            except InfeasibleError:
                pass  # only `peak` can fail where another succeeded, on a reserve that was written
            advance(1 / len(names))
        rows.append(self._row("top speed", top_speed(self._task, self._plan.robots)))
        rows.append(self._row("constant speed", constant_speed(self._task, self._plan.robots)))
        return {"rows": rows}

    def learning(self, advance: Advance) -> Table:
        """The peak lap by lap as the true rates change: with no replanning, learning, and told."""
        return learning_study(self._task, self._plan, self._seed, advance)

    def _row(self, name: str, robots: tuple[RobotPlan, ...]) -> dict[str, Any]:
        figures = evaluate(self._task, robots)
        return {
            "objective": name,
            "peak": figures.peak,
            "production_tolerance": figures.production_tolerance,
            "margin": figures.margin,
            "longest_lap": max(robot.period for robot in robots),
            "unstable": figures.unstable,
        }

    def _balance(self, times: Floats) -> Floats:
        return self.sample.production * times[:, None] - self._ledger.consumed(times)


def _levels(balance: Floats) -> Floats:
    """The field from zero, given production less consumption so far: the clamp, in closed form."""
    return balance - np.minimum.accumulate(balance, axis=0)


def _with_paper_yaw_rate(limits: Limits) -> Limits:
    return replace(limits, yaw_rate=min(limits.yaw_rate, _PAPER_YAW_RATE))
