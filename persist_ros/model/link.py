"""How a robot is wired to ROS, and how its controller is tuned."""

from __future__ import annotations

from dataclasses import dataclass

from persist_ros.model.options import check_options, option

COMMAND_TYPES = ("auto", "twist", "twist_stamped", "mavros")
POSE_TYPES = ("odometry", "pose_stamped", "pose_with_covariance_stamped", "turtlesim", "tf")


@dataclass(frozen=True)
class Link:
    """A robot's topics and frames: the scenario's `ros` section."""

    namespace: str | None = option(None, "The robot's namespace: its name if unset, '' for none.")
    command_topic: str = option("cmd_vel", "Where velocity commands go.")
    command_type: str = option(
        "auto", "The command message; auto matches the subscriber.", choices=COMMAND_TYPES
    )
    pose_topic: str = option("odom", "Where the pose comes from, unless from TF.")
    pose_type: str = option("odometry", "The pose message, or tf.", choices=POSE_TYPES)
    base_frame: str = option("base_link", "The robot's own frame, for TF and stamped commands.")
    start: tuple[float, float, float] | None = option(
        None, "[x, y, yaw] in the plan's frame where the robot's odometry reads zero."
    )
    altitude: float | None = option(
        None, "For mavros, the height to hold, in metres in the pose's frame.", between=(-1e4, 1e4)
    )

    def __post_init__(self) -> None:
        check_options(self, "ros")


@dataclass(frozen=True)
class Tuning:
    """The controller's settings: the scenario's `controller` section."""

    rate: float = option(20.0, "Commands per second.", between=(5.0, 200.0))
    position_gain: float = option(1.5, "k_p of the tracking law, in 1/s².", between=(0.01, 100.0))
    velocity_gain: float = option(2.5, "k_d of the tracking law, in 1/s.", between=(0.01, 20.0))
    lookahead: float = option(
        0.15, "The base's lag in seconds, by which turns and ramps start early.", between=(0.0, 2.0)
    )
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
