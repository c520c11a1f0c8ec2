"""The field simulator's load in real time: 10⁵ points and 10 robots at 10 Hz, over DDS.

The node runs in its own process. This one plays the planner, the robots (odometry at 20 Hz) and
the subscribers. It needs ROS.
"""

from __future__ import annotations

import math
import os
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

SHAPE, ROBOTS, SECONDS = (400, 250), 10, 10.0


def measure() -> dict[str, float]:
    """The share of one core used, and the updates received in a second.

    `state_*` is with /field/state subscribed; `all_*` adds the point cloud and the markers.
    """
    from sensor_msgs.msg import PointCloud2
    from visualization_msgs.msg import MarkerArray

    from persist_ros.msg import FieldState, FieldTask
    from test.nodes.harness import LATCHED, Graph

    with tempfile.TemporaryDirectory() as folder, Graph(folder) as ros:
        ros.probe.create_publisher(FieldTask, "/field/task", LATCHED).publish(_task())
        _drive_robots(ros.probe)
        node = ros.node("field_simulator")
        counts = dict.fromkeys(("/field/state", "/field/cloud", "/field/markers"), 0)

        def listen(kind: type, topic: str) -> None:
            def count(_: bytes) -> None:
                counts[topic] += 1

            ros.probe.create_subscription(kind, topic, count, 5, raw=True)
            ros.wait_until(lambda: counts[topic] > 10, topic)

        def window() -> tuple[float, list[float]]:
            before, used, began = dict(counts), cpu_seconds(node.pid), time.monotonic()
            ros.wait_until(lambda: time.monotonic() - began > SECONDS)
            seconds = time.monotonic() - began
            rates = [(counts[topic] - before[topic]) / seconds for topic in counts]
            return (cpu_seconds(node.pid) - used) / seconds, rates

        listen(FieldState, "/field/state")
        state_share, state_rates = window()
        listen(PointCloud2, "/field/cloud")
        listen(MarkerArray, "/field/markers")
        all_share, all_rates = window()
    return {
        "state_core_share": state_share,
        "state_hz": state_rates[0],
        "all_core_share": all_share,
        "all_hz": all_rates[0],
        "cloud_hz": all_rates[1],
        "markers_hz": all_rates[2],
    }


def _task() -> Any:
    from persist_ros.msg import FieldRobot, FieldTask
    from persist_ros.nodes.support.conversions import packed

    x, y = np.indices(SHAPE).reshape(2, -1)
    message = FieldTask(x=packed(x), y=packed(y), spacing=[1.0, 1.0], planned_peak=10.0, period=5.0)
    message.header.frame_id = "map"
    message.production, message.planned_peaks = (packed(np.full(len(x), v)) for v in (0.05, 10))
    wiring = {"pose_topic": "odom", "pose_type": "odometry", "base_frame": "base_link"}
    message.robots = [
        FieldRobot(name=f"r{i}", robot_namespace=f"/r{i}", consumption=[1.0], **wiring)
        for i in range(ROBOTS)
    ]
    for robot in message.robots[::2]:
        robot.radius = 40.0
    for robot in message.robots[1::2]:
        robot.polygon = [-35.0, -35.0, 35.0, -35.0, 35.0, 35.0, -35.0, 35.0]
    return message


def _drive_robots(probe: Any) -> None:
    from nav_msgs.msg import Odometry

    from persist_ros.model.motion import Pose
    from test.nodes.bench import odometry

    publishers = [probe.create_publisher(Odometry, f"/r{i}/odom", 1) for i in range(ROBOTS)]

    def publish() -> None:
        angle, stamp = time.monotonic() / 3, probe.get_clock().now().to_msg()
        for index, publisher in enumerate(publishers):
            x, y = 40 + 80 * (index % 5), 62 + 125 * (index // 5)
            pose = Pose(x + 30 * math.cos(angle), y + 30 * math.sin(angle), angle + math.pi / 2)
            publisher.publish(odometry(pose, stamp))

    probe.create_timer(0.05, publish)


def cpu_seconds(pid: int) -> float:
    """User and system time of all a process's threads."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


if __name__ == "__main__":
    print(measure())
