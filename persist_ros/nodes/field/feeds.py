"""The two ways in which poses reach the field: sampled on a timer, or tick by tick."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from persist_ros.model.errors import InputError
from persist_ros.model.motion import Pose
from persist_ros.model.settings.link import Link, resolve
from persist_ros.msg import ControllerStatus
from persist_ros.nodes.field.states import QOS, States
from persist_ros.nodes.field.task import ServedField
from persist_ros.nodes.support.fast_lane import FastLane
from persist_ros.nodes.support.lockstep import FIELD_REPORT, QUEUE
from persist_ros.nodes.support.poses import PoseError, PoseSource, odometry_pose
from persist_ros.nodes.support.runtime import LATCHED, PersistNode
from persist_ros.nodes.support.stamps import SECOND, nanoseconds
from persist_ros.nodes.support.transforms import Transforms

# Takes the stamp, the seconds since the last call (zero after a break), each robot's pose, and
# the state in which it got there.
Advance = Callable[[Time, float, Sequence[Pose | None], Sequence[str]], None]


class LiveFeed:
    """Samples each robot's newest pose at `rate`. `silent` says who has none, and why."""

    def __init__(self, node: PersistNode, advance: Advance, rate: float, timeout: float) -> None:
        self.silent: dict[str, str] = {}
        self._node = node
        self._advance = advance
        self._timeout = timeout
        self._max_step = max(2.0, 3 / rate)  # anything longer is a jump of the clock
        self._transforms = Transforms(node)
        self._frame = ""
        self._links: list[tuple[str, Link]] = []
        self._sources: dict[str, PoseSource | InputError] = {}
        self._states: list[States] = []
        self._reports: list[Any] = []
        self._time: float | None = None
        self._listened = 0.0
        node.every(1 / rate, self._sample)

    def follow(self, task: ServedField) -> None:
        """Listen to the robots of `task`."""
        self._frame = task.frame
        links = [(robot.name, robot.link) for robot in task.robots]
        if links == self._links:
            return
        for source in self._sources.values():
            if isinstance(source, PoseSource):
                source.close()
        for subscription in self._reports:
            self._node.destroy_subscription(subscription)
        self._states = [States() for _ in links]
        self._reports = [
            self._node.create_subscription(ControllerStatus, _status_topic(link), states.hear, QOS)
            for (_, link), states in zip(links, self._states, strict=True)
        ]
        self._links, self._sources, self._time, self._listened = links, {}, None, 0.0
        for name, link in links:
            try:
                self._sources[name] = PoseSource(self._node, link, self._transforms)
            except InputError as error:  # this computer lacks tf2 or turtlesim
                self._sources[name] = error

    def _sample(self) -> None:
        if not self._links:
            return
        previous, now = self._time, self._node.seconds()
        dt = 0.0 if previous is None else now - previous
        if not 0 <= dt <= self._max_step:
            self._node.get_logger().warning(f"the clock jumped by {dt:.3g} s, which is skipped")
            dt = 0.0
        self._time = now
        self._listened += dt
        self.silent = {}
        poses = [self._pose(name, now) for name, _ in self._links]
        states = [states.before(math.inf) for states in self._states]  # their clocks may differ
        self._advance(self._node.get_clock().now().to_msg(), dt, poses, states)

    def _pose(self, name: str, now: float) -> Pose | None:
        source = self._sources[name]
        try:
            if isinstance(source, InputError):
                raise PoseError(str(source))
            reading = source.read(self._frame)
            if reading is None or now - reading.time > self._timeout:
                raise PoseError(f"no pose has come for {self._timeout:g} s")
        except PoseError as error:
            if self._listened > self._timeout:  # until then, it may just not have been found
                self.silent[name] = str(error)
            return None
        return reading.pose


class LockstepFeed:
    """Passes on each tick of the built-in simulator once it has every robot's pose for it."""

    def __init__(self, node: PersistNode, advance: Advance) -> None:
        self.silent: dict[str, str] = {}
        self._lane = FastLane(node)
        self._advance = advance
        self._topics: list[str] = []
        self._states: list[States] = []
        self._ticks: dict[int, dict[int, Pose | None]] = {}
        self._stamp: Time | None = None
        self._unreported = 0
        self._clock = node.create_publisher(Clock, "/field/clock", LATCHED)
        node.every_wall(0.1, self._report)

    def follow(self, task: ServedField) -> None:
        """Listen to the robots of `task`, on the simulator's topics."""
        topics = [resolve(robot.link.namespace or "/", Link.pose_topic) for robot in task.robots]
        if topics == self._topics:
            return
        self._lane.clear()
        self._topics, self._ticks, self._stamp = topics, {}, None
        for index, topic in enumerate(topics):
            self._lane.subscribe(Odometry, topic, partial(self._receive, index), QUEUE)
        self._states = [States() for _ in topics]
        for robot, states in zip(task.robots, self._states, strict=True):
            self._lane.subscribe(ControllerStatus, _status_topic(robot.link), states.hear, QOS)

    def _receive(self, index: int, odometry: Odometry) -> None:
        stamp = nanoseconds(odometry.header.stamp)
        previous = stamp if self._stamp is None else nanoseconds(self._stamp)
        if self._stamp is not None and stamp == previous:
            self._unreported += 1  # the simulator asks again, so it may have missed our report
            return
        poses = self._ticks.setdefault(stamp, {})
        try:
            poses[index] = odometry_pose(odometry)
        except PoseError:
            poses[index] = None
        if len(poses) < len(self._topics):
            if len(self._ticks) > QUEUE:  # a robot is missing for good
                del self._ticks[next(iter(self._ticks))]
            return
        self._ticks = {other: tick for other, tick in self._ticks.items() if other > stamp}
        self._stamp = odometry.header.stamp
        dt = max(stamp - previous, 0) / SECOND
        states = [states.before(stamp) for states in self._states]
        ordered = [poses[index] for index in range(len(poses))]
        self._advance(self._stamp, dt if dt <= 1 else 0.0, ordered, states)
        self._unreported += 1
        if self._unreported >= FIELD_REPORT:
            self._report()

    def _report(self) -> None:
        if self._unreported and self._stamp is not None:
            self._clock.publish(Clock(clock=self._stamp))
            self._unreported = 0


def _status_topic(link: Link) -> str:
    return resolve(link.namespace or "/", "status")
