"""Prints what one host hears on a topic, as a line of JSON for each message."""

import contextlib
import json
import sys

import rclpy
from rclpy.executors import ExternalShutdownException

from persist_ros.msg import ControllerStatus, FieldState

KINDS = {
    "status": (ControllerStatus, ("state", "laps", "lap_time", "tracking_error")),
    "state": (FieldState, ("elapsed", "highest", "planned_peak", "silent")),
}


def main(topic):
    kind, fields = KINDS[topic.split("/")[-1]]

    def show(message):
        print(json.dumps({name: getattr(message, name) for name in fields}), flush=True)

    rclpy.init()
    node = rclpy.create_node("watch")
    node.create_subscription(kind, topic, show, 100)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main(sys.argv[1])
