"""A persistent task: points at which a field builds up, and robots that reduce it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from persist_ros.model.arrays import Floats, Ints, coordinates, rates, store
from persist_ros.model.errors import InputError
from persist_ros.model.learning import Learning, Truth
from persist_ros.model.robot import Robot
from persist_ros.model.settings.design import Design
from persist_ros.model.site import Origin, Site
from persist_ros.model.timetable import Timing

OBJECTIVES = ("peak", "margin", "robust", "feasible")
COORDINATIONS = ("none", "clock")
DEFAULT_RESERVE = 0.05  # what an unset reserve starts from


@dataclass(frozen=True, eq=False)
class Task:
    """Everything that a scenario says.

    `points` (Q) is (m, 2), in metres; `production` (p) is (m,), in field units per second.
    `reserve` is None for the default, which may shrink. `spacing` is the (x, y) distance between
    points that form a grid. `search_time` bounds the search for a team's peak, in seconds.
    `warnings` holds what the user should know about how the files were read. `trim` leaves
    out the points that footprints only graze. `truth` is for simulators; no planner reads it.
    """

    points: Floats
    production: Floats
    robots: tuple[Robot, ...]
    objective: str = "peak"
    reserve: float | None = None
    ignore_unreachable: bool = False
    search_time: float = 30.0
    title: str = ""
    frame: str = "map"
    origin: Origin | None = None
    spacing: tuple[float, float] | None = None
    site: Site = field(default_factory=Site)
    warnings: tuple[str, ...] = ()
    trim: bool = False
    coordination: str = "none"
    design: Design = field(default_factory=Design)
    timing: Timing = field(default_factory=Timing)
    learning: Learning | None = None
    truth: Truth | None = None

    def __post_init__(self) -> None:
        points = coordinates(self.points, "field.points")
        production = rates(self.production, len(points), "field.production")
        store(self, points=points, production=production, robots=tuple(self.robots))
        names = [robot.name for robot in self.robots]
        if not names or len(set(names)) < len(names):
            raise InputError("robots", f"are named {names}", "List robots with different names.")
        for index, robot in enumerate(self.robots):
            rates(robot.consumption, len(points), f"robots[{index}].consumption")
            if robot.sight and self.site.map is None:
                raise InputError(
                    f"robots[{index}].footprint.sight",
                    "needs a map, whose walls block the view",
                    "Give site.map, or leave sight out.",
                )
        if self.objective not in OBJECTIVES:
            raise InputError(
                "objective", f"is {self.objective!r}", f"Choose from {', '.join(OBJECTIVES)}."
            )
        if self.reserve is not None and not 0 <= self.reserve < math.inf:
            raise InputError("reserve", f"is {self.reserve}", "Give a share of zero or more.")

    @property
    def wanted_reserve(self) -> float:
        """The reserve that was written, or else the default."""
        return DEFAULT_RESERVE if self.reserve is None else self.reserve

    def select(self, points: Ints) -> Task:
        """The same task at only some of its points."""
        robots = [
            replace(robot, consumption=np.broadcast_to(robot.consumption, len(self.points))[points])
            for robot in self.robots
        ]
        production = self.production[points]
        truth = self.truth and replace(self.truth, rates=tuple(r[points] for r in self.truth.rates))
        return replace(
            self,
            points=self.points[points],
            production=production,
            robots=tuple(robots),
            truth=truth,
        )
