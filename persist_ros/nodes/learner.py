"""The node that learns the production from the robots' readings and events."""

from __future__ import annotations

import math
import os
import sys
import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PointStamped
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from persist_ros.formats.learned import fingerprint, load_evidence, save_evidence
from persist_ros.formats.scenario.loader import load_task
from persist_ros.learning.learner import LOOKS_A_LAP, Learner
from persist_ros.model.errors import InputError
from persist_ros.model.settings.link import resolve
from persist_ros.model.settings.options import option
from persist_ros.msg import FieldTask
from persist_ros.nodes.support import clouds
from persist_ros.nodes.support.conversions import diagnostics_message
from persist_ros.nodes.support.parameters import declare_options
from persist_ros.nodes.support.runtime import LATCHED, PersistNode, Throttle, run_node
from persist_ros.nodes.support.stamps import SECOND, nanoseconds

# Best effort hears every kind of publisher, and a full queue drops the oldest of a flood.
_READINGS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_EVENTS = QoSProfile(depth=2000, reliability=ReliabilityPolicy.BEST_EFFORT)
_MOST_READINGS = 1_000_000  # in one message
_REMEMBERED_EVENTS = 10_000  # to tell one that is sent again
_BUSY_SHARE = 0.2  # of real time, at most, goes to bringing the estimate up to date
_RECENT = 2.0  # seconds of real time for which the newest stamp stands for the clock
_COMPLAINT = 10.0  # seconds of real time for which a refused message is reported


@dataclass(frozen=True)
class Settings:
    """The node's parameters."""

    scenario: str = option("", "The scenario's file, or the name of a shipped example.")
    state: str = option("", "The file that keeps what was learned, in place of `learning.state`.")
    save_interval: float = option(
        60.0, "Seconds of real time between saves of that file.", between=(0.1, 1e6)
    )


