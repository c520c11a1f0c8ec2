"""A robot: its route, its footprint and what it can do."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.footprint import Footprint
from persist_ros.model.path import Path
from persist_ros.model.settings.link import Link
from persist_ros.model.settings.options import check_options, option
from persist_ros.model.settings.plant import Plant
from persist_ros.model.settings.tuning import Tuning

MAX_CELLS = 100_000
NAME_PATTERN = r"^(?!.*__)[A-Za-z][A-Za-z0-9_]{0,99}$"
_POSITIVE = (1e-9, math.inf)


@dataclass(frozen=True, eq=False)
class Zone:
    """A place with its own speed limits, which replace the robot's.

    Give either `area`, a shapely polygon in the plan's frame, or `along`, the metres along the
    route at which the zone begins and ends (it wraps if the end comes first).
    """

    area: Any = None
    along: tuple[float, float] | None = None
    min: float | None = None
    max: float | None = None


@dataclass(frozen=True)
class Speed:
    """Speed limits in m/s (v_min and v_max). Where zones overlap, the strictest holds."""

    min: float
    max: float
    zones: tuple[Zone, ...] = ()

    def __post_init__(self) -> None:
        spans = {"speed": (self.min, self.max)}
        spans |= {f"speed.zones[{i}]": self.within(zone) for i, zone in enumerate(self.zones)}
        for where, (low, high) in spans.items():
            if not (0 < low < math.inf and 0 < high < math.inf):
                raise InputError(where, f"runs from {low} to {high}", "Give speeds above zero.")
            if low > high:
                raise InputError(where, f"has min {low:g} above max {high:g}", "Lower min.")

    def within(self, zone: Zone) -> tuple[float, float]:
        """The least and greatest speed in `zone`."""
        high = self.max if zone.max is None else zone.max
        return (min(self.min, high) if zone.min is None else zone.min), high


@dataclass(frozen=True)
class Limits:
    """What the vehicle can do. Infinity means no limit."""

    acceleration: float = option(math.inf, "Along the path, in m/s².", between=_POSITIVE)
    yaw_rate: float = option(math.inf, "In rad/s.", between=_POSITIVE)
    lateral_acceleration: float = option(math.inf, "In turns, in m/s².", between=_POSITIVE)
    turning_radius: float = option(
        0.0, "In metres, for a vehicle that cannot turn on the spot.", between=(0.0, 1e6)
    )

    def __post_init__(self) -> None:
        check_options(self, "limits")

    def tightest_radius(self, speed: float) -> float:
        """The tightest turn at `speed`, in metres; 0 if turning is not limited."""
        return max(self.turning_radius, speed / self.yaw_rate, speed**2 / self.lateral_acceleration)

    def cornering_speed(self, radius: float) -> float:
        """The highest speed round a turn of `radius` metres."""
        return min(self.yaw_rate * radius, math.sqrt(self.lateral_acceleration * radius))


@dataclass(frozen=True)
class Basis:
    """The functions whose sum is 1/speed along the course (β_j)."""

    type: str = option(
        "rectangular", "One speed a cell, or a smooth profile.",
        choices=("rectangular", "fourier", "gaussian"),
    )  # fmt: skip
    size: int = option(41, "How many Fourier or Gaussian functions.", between=(1, 1000))

    def __post_init__(self) -> None:
        check_options(self, "basis")


@dataclass(frozen=True)
class Stop:
    """The robot stands for `seconds` each lap where its route passes (`x`, `y`).

    Its footprint acts meanwhile only if it is `working`.
    """

    x: float
    y: float
    seconds: float
    working: bool = True


@dataclass(frozen=True, eq=False)
class Robot:
    """One robot of a task.

    `path` is its route, or None until one is designed.
    `consumption` (c) is a number, or (m,) with one rate for each point of the task.
    `cells` is how many stretches of constant speed the course has; None lets the planner choose.
    `corner_tolerance` is how far, in metres, rounded corners may stray from `path`; None means
    the footprint's reach. `size` is the body's diameter in metres, and `clearance` the gap to
    keep round it; None if the user wrote none. With `sight`, walls block the footprint. The plan
    is to hold for position errors up to `inset` metres, and hold-ups of `waits` seconds a lap.
    A designed route passes the places in `via`. `plant` is the base that simulators give it.
    """

    name: str
    path: Path | None
    footprint: Footprint
    consumption: Floats | float
    speed: Speed
    limits: Limits = field(default_factory=Limits)
    cells: int | None = None
    basis: Basis = field(default_factory=Basis)
    corner_tolerance: float | None = None
    size: float = 0.5
    link: Link = field(default_factory=Link)
    tuning: Tuning = field(default_factory=Tuning)
    clearance: float | None = None
    sight: bool = False
    inset: float = 0.0
    stops: tuple[Stop, ...] = ()
    waits: float = 0.0
    via: tuple[tuple[float, float], ...] = ()
    plant: Plant = field(default_factory=Plant)

    def __post_init__(self) -> None:
        if not re.fullmatch(NAME_PATTERN, self.name):
            raise InputError(
                "name",
                f"{self.name!r} is not a name that ROS allows",
                "Start with a letter, and use letters, digits and single underscores.",
            )
        if self.cells is not None and not 1 <= self.cells <= MAX_CELLS:
            raise InputError("cells", f"is {self.cells}", f"Give from 1 to {MAX_CELLS}.")
        if self.inset and not 0 < self.inset < self.footprint.depth:
            raise InputError(
                "footprint.inset",
                f"is {self.inset:g} m, which leaves nothing of the footprint",
                f"Give less than {self.footprint.depth:.3g} m.",
            )

    @property
    def route(self) -> Path:
        """`path`, for a caller that needs it to have been given or designed."""
        if self.path is None:
            raise InputError(f"robot {self.name}, path", "is auto", "Plan the task first.")
        return self.path

    @cached_property
    def planned_footprint(self) -> Footprint:
        """The footprint that a plan counts on: the true one, less the `inset`."""
        return self.footprint.shrunk(self.inset) if self.inset else self.footprint

    @property
    def berth(self) -> float:
        """The metres that the robot's centre keeps from any obstacle."""
        return self.size / 2 + (self.clearance or 0.0)

    @property
    def lag(self) -> float:
        """The seconds by which simulators let this robot's speeds trail its commands.

        That is the controller's `lookahead`. A robot with no limit on acceleration has no lag.
        """
        return self.tuning.lookahead if math.isfinite(self.limits.acceleration) else 0.0

    @property
    def namespace(self) -> str:
        """The robot's absolute ROS namespace: `/rover`, or `/` for none."""
        name = self.name if self.link.namespace is None else self.link.namespace
        return "/" + name.strip("/")
