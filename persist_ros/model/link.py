"""How a robot is wired to ROS."""

from __future__ import annotations

from dataclasses import dataclass

from persist_ros.model.options import check_options, option
from persist_ros.model.tuning import Tuning as Tuning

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