class LearnerNode(PersistNode):
    """Wires a `Learner` to the robots' topics, the planner and the state file."""

    def __init__(self) -> None:
        super().__init__("learner")
        settings = declare_options(self, Settings)
        if not settings.scenario:
            raise InputError("parameter scenario", "is not set", "Give -p scenario:=FILE.")
        task = self._task = load_task(settings.scenario)
        self._learner = Learner(task, math.inf)  # until the planner says how long a lap takes
        self._rates = self.create_publisher(PointCloud2, clouds.RATES_TOPIC, LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._events: dict[tuple[float, ...], None] = {}
        self._complaints: dict[str, tuple[float, str]] = {}
        self._warned: set[str] = set()
        self._newest = self._heard = self._looked = self._rested = -math.inf
        self._saving_due, self._unsaved = Throttle(settings.save_interval), False
        self._file = self._choose_file(settings)
        if self._file and self._file.exists():
            self._learner.recall(load_evidence(self._file, task.points, self._learner.shape))
            self.get_logger().info(f"carrying on from {self._file}")
        self._publish()

        self.create_subscription(FieldTask, "/field/task", self._on_task, LATCHED)
        for index, robot in enumerate(task.robots):
            readings, events = (resolve(robot.namespace, name) for name in ("readings", "events"))
            self.create_subscription(
                PointCloud2, readings, partial(self._on_readings, index, readings), _READINGS
            )
            self.create_subscription(PointStamped, events, partial(self._on_event, events), _EVENTS)
        self.every_wall(1.0, self._tick)

    def close(self) -> None:
        """Keep what was learned since the last save."""
        if math.isfinite(self._looked):
            self._learner.update(self._now())
            self._save()

    def _choose_file(self, settings: Settings) -> Path | None:
        """A simulation keeps nothing unless asked, lest real robots start from its rates."""
        named = settings.state or (self._task.learning.state if self._task.learning else "")
        if named:
            if not Path(named).parent.is_dir():
                raise InputError(named, "is in a folder that does not exist", "Make the folder.")
            return Path(named)
        if self.simulated_time:
            return None
        folder = Path(os.environ.get("ROS_HOME") or Path.home() / ".ros") / "persist_ros"
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            remedy = "Name a file in `learning.state`."
            raise InputError(str(folder), f"cannot be made ({error.strerror})", remedy) from None
        return folder / f"{Path(settings.scenario).stem}-{fingerprint(self._task.points)}.npz"

    def _on_task(self, message: FieldTask) -> None:
        if 0 < message.period < math.inf:
            self._learner.lap = message.period

    def _on_readings(self, robot: int, topic: str, cloud: PointCloud2) -> None:
        try:
            stamp = self._admit(cloud.header)
            if cloud.height * cloud.width > _MOST_READINGS:
                raise InputError("width", f"is over {_MOST_READINGS:,}", "Thin the cloud out.")
            places = clouds.read_places(cloud)
            levels = clouds.read_channel(cloud, ("level", "intensity"))
        except InputError as error:
            self._complain(topic, f"{topic} was refused: {error}")
            return
        if stamp is not None:
            self._learner.read(robot, stamp, places, levels)
            self._look_if_due()

    def _on_event(self, topic: str, event: PointStamped) -> None:
        try:
            stamp = self._admit(event.header)
        except InputError as error:
            self._complain(topic, f"{topic} was refused: {error}")
            return
        key = (stamp or 0.0, event.point.x, event.point.y, event.point.z)
        if key in self._events:
            self._learner.ignored["late or repeated"] += 1
        elif stamp is not None:
            self._events[key] = None
            if len(self._events) > _REMEMBERED_EVENTS:
                del self._events[next(iter(self._events))]
            self._learner.count(np.array([key[1:3]]))
            self._look_if_due()

    def _admit(self, header: Header) -> float | None:
        """A message's time in seconds, or None while there is no plan to judge it by."""
        if header.frame_id.lstrip("/") not in ("", self._task.frame):
            remedy = f"Give the places in {self._task.frame!r}."
            raise InputError("header.frame_id", f"is {header.frame_id[:60]!r}", remedy)
        now, lap = self.ros_seconds(), self._learner.lap
        stamp = nanoseconds(header.stamp) / SECOND or now
        if math.isinf(lap) or not now:
            return None
        if abs(stamp - now) > lap:
            remedy = "Synchronise the robot's clock with the base station's."
            raise InputError("header.stamp", f"is {stamp - now:+.3g} s from now", remedy)
        self._newest, self._heard = stamp, time.monotonic()
        return stamp

    def _now(self) -> float:
        """The time that the messages have reached, which trails the clock while they queue."""
        recent = time.monotonic() - self._heard < _RECENT
        return min(self._newest, self.ros_seconds()) if recent else self.ros_seconds()

    def _look_if_due(self) -> None:
        now, began = self._now(), time.monotonic()
        if began < self._rested or abs(now - self._looked) < self._learner.lap / LOOKS_A_LAP:
            return
        self._looked, self._unsaved = now, True
        self._learner.update(now)
        self._publish()
        self._rested = began + (time.monotonic() - began) / _BUSY_SHARE

    def _publish(self) -> None:
        header = Header(stamp=self.get_clock().now().to_msg(), frame_id=self._task.frame)
        self._rates.publish(clouds.rates_message(header, self._task.points, self._learner.estimate))

    def _tick(self) -> None:
        if math.isfinite(self._heard):
            self._look_if_due()
        if self._unsaved and self._saving_due.ready():
            self._save()
        self._diagnose()

    def _save(self) -> None:
        if self._file and self._learner.estimate.seen.any():
            try:
                save_evidence(self._file, self._task.points, self._learner.evidence)
                self._unsaved = False
                self._complaints.pop("/state", None)
            except InputError as error:
                self._complaints["/state"] = (math.inf, str(error))

    def _complain(self, key: str, text: str) -> None:
        self._complaints[key] = (time.monotonic() + _COMPLAINT, text)

    def _problems(self) -> dict[str, str]:
        """What is wrong now, by a key that stays the same while it lasts."""
        if math.isinf(self._learner.lap):
            return {"/task": "waiting for the planner's task"}
        problems = {
            k: text for k, (end, text) in self._complaints.items() if time.monotonic() < end
        }
        for robot, sensor in zip(self._task.robots, self._learner.sensors, strict=True):
            if sensor.stuck:
                problems[robot.name] = f"the sensor of {robot.name} is stuck, and is ignored"
            elif self._now() - self._learner.lap > sensor.time > -math.inf:
                problems[robot.name] = f"{robot.name} has sent no sound reading for a lap"
        return problems

    def _diagnose(self) -> None:
        problems, seen = self._problems(), self._learner.estimate.seen
        for key in sorted(problems.keys() - self._warned - {"/task"}):
            self.get_logger().warning(problems[key])
        self._warned = set(problems)
        level = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        text = "; ".join(problems.values()) or f"has seen {seen.sum()} of {len(seen)} points"
        values = {f"ignored, {cause}": count for cause, count in self._learner.ignored.items()}
        self._diagnostics.publish(diagnostics_message(self, level, text, seen=seen.sum(), **values))


def main() -> int:
    """Run the node."""
    return run_node(LearnerNode)


if __name__ == "__main__":
    sys.exit(main())
