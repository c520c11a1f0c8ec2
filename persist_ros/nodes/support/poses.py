"""A robot's pose, from any of the supported sources, in the plan's frame."""

from __future__ import annotations

import importlib
import math
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from persist_ros.model.errors import InputError
from persist_ros.model.motion import Pose
from persist_ros.model.settings.link import Link, resolve
from persist_ros.nodes.support import px4, quaternions
from persist_ros.nodes.support.runtime import PersistNode
from persist_ros.nodes.support.stamps import StampFilter, nanoseconds, stamp_of
from persist_ros.nodes.support.topics import Feed, type_name
from persist_ros.nodes.support.transforms import HAVE_TF, AmbiguousFrameError, Transforms

_CORRECTION_TIMEOUT = 3.0  # seconds for which localisation may leave its transform as it is
_FARTHEST = 1e12  # metres; beyond lie numbers that overflow, and no robots
_MESSAGES = {
    "odometry": Odometry,
    "pose_stamped": PoseStamped,
    "pose_with_covariance_stamped": PoseWithCovarianceStamped,
    "ardupilot": PoseStamped,
}


class PoseError(Exception):
    """The pose cannot be trusted; the message says why."""


class Reading(NamedTuple):
    """A `pose` in the plan's frame, and the node's `time` when it came.

    `height` and `own` are in the frame that the robot reported in. `age` is the seconds by which
    its stamp trailed the clock when it came, and None if it had no stamp.
    """

    pose: Pose
    time: float
    height: float
    own: Pose
    age: float | None


class PoseSource:
    """Keeps the newest pose of one robot.

    A pose whose stamp trails the clock by more than `max_age` seconds is refused, unless that
    is zero.
    """

    def __init__(
        self, node: PersistNode, link: Link, transforms: Transforms, max_age: float = 0.0
    ) -> None:
        self._node = node
        self._link = link
        self._transforms = transforms
        self._max_age = max_age
        self._stamps = StampFilter()
        self._message: Any = None
        self._arrival = 0.0
        self._age: float | None = None
        self._correction = (0, 0.0)  # the stamp of localisation's transform, and when it came
        self._feed = None
        if link.pose_type != "tf":
            kind = _message_type(link.pose_type)
            topic = px4.versioned(resolve(link.namespace or "/", link.pose_topic), kind)
            keys, related = "pose_topic and pose_type", map(type_name, _MESSAGES.values())
            self._feed = Feed(node, kind, topic, self._receive, keys, [*related])
        elif not HAVE_TF:
            remedy = "Install tf2_ros, or take the pose from a topic."
            raise InputError("ros.pose_type", "is tf, but tf2_ros is not installed", remedy)

    def close(self) -> None:
        """Stop listening."""
        if self._feed:
            self._feed.close()

    def read(self, frame: str, *, placed: bool = True) -> Reading | None:
        """The newest pose in `frame`, however old; None if none has come. Raises PoseError.

        Unless `placed`, a pose from a topic stays in the frame that it came in.
        """
        if self._feed is None:
            self._look_up(frame)
        if self._arrival > self._node.seconds():  # the clock was set back
            self._message = None
        if self._message is None:
            return None
        if self._max_age and (self._age or 0.0) > self._max_age:
            raise PoseError(
                "the pose is stale, or its clock is behind: its stamps are older than "
                "max_pose_age. Synchronise the clocks, check use_sim_time, or raise max_pose_age"
            )
        own_frame, position, orientation = _unpack(self._message)
        if self._link.pose_type == "ardupilot":  # it says base_link, and means east-north-up
            own_frame = ""
        own = planar_pose(position, orientation)
        if self._feed is None or not placed:
            pose = own
        elif self._link.start is not None:
            pose = _compose(Pose(*self._link.start), own)
        elif own_frame in ("", frame):
            pose = own
        else:
            pose = self._transform(frame, own_frame, position, orientation)
        return Reading(pose, self._arrival, position[2], own, self._age)

    def trouble(self) -> str:
        """What is wrong with the wiring, or nothing."""
        return self._feed.trouble() if self._feed else ""

    def _receive(self, message: Any) -> None:
        stamp = stamp_of(message)
        if self._stamps.is_news(stamp):
            self._message, self._arrival = message, self._node.seconds()
            self._age = self._node.age(stamp)

    def _latest(self, frame: str, own_frame: str) -> Any:
        try:
            return self._transforms.latest(self._link, frame, own_frame)
        except AmbiguousFrameError as error:
            raise PoseError(str(error)) from None

    def _look_up(self, frame: str) -> None:
        base = self._link.base_frame
        found = self._latest(frame, base)
        if found is None:
            raise PoseError(f"TF has no transform from {frame} to {base}")
        if not nanoseconds(found.header.stamp):
            raise PoseError(f"TF's transform from {frame} to {base} is static, so it is no pose")
        self._receive(found)

    def _transform(self, frame: str, own_frame: str, position: Any, orientation: Any) -> Pose:
        found = self._latest(frame, own_frame)
        if found is None:
            cause = "TF does not join them" if HAVE_TF else "tf2_ros is not installed"
            raise PoseError(
                f"the pose is in frame {own_frame}, the plan is in {frame}, and {cause}. "
                "Provide that transform, or give the robot's start pose (ros.start)"
            )
        stamp, now = nanoseconds(found.header.stamp), self._node.seconds()
        if stamp != self._correction[0]:
            self._correction = (stamp, now)
        elif stamp and now - self._correction[1] > _CORRECTION_TIMEOUT:
            raise PoseError(f"TF's transform from {frame} to {own_frame} is stale")
        _, shift, turn = _unpack(found)
        rotation = quaternions.to_matrix(turn)
        x, y, _ = (rotation @ position + shift).tolist()
        return Pose(x, y, quaternions.yaw_of(rotation @ quaternions.to_matrix(orientation)))


