"""How a robot is wired to ROS."""

from __future__ import annotations

from dataclasses import dataclass

from persist_ros.model.settings.options import check_options, option

AUTOPILOTS = ("mavros", "px4", "ardupilot")  # the command types that fly a multicopter
COMMAND_TYPES = ("auto", "twist", "twist_stamped", *AUTOPILOTS)
POSE_TYPES = (
    *("odometry", "pose_stamped", "pose_with_covariance_stamped", "turtlesim", "tf"),
    *("px4", "ardupilot"),
)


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
        None, "The height for a multicopter to hold, in the pose's frame.", between=(-1e4, 1e4)
    )
    fix_topic: str = option("", "Where the global fix comes from, for a plan with an origin.")
    tf_topic: str = option("", "The only TF topic to believe: tf for the robot's own, or /tf.")
    start_paused: bool = option(False, "Do not move until resume is called.")
    silent_after: float = option(
        0.0, "Seconds of zeros after which a stopped robot is left alone; 0 never.", between=(0, 60)
    )

    def __post_init__(self) -> None:
        check_options(self, "ros")

    @property
    def flies(self) -> bool:
        """Whether the robot is a multicopter, which takes a velocity in the world's frame."""
        return self.command_type in AUTOPILOTS


def resolve(namespace: str, name: str) -> str:
    """The absolute form of a topic's or node's `name`."""
    return name if name.startswith("/") else f"{namespace.rstrip('/')}/{name}"
