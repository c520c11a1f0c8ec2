"""Places a robot in a geographic plan by its own global fix."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from sensor_msgs.msg import NavSatFix, NavSatStatus

from persist_ros.control.placement import Anchor
from persist_ros.formats.places.geography import reach, to_local
from persist_ros.formats.syntax import caps
from persist_ros.model.motion import Pose
from persist_ros.model.settings.link import Link, resolve
from persist_ros.model.site import Origin
from persist_ros.nodes.support import px4
from persist_ros.nodes.support.poses import PoseError
from persist_ros.nodes.support.runtime import PersistNode
from persist_ros.nodes.support.stamps import StampFilter, stamp_of
from persist_ros.nodes.support.topics import Feed

_TIMEOUT = 5.0  # seconds for which the pose alone may carry a robot that has lost its fix
_USUAL_ERROR = 2.0  # metres, for a fix that does not state its own
_MAX_DELAY = 1.0  # seconds; a stamp that seems older than this is on another clock


def taken_at(arrival: float, age: float | None) -> float:
    """When a measurement was taken, as well as its stamp can tell."""
    return arrival - age if age is not None and abs(age) < _MAX_DELAY else arrival


class Fixes:
    """Listens to a robot's fixes, and anchors its poses to the plan's `origin` by them."""

    def __init__(self, node: PersistNode, link: Link, origin: Origin) -> None:
        self.origin = origin
        self.anchor = Anchor()
        self._node = node
        self._stamps = StampFilter()
        self._heard = -math.inf
        self._fault = ""
        kind = px4.message_type("VehicleGlobalPosition") if link.pose_type == "px4" else NavSatFix
        self._topic = px4.versioned(resolve(link.namespace or "/", link.fix_topic), kind)
        self.feed = Feed(node, kind, self._topic, self._receive, "fix_topic")

    def place(self, pose: Pose) -> Pose:
        """A pose whose axes point east and north, in the plan's frame. Raises PoseError."""
        offset = self._offset()
        return Pose(pose.x + offset.real, pose.y + offset.imag, pose.yaw)

    def confirm(self) -> None:
        """Raise PoseError unless poses that claim to be in the plan's frame match the fixes."""
        miss = abs(self._offset())
        if miss > self.anchor.tolerance:
            raise PoseError(
                f"the fix contradicts the plan's origin: it puts the robot {miss:.0f} m from its "
                "pose. Correct the scenario's origin, or the robot's start or localisation"
            )

    def _offset(self) -> complex:
        if self._fault:
            raise PoseError(self._fault)
        if self.anchor.offset is None or abs(self._node.seconds() - self._heard) > _TIMEOUT:
            raise PoseError(f"the plan has an origin, and no valid fix is coming on {self._topic}")
        if self.anchor.doubt:
            raise PoseError("the fix and the pose have jumped apart")
        return self.anchor.offset

    def _receive(self, message: Any) -> None:
        stamp, fix = stamp_of(message), _unpack(message)
        if not self._stamps.is_news(stamp) or fix is None:
            return
        latitude, longitude, error = fix
        degrees = np.array([[longitude, latitude]])
        self._fault, self._heard = "", self._node.seconds()
        if (distance := reach(degrees, self.origin)) > caps.FLAT_RADIUS:
            self._fault = (
                f"the fix contradicts the plan's origin: it is {distance / 1e3:,.0f} km from "
                f"{self.origin.latitude:.5f}, {self.origin.longitude:.5f}"
            )
            return
        ((east, north),) = to_local(degrees, self.origin, self._topic)
        self.anchor.add_fix(taken_at(self._heard, self._node.age(stamp)), east, north, error)


def _unpack(message: Any) -> tuple[float, float, float] | None:
    """The latitude, longitude and standard error in metres; None if the message holds no fix."""
    if isinstance(message, NavSatFix):
        valid = message.status.status >= NavSatStatus.STATUS_FIX
        latitude, longitude = message.latitude, message.longitude
        known = message.position_covariance_type != NavSatFix.COVARIANCE_TYPE_UNKNOWN
        variance = max(message.position_covariance[[0, 4]]) if known else 0.0
    else:
        valid = getattr(message, "lat_lon_valid", True)  # older firmware sends only valid ones
        latitude, longitude, variance = message.lat, message.lon, message.eph**2
    if not (valid and abs(latitude) <= 90 and abs(longitude) <= 360):
        return None
    return latitude, longitude, math.sqrt(variance) if 0 < variance < math.inf else _USUAL_ERROR
