"""The simulator node gives its robots their `plant`, and the controllers cope over DDS."""

import pytest

from test.nodes.harness import LATCHED  # isort: split

from nav_msgs.msg import Odometry

from persist_ros.formats.scenario.loader import load_task
from persist_ros.msg import FieldState
from persist_ros.nodes.bringup.graph import describe
from persist_ros.nodes.support.stamps import SECOND, nanoseconds
from test.cli.command import write

SCENARIO = """\
version: 1
field: {points: [[2, 0], [2, 20]], production: 0.05}
robots:
  - &robot
    name: rover
    path: [[0, 0], [4, 0], [4, 3], [0, 3]]
    footprint: {radius: 0.5}
    consumption: 2.0
    speed: {min: 0.3, max: 1.5}
    limits: {acceleration: 1.5, yaw_rate: 2.0}
    plant: {heading_bias: 0.2, gain: 1.1, lag: 0.4, latency: 0.1, pose_rate: 10, noise: 0.01}
  - <<: *robot
    name: drone
    path: [[0, 20], [4, 20], [4, 23], [0, 23]]
    plant: {base: multicopter, wind: [0, 0.3]}
"""


@pytest.mark.long
def test_a_biased_rover_and_a_drone_in_a_wind_keep_their_lanes(ros, tmp_path):
    file = write(tmp_path, SCENARIO)
    states = ros.record(FieldState, "/field/state", LATCHED)
    tracks = {y: ros.record(Odometry, f"/{name}/odom") for name, y in (("rover", 0), ("drone", 20))}
    sensed = ros.record(Odometry, "/rover/sensed_odom")
    for spec in describe(load_task(file), str(file), speedup=10, duration=50):
        ros.start_spec(spec)
    ros.wait_until(lambda: states and states[-1].elapsed > 49, "the run", timeout=300)
    for lane, track in tracks.items():
        places = [m.pose.pose.position for m in track if nanoseconds(m.header.stamp) > 20 * SECOND]
        errors = [abs(p.y - lane) for p in places if 1.5 < p.x < 2.5 and p.y < lane + 1.5]
        assert errors and max(errors) < 0.05
    assert 0.3 < sum(m.pose.covariance[0] < 0 for m in sensed) / len(sensed) < 0.7
    assert states[-1].peak < 1.15 * states[-1].planned_peak