def planar_pose(position: tuple[float, float, float], orientation: Any) -> Pose:
    """The pose on the ground plane. Raises PoseError for numbers that make no pose."""
    if not all(abs(value) < _FARTHEST for value in position):
        raise PoseError("the pose holds NaN, or is infinitely far away")
    if not quaternions.is_rotation(orientation):
        raise PoseError("the pose has an invalid quaternion")
    return Pose(position[0], position[1], quaternions.yaw_of(quaternions.to_matrix(orientation)))


def odometry_pose(message: Odometry) -> Pose:
    """The pose in odometry that is already in the plan's frame. Raises PoseError."""
    return planar_pose(*_unpack(message)[1:])


def _unpack(message: Any) -> tuple[str, tuple[float, float, float], Any]:
    """The frame, position and orientation in any message that holds a pose."""
    if hasattr(message, "theta"):
        yaw = message.theta if math.isfinite(message.theta) else math.nan
        return "", (message.x, message.y, 0.0), quaternions.from_yaw(yaw)
    if hasattr(message, "xy_valid"):  # PX4's, which is north-east-down
        if not (message.xy_valid and message.z_valid):
            raise PoseError("PX4 says that its position is not valid")
        yaw = math.pi / 2 - message.heading if math.isfinite(message.heading) else math.nan
        return "", (message.y, message.x, -message.z), quaternions.from_yaw(yaw)
    if hasattr(message, "transform"):
        place, orientation = message.transform.translation, message.transform.rotation
    else:
        pose = getattr(message.pose, "pose", message.pose)
        place, orientation = pose.position, pose.orientation
    return message.header.frame_id.lstrip("/"), (place.x, place.y, place.z), orientation


def _compose(base: Pose, pose: Pose) -> Pose:
    cos, sin = math.cos(base.yaw), math.sin(base.yaw)
    x, y = base.x + cos * pose.x - sin * pose.y, base.y + sin * pose.x + cos * pose.y
    return Pose(x, y, math.remainder(base.yaw + pose.yaw, math.tau))


def _message_type(pose_type: str) -> Any:
    if pose_type in _MESSAGES:
        return _MESSAGES[pose_type]
    if pose_type == "px4":
        return px4.message_type("VehicleLocalPosition")
    for package in ("turtlesim_msgs", "turtlesim"):  # it moved in Kilted
        try:
            return importlib.import_module(f"{package}.msg").Pose
        except ImportError:
            continue
    remedy = "Install turtlesim, and source its workspace."
    raise InputError("ros.pose_type", "is turtlesim, but its messages are not installed", remedy)
