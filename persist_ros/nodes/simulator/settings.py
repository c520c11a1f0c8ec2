"""The robot simulator's parameters."""

from __future__ import annotations

from dataclasses import dataclass, replace

from persist_ros.model.errors import InputError
from persist_ros.model.settings.options import option
from persist_ros.model.settings.plant import Plant


@dataclass(frozen=True)
class Settings:
    """The node's parameters."""

    robots: tuple[str, ...] = option((), "The robots' names.")
    namespaces: tuple[str, ...] = option((), "Their namespaces; by default, their names.")
    poses: tuple[float, ...] = option((), "x, y and yaw of each at the start; by default, zeros.")
    lags: tuple[float, ...] = option((), "Seconds by which each one's speeds trail its commands.")
    plants: tuple[str, ...] = option((), "Each one's `plant` section, as JSON.")
    lap_lengths: tuple[float, ...] = option((), "Metres in each one's lap, for its hold-ups.")
    frame: str = option("map", "The frame of the poses.")
    rate: float = option(20.0, "Ticks in a simulated second.", between=(5.0, 200.0))
    speedup: float = option(1.0, "Simulated seconds in a real one, at most.", between=(0.01, 1e6))
    duration: float = option(0.0, "Simulated seconds to run; 0 for ever.", between=(0.0, 1e9))
    lockstep: bool = option(False, "Wait for the controllers and the field simulator.")
    patience: float = option(
        5.0, "Real seconds to wait for a node before going on without it.", between=(0.1, 1e6)
    )
    startup_patience: float = option(
        120.0, "The same at the first tick, when the planner may be at work.", between=(0.1, 1e6)
    )

    def __post_init__(self) -> None:
        if not self.robots:
            raise InputError("parameter robots", "is empty", "Give names, such as [rover].")
        for name in ("namespaces", "poses", "lags", "plants", "lap_lengths"):
            each = 3 if name == "poses" else 1
            count = len(getattr(self, name))
            if count not in (0, each * len(self.robots)):
                remedy = f"Give {each} for each robot."
                raise InputError(f"parameter {name}", f"has {count} values", remedy)
        if not all(0 <= lag <= 10 for lag in self.lags):
            raise InputError("parameter lags", f"is {self.lags}", "Give from 0 to 10 seconds.")
        if min(self.lap_lengths, default=1) <= 0:
            raise InputError("parameter lap_lengths", "is not positive", "Give metres.")

    def plant(self, index: int) -> Plant:
        """One robot's plant, whose lag is that in `lags` unless it has its own."""
        plant = Plant.from_text(self.plants[index], "parameter plants") if self.plants else Plant()
        if plant.hold_up and not self.lap_lengths:
            raise InputError("parameter plants", "has a hold_up", "Give lap_lengths too.")
        return replace(plant, lag=self.lags[index]) if self.lags and plant.lag is None else plant
