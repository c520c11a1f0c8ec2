"""Quaternions become the rotations that scipy makes of them."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

pytest.importorskip("geometry_msgs", reason="ROS 2 is not installed")

from geometry_msgs.msg import Quaternion

from persist_ros.nodes.support.quaternions import to_matrix


def test_agrees_with_scipy_at_any_length():
    for x, y, z, w in np.random.default_rng(0).normal(size=(50, 4)).tolist():
        expected = Rotation.from_quat([x, y, z, w]).as_matrix()
        assert to_matrix(Quaternion(x=x, y=y, z=z, w=w)) == pytest.approx(expected)
