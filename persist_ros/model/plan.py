"""A plan: the speed of each robot along its course, and what that achieves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from persist_ros.model.arrays import Floats, finite, store
from persist_ros.model.errors import InputError
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits
from persist_ros.model.site import Origin
from persist_ros.model.timetable import Slot

SPOT_YAW_RATE = 1.0  # rad/s that a robot with no `limits.yaw_rate` is taken to manage on the spot


@dataclass(frozen=True)
class Halt:
    """The robot stands for `seconds` at the start of `cell`: a stop, or a turn on the spot.

    It arrives with the heading of the course before there, and turns evenly through `turn`
    radians. Its footprint acts meanwhile only if it is `working`.
    """

    cell: int
    seconds: float
    turn: float = 0.0
    working: bool = True


@dataclass(frozen=True, eq=False)
class RobotPlan:
    """All that one controller needs.

    The robot drives at `speeds[j]` m/s from arc length `edges[j]` to `edges[j + 1]` of `path`.
    `min_speeds` and `max_speeds`, also (n,), are what each cell allows. `deviation` is how far,
    in metres, rounding took `path` from the user's route. `halts` are in the order of the lap,
    and several may share a cell. The robot's centre keeps `berth` metres from `obstacles`.
    `slot` is its place in a timetable, if it has one. The plan allows for hold-ups of `waits`
    seconds a lap, and for position errors of `inset` metres.
    """

    name: str
    path: Path
    edges: Floats
    speeds: Floats
    min_speeds: Floats
    max_speeds: Floats
    limits: Limits = field(default_factory=Limits)
    deviation: float = 0.0
    halts: tuple[Halt, ...] = ()
    obstacles: Obstacles | None = None
    berth: float = 0.0
    slot: Slot | None = None
    waits: float = 0.0
    inset: float = 0.0

    def __post_init__(self) -> None:
        remedy = "Make the plan again."
        edges = finite(self.edges, "edges")
        if edges.ndim != 1 or len(edges) < 2 or (np.diff(edges) <= 0).any():
            raise InputError("edges", "are not two or more rising arc lengths", remedy)
        if edges[0] != 0 or abs(edges[-1] - self.path.length) > 1e-6 * self.path.length:
            raise InputError("edges", "do not run from 0 to the path's length", remedy)
        store(self, edges=edges)
        for name in ("speeds", "min_speeds", "max_speeds"):
            values = finite(getattr(self, name), name)
            if values.shape != (len(edges) - 1,) or (values <= 0).any():
                raise InputError(name, "are not one positive speed for each cell", remedy)
            store(self, **{name: values})
        if (self.speeds > self.max_speeds * (1 + 1e-6)).any():
            raise InputError("speeds", "exceed max_speeds", remedy)
        store(self, halts=tuple(self.halts))
        cells = [halt.cell for halt in self.halts]
        if cells != sorted(cells) or not all(0 <= cell < len(self.speeds) for cell in cells):
            raise InputError("halts", "are not at cells of the course, in order", remedy)
        if not all(0 < halt.seconds < math.inf and math.isfinite(halt.turn) for halt in self.halts):
            raise InputError("halts", "do not each have a time above zero, and a turn", remedy)
        if self.slot:
            self.slot.check_fits(self.period, self.path.length)

    @property
    def phase(self) -> float | None:
        """In a timetable, a time at which the robot is at its first vertex."""
        return self.slot.phase if self.slot else None

    @cached_property
    def rests(self) -> Floats:
        """(n,) the seconds for which the robot stands at the start of each cell."""
        rests = np.zeros(len(self.speeds))
        for halt in self.halts:
            rests[halt.cell] += halt.seconds
        return rests

    @cached_property
    def times(self) -> Floats:
        """(n + 1,) the seconds from the start of the lap to the arrival at each edge."""
        return np.concatenate([[0.0], np.cumsum(self.rests + np.diff(self.edges) / self.speeds)])

    @property
    def period(self) -> float:
        """The seconds that a lap takes (T), with its halts."""
        return float(self.times[-1])


def cycle(robots: Sequence[RobotPlan]) -> float:
    """The seconds in which a timetable repeats, or else in the longest lap."""
    return max(robot.slot.cycle if robot.slot else robot.period for robot in robots)


@dataclass(frozen=True, eq=False)
class Plan:
    """Speeds for every robot, with figures evaluated from those speeds.

    `points` counts the points served. `peak` is the steady-state maximum of the field; for a
    team, a bound for all relative phases. `margin` (B) is in seconds, and None for a team.
    `production_tolerance` (ε) can be added to every point's production before the field diverges.
    With a timetable, `peak` is exact, and `peak_if_clocks_lost` is the bound for all phases.
    """

    robots: tuple[RobotPlan, ...]
    objective: str
    points: int
    peak: float
    margin: float | None
    production_tolerance: float
    frame: str = "map"
    origin: Origin | None = None
    warnings: tuple[str, ...] = ()
    peak_if_clocks_lost: float | None = None
