"""How a robot's controller is tuned."""

from __future__ import annotations

from dataclasses import dataclass

from persist_ros.model.settings.options import check_options, option


@dataclass(frozen=True)
class Tuning:
    """The controller's settings: the scenario's `controller` section."""

    rate: float = option(20.0, "Commands per second.", between=(5.0, 200.0))
    position_gain: float = option(1.5, "k_p of the tracking law, in 1/s².", between=(0.01, 100.0))
    velocity_gain: float = option(2.5, "k_d of the tracking law, in 1/s.", between=(0.01, 20.0))
    lookahead: float = option(
        0.15, "The base's lag in seconds, until a better figure is learned.", between=(0.0, 2.0)
    )
    adapt: bool = option(True, "Learn the base's lag, speed gain, heading bias and drift.")
    pose_timeout: float = option(
        0.4, "Seconds without a pose before the robot stops.", between=(0.05, 10.0)
    )
    max_pose_age: float = option(
        1.0, "Seconds by which a pose's stamp may trail the clock; 0 accepts any.", between=(0, 1e5)
    )
    max_distance: float = option(
        0.0,
        "Metres from the route at which the robot stops; 0 means 5 s at top speed, at least 2 m.",
        between=(0.0, 1e5),
    )

    def __post_init__(self) -> None:
        check_options(self, "controller")

    def farthest(self, top_speed: float, turning_radius: float) -> float:
        """The metres from its course at which a robot stops. A car is given room to turn."""
        return self.max_distance or max(2.0, 5 * top_speed, 4 * turning_radius)
