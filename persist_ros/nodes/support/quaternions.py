"""Between ROS quaternions and angles or matrices."""

from __future__ import annotations

import math

from geometry_msgs.msg import Quaternion

from persist_ros.model.arrays import Floats

try:
    from tf_transformations import quaternion_matrix

    def _matrix(x: float, y: float, z: float, w: float) -> Floats:
        matrix: Floats = quaternion_matrix([x, y, z, w])
        return matrix[:3, :3]

except (ImportError, AttributeError):  # it is absent, or broken by the numpy in use
    from transforms3d.quaternions import quat2mat

    def _matrix(x: float, y: float, z: float, w: float) -> Floats:
        matrix: Floats = quat2mat([w, x, y, z])
        return matrix


def is_rotation(q: Quaternion) -> bool:
    """Whether `q` has unit length, give or take rounding."""
    return abs(math.hypot(q.x, q.y, q.z, q.w) - 1) < 0.02


def to_matrix(q: Quaternion) -> Floats:
    """(3, 3) the rotation matrix."""
    return _matrix(q.x, q.y, q.z, q.w)


def yaw_of(rotation: Floats) -> float:
    """The heading of the x axis after a (3, 3) rotation."""
    return math.atan2(rotation[1, 0], rotation[0, 0])


def from_yaw(yaw: float) -> Quaternion:
    """A turn about the vertical."""
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
