"""Between ROS quaternions and angles or matrices."""

from __future__ import annotations

import math

import numpy as np
from geometry_msgs.msg import Quaternion

from persist_ros.model.arrays import Floats


def is_rotation(q: Quaternion) -> bool:
    """Whether `q` has unit length, give or take rounding."""
    return abs(math.hypot(q.x, q.y, q.z, q.w) - 1) < 0.02


def to_matrix(q: Quaternion) -> Floats:
    """(3, 3) the rotation matrix."""
    cross = np.array([[0.0, -q.z, q.y], [q.z, 0.0, -q.x], [-q.y, q.x, 0.0]])
    return np.eye(3) + 2 * (q.w * cross + cross @ cross) / math.hypot(q.x, q.y, q.z, q.w) ** 2


def yaw_of(rotation: Floats) -> float:
    """The heading of the x axis after a (3, 3) rotation."""
    return math.atan2(rotation[1, 0], rotation[0, 0])


def from_yaw(yaw: float) -> Quaternion:
    """A turn about the vertical."""
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
