"""The warnings about a simulation that other computers could hear."""

import pytest

from persist_ros.nodes.bringup import discovery


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"ROS_DISTRO": "jazzy", "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"}, None),
        ({"ROS_DISTRO": "humble", "ROS_LOCALHOST_ONLY": "1"}, None),
        ({"ROS_DISTRO": "humble", "ROS_LOCALHOST_ONLY": "0"}, "ROS_LOCALHOST_ONLY=1"),
        ({"ROS_STATIC_PEERS": "localhost"}, "ROS_STATIC_PEERS is set"),
        ({"ROS_DISCOVERY_SERVER": "localhost"}, "ROS_DISCOVERY_SERVER is set"),
        ({"RMW_IMPLEMENTATION": "rmw_zenoh_cpp"}, "rmw_zenoh"),
    ],
)
def test_warns_only_where_the_discovery_range_is_not_enough(monkeypatch, variables, words):
    with monkeypatch.context() as patch:
        patch.setattr(discovery.os, "environ", variables)
        warnings = discovery.exposure()
    assert [words in warning for warning in warnings] == ([True] if words else [])
