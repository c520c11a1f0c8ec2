"""A robot's real base and sensors, with their faults, for the simulators to rehearse."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

from persist_ros.model.errors import InputError
from persist_ros.model.settings.options import check_options, option

if TYPE_CHECKING:
    from persist_ros.model.robot import Robot

BASES = ("auto", "unicycle", "car", "multicopter")
SENSED_TOPIC = "sensed_odom"  # where the simulator node publishes a pose that is not the true one
_METRES, _SECONDS = (0.0, 1e4), (0.0, 10.0)


@dataclass(frozen=True)
class Plant:
    """The scenario's `plant` section. Only simulators read it: no controller or planner does."""

    base: str = option(
        "auto", "The vehicle; auto follows `ros` and `limits.turning_radius`.", choices=BASES
    )
    turning_radius: float = option(
        0.0, "A car's tightest turn in metres; 0 takes it from `limits`.", between=_METRES
    )
    lag: float | None = option(
        None, "Time constant of its speeds in seconds; `lookahead` if unset.", between=_SECONDS
    )
    delay: float = option(0.0, "Seconds before a command takes effect.", between=_SECONDS)
    gain: float = option(1.0, "The speed driven over the speed commanded.", between=(0.1, 10.0))
    dead_band: float = option(0.0, "The speed in m/s below which it stands.", between=(0.0, 100.0))
    wind: tuple[float, float] = option((0.0, 0.0), "[x, y] of a steady drift, in m/s.")
    hold_up: float = option(0.0, "Seconds for which it is held once a lap.", between=(0.0, 1e7))
    pose_rate: float = option(0.0, "Poses a second; 0 for one a step.", between=(0.0, 1000.0))
    latency: float = option(0.0, "Seconds by which each pose arrives late.", between=_SECONDS)
    stamped: bool = option(True, "Whether a pose's stamp reveals that latency.")
    noise: float = option(0.0, "Standard deviation of x and of y, in metres.", between=_METRES)
    heading_noise: float = option(0.0, "That of the heading, in radians.", between=(0.0, 1.0))
    heading_bias: float = option(0.0, "Radians added to the heading.", between=(-math.pi, math.pi))
    jump: float = option(0.0, "The longest jump of the pose, in metres.", between=_METRES)
    jump_every: float = option(60.0, "Seconds from one jump to the next.", between=(0.1, 1e7))
    jump_seconds: float = option(3.0, "How long a jump lasts.", between=(0.0, 1e7))
    seed: int = option(0, "For the noise, the jumps and the hold-ups.", between=(0, 2**31))

    def __post_init__(self) -> None:
        check_options(self, "plant")
        if len(self.wind) != 2 or not all(map(math.isfinite, self.wind)):
            raise InputError("plant.wind", f"is {self.wind}", "Give [x, y] in m/s.")

    @property
    def senses_truly(self) -> bool:
        """Whether the controller is given the true pose at every step."""
        errors = (self.noise, self.heading_noise, self.heading_bias, self.jump)
        return not (self.pose_rate or self.latency or any(errors))

    def fitted_to(self, robot: Robot) -> Plant:
        """This plant, with what it leaves open taken from `robot`."""
        radius = self.turning_radius or robot.limits.turning_radius
        base = self.base
        if base == "auto":
            base = "multicopter" if robot.link.flies else "car" if radius else "unicycle"
        lag = robot.lag if self.lag is None else self.lag
        return replace(self, base=base, turning_radius=radius, lag=lag)

    def to_text(self) -> str:
        """The keys that differ from their defaults, as JSON for a node's parameter."""
        defaults = asdict(Plant())
        return json.dumps({k: v for k, v in asdict(self).items() if v != defaults[k]})

    @classmethod
    def from_text(cls, text: str, where: str) -> Plant:
        """The inverse of `to_text`."""
        try:
            keys = dict(json.loads(text))
            keys["wind"] = tuple(keys.get("wind", (0.0, 0.0)))
            for name, value in keys.items():
                if isinstance(value, str | list | dict) and name != "base":
                    raise TypeError(name)
            return cls(**keys)
        except (TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            remedy = 'Give the keys of a `plant` section as JSON, such as {"lag": 0.5}.'
            raise InputError(where, f"holds {text!r}", remedy) from None
