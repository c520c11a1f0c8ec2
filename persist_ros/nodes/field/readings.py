"""The field simulator's true rates, and what its robots report of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, PointStamped
from scipy.spatial import cKDTree
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from persist_ros.formats.scenario.loader import load_task
from persist_ros.model.motion import Pose
from persist_ros.model.settings.link import resolve
from persist_ros.nodes.field.task import ServedField
from persist_ros.nodes.support.clouds import cloud_message
from persist_ros.nodes.support.runtime import PersistNode
from persist_ros.sim.field import Field
from persist_ros.sim.readings import Sensors, truth_of

_QUEUE = 100


class SimulatedSensors:
    """Reads the truth from `scenario` itself, so that it never passes through the planner."""

    def __init__(self, node: PersistNode, scenario: str) -> None:
        task = self._task = load_task(scenario)
        self._random = np.random.default_rng(truth_of(task).sensor.seed)
        self._sensors: Sensors | None = None
        self._places = task.points
        self._topics = [
            [
                node.create_publisher(kind, resolve(robot.namespace, topic), _QUEUE)
                for kind, topic in ((PointCloud2, "readings"), (PointStamped, "events"))
            ]
            for robot in task.robots
        ]

    def follow(self, served: ServedField, field: Field) -> None:
        """Take charge of the production of `field`, which holds the `served` points."""
        sample = self._task.select(cKDTree(self._task.points).query(served.points)[1])
        if self._sensors and np.array_equal(served.points, self._places):
            self._sensors.move_to(field)
        else:
            self._sensors, self._places = Sensors(sample, field, self._random), served.points

    def advance(self, stamp: Time, elapsed: float, poses: Sequence[Pose | None]) -> None:
        """Publish what is due, `elapsed` seconds into the simulation."""
        assert self._sensors is not None
        for robot, points, levels in self._sensors.step(elapsed, poses[: len(self._topics)]):
            readings, events = self._topics[robot]
            header = Header(stamp=stamp, frame_id=self._task.frame)
            places = self._places[points]
            if levels is not None:
                readings.publish(cloud_message(header, places, {"level": levels}, exact=True))
                continue
            for number, (x, y) in enumerate(places.tolist()):
                # Events that differ in nothing would be taken for one that was sent twice.
                events.publish(PointStamped(header=header, point=Point(x=x, y=y, z=1e-9 * number)))
