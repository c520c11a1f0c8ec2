"""The node that simulates the robots, and keeps the clock.

In lockstep a tick ends only when every controller has answered it, and the clock never runs far
ahead of the field simulator. The result then does not depend on the computer's speed or load.
"""

from __future__ import annotations

import cmath
import math
import sys
import time
from dataclasses import dataclass, replace
from functools import partial

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from persist_ros.model.errors import InputError
from persist_ros.model.motion import Pose
from persist_ros.model.options import option
from persist_ros.model.plant import SENSED_TOPIC, Plant
from persist_ros.nodes.support import quaternions
from persist_ros.nodes.support.fast_lane import FastLane
from persist_ros.nodes.support.lockstep import FIELD_LAG, QUEUE, Peer
from persist_ros.nodes.support.parameters import declare_options
from persist_ros.nodes.support.runtime import LATCHED, PersistNode, Throttle, run_node
from persist_ros.nodes.support.stamps import SECOND, nanoseconds
from persist_ros.nodes.support.transforms import broadcaster
from persist_ros.nodes.support.wiring import resolve, simulated_link
from persist_ros.sim.sensor import Fix, Sensor
from persist_ros.sim.vehicles import Vehicle

_STOP = (0j, 0.0)
_COMMAND_TIMEOUT = SECOND // 2  # a robot stops this long after its last command
_NAP = 0.05  # seconds of real time that may be slept through, to keep a tick from being early
_COMPLAINT = 10.0  # seconds of real time between remarks on who is keeping the others waiting
_REPEAT = 0.1  # seconds of real time before an unanswered tick is sent again


@dataclass(frozen=True)
class Settings:
    """The node's parameters."""

    robots: tuple[str, ...] = option((), "The robots' names.")
    namespaces: tuple[str, ...] = option((), "Their namespaces; by default, their names.")
    poses: tuple[float, ...] = option((), "x, y and yaw of each at the start; by default, zeros.")
    lags: tuple[float, ...] = option((), "Seconds by which each one's speeds trail its commands.")
    plants: tuple[str, ...] = option((), "Each one's `plant` section, as JSON.")
    lap_lengths: tuple[float, ...] = option((), "Metres in each one's lap, for its hold-ups.")
    frame: str = option("map", "The frame of the poses.")
    rate: float = option(20.0, "Ticks in a simulated second.", between=(5.0, 200.0))
    speedup: float = option(1.0, "Simulated seconds in a real one, at most.", between=(0.01, 1e6))
    duration: float = option(0.0, "Simulated seconds to run; 0 for ever.", between=(0.0, 1e9))
    lockstep: bool = option(False, "Wait for the controllers and the field simulator.")
    patience: float = option(
        5.0, "Real seconds to wait for a node before going on without it.", between=(0.1, 1e6)
    )
    startup_patience: float = option(
        120.0, "The same at the first tick, when the planner may be at work.", between=(0.1, 1e6)
    )

    def __post_init__(self) -> None:
        if not self.robots:
            raise InputError("parameter robots", "is empty", "Give names, such as [rover].")
        for name in ("namespaces", "poses", "lags", "plants", "lap_lengths"):
            each = 3 if name == "poses" else 1
            count = len(getattr(self, name))
            if count not in (0, each * len(self.robots)):
                remedy = f"Give {each} for each robot."
                raise InputError(f"parameter {name}", f"has {count} values", remedy)
        if not all(0 <= lag <= 10 for lag in self.lags):
            raise InputError("parameter lags", f"is {self.lags}", "Give from 0 to 10 seconds.")
        if min(self.lap_lengths, default=1) <= 0:
            raise InputError("parameter lap_lengths", "is not positive", "Give metres.")

    def plant(self, index: int) -> Plant:
        """One robot's plant, whose lag is that in `lags` unless it has its own."""
        plant = Plant.from_text(self.plants[index], "parameter plants") if self.plants else Plant()
        if plant.hold_up and not self.lap_lengths:
            raise InputError("parameter plants", "has a hold_up", "Give lap_lengths too.")
        return replace(plant, lag=self.lags[index]) if self.lags and plant.lag is None else plant


class SimulatedRobot:
    """One vehicle, with its odometry and the command that it follows."""

    def __init__(self, node: PersistNode, settings: Settings, index: int) -> None:
        name = settings.robots[index]
        namespace = settings.namespaces[index] if settings.namespaces else name
        link = simulated_link(name, "/" + namespace.strip("/"))
        self.command_topic = resolve(link.namespace or "/", link.command_topic)
        self.peer = Peer(f"the controller of {name}", awaited=settings.lockstep)
        self.command, self.commanded_at = _STOP, 0
        pose = Pose(*(settings.poses[3 * index : 3 * index + 3] or (0.0, 0.0, 0.0)))
        plant = settings.plant(index)
        lap_length = settings.lap_lengths[index] if settings.lap_lengths else math.inf
        self._body = Vehicle(pose, plant, lap_length, index)
        self._odometry = Odometry(child_frame_id=link.base_frame)
        self._odometry.header.frame_id = settings.frame
        topic = resolve(link.namespace or "/", link.pose_topic)
        self._publisher = node.create_publisher(Odometry, topic, QUEUE)
        self._sensor, self._lockstep = Sensor(plant, index), settings.lockstep
        self._read_at = 0
        self._fix: Fix | None = None
        self._sensed = None
        if not plant.senses_truly:
            topic = resolve(link.namespace or "/", SENSED_TOPIC)
            self._sensed = node.create_publisher(Odometry, topic, QUEUE)

    def obey(self, twist: Twist, now: int) -> None:
        """Follow `twist` from the time `now`; a multicopter takes it in the plan's frame."""
        drive = complex(twist.linear.x, twist.linear.y if self._body.flies else 0.0)
        sound = cmath.isfinite(drive) and math.isfinite(twist.angular.z)
        self.command, self.commanded_at = (drive, twist.angular.z) if sound else _STOP, now

    def move(self, now: int, dt: float) -> None:
        """Drive for `dt` seconds from the time `now`."""
        self._body.step(*self.command if now - self.commanded_at < _COMMAND_TIMEOUT else _STOP, dt)

    def publish(self, stamp: Time) -> None:
        """Publish the true odometry, and what the robot senses if that differs."""
        self._odometry.header.stamp = stamp
        _place(self._odometry, self._body.pose)
        twist = self._odometry.twist.twist
        twist.linear.x, twist.angular.z = map(float, self._body.velocity)
        self._publisher.publish(self._odometry)
        if self._sensed and (message := self._sense(nanoseconds(stamp))):
            self._sensed.publish(message)

    def _sense(self, now: int) -> Odometry | None:
        """In lockstep this is the tick, so it is always sent, and bears the tick's stamp."""
        if now != self._read_at:  # else the tick is being sent again
            self._read_at, self._fix = now, self._sensor.read(self._body.pose, now / SECOND)
        if not (self._fix or self._lockstep):
            return None
        message = Odometry(child_frame_id=self._odometry.child_frame_id)
        message.header.frame_id = self._odometry.header.frame_id
        if self._fix:
            _place(message, self._fix.pose)
            now = now if self._lockstep else round(self._fix.stamp * SECOND)
        else:
            message.pose.covariance[0] = -1.0  # as in sensor_msgs: there is no estimate
        message.header.stamp = Time(sec=now // SECOND, nanosec=now % SECOND)
        return message

    def transform(self) -> TransformStamped:
        """The last odometry published, for TF."""
        odometry, pose = self._odometry, self._odometry.pose.pose
        message = TransformStamped(header=odometry.header, child_frame_id=odometry.child_frame_id)
        shift = message.transform.translation
        shift.x, shift.y = pose.position.x, pose.position.y
        message.transform.rotation = pose.orientation
        return message


def _place(odometry: Odometry, pose: Pose) -> None:
    position = odometry.pose.pose.position
    position.x, position.y = float(pose.x), float(pose.y)
    odometry.pose.pose.orientation = quaternions.from_yaw(pose.yaw)


class UnicycleSimulator(PersistNode):
    """Steps every robot, tick by tick. Times are in nanoseconds, and start at one tick."""

    def __init__(self) -> None:
        super().__init__("unicycle_simulator")
        settings = self._settings = declare_options(self, Settings)
        self._step = round(SECOND / settings.rate)
        self._now = self._step  # a stamp of zero would mean none
        ticks = math.ceil(settings.duration * settings.rate - 1e-6)
        self._end = self._now + ticks * self._step if settings.duration else math.inf
        self._robots = [SimulatedRobot(self, settings, i) for i in range(len(settings.robots))]
        subscribe = FastLane(self).subscribe if settings.lockstep else self.create_subscription
        for robot in self._robots:
            subscribe(TwistStamped, robot.command_topic, partial(self._on_command, robot), 10)
        self._field = Peer("the field simulator", awaited=settings.lockstep)
        if settings.lockstep:
            subscribe(Clock, "/field/clock", self._on_field_clock, LATCHED)
        self._clock_publisher = self.create_publisher(Clock, "/clock", 1)
        self._broadcaster = broadcaster(self)
        self._clock_due = Throttle(0.04 if settings.lockstep else 0.0)  # every node pays for it

        self._complaint_due = Throttle(_COMPLAINT)
        self._interval = 1 / settings.rate / settings.speedup
        self._due = self._began = self._sent = time.monotonic()
        self.every_wall(_NAP if settings.lockstep else min(self._interval, _NAP), self._on_timer)

    def _on_command(self, robot: SimulatedRobot, message: TwistStamped) -> None:
        if self._settings.lockstep:
            stamp = nanoseconds(message.header.stamp)
            if stamp > self._now or not robot.peer.hear(stamp):
                return
        robot.obey(message.twist, self._now)
        if self._settings.lockstep:
            self._advance()

    def _on_field_clock(self, message: Clock) -> None:
        if nanoseconds(message.clock) <= self._now:
            self._field.hear(nanoseconds(message.clock))
            self._advance()

    def _on_timer(self) -> None:
        self._advance()
        wall, first = time.monotonic(), self._now == self._step
        patience = self._settings.startup_patience if first else self._settings.patience
        if wall - self._began > patience:
            for peer in self._late_peers():
                self.get_logger().warning(f"{peer.name} does not answer; going on without it")
                peer.give_up(self._now)
        elif wall - self._began > _COMPLAINT and self._complaint_due.ready():
            for peer in self._late_peers():
                self.get_logger().info(f"waiting for {peer.name}")
        if wall - self._sent > _REPEAT:  # the tick is sent best effort, and may have been lost
            self._repeat()

    def _repeat(self) -> None:
        """Send the tick again to those who owe an answer, and the clock to those who are new."""
        late = self._late_peers()
        self._publish([r for r in self._robots if r.peer in late or self._field in late])

    def _late_peers(self) -> list[Peer]:
        late = [robot.peer for robot in self._robots if robot.peer.owes(self._now)]
        running = self._step < self._now < self._end
        if self._field.owes(self._now - (FIELD_LAG * self._step if running else 0)):
            late.append(self._field)
        return late

    def _advance(self) -> None:
        wall = time.monotonic()
        if wall < self._due - _NAP or self._late_peers():
            return
        if self._now >= self._end:
            self.finished = True
            return
        if wall < self._due:
            time.sleep(self._due - wall)
        self._due = max(self._due, wall - _NAP) + self._interval  # lost time is not made up
        self._began = wall
        for robot in self._robots:
            robot.move(self._now, self._step / SECOND)
        self._now += self._step
        self._publish(self._robots)

    def _publish(self, robots: list[SimulatedRobot]) -> None:
        self._sent = time.monotonic()
        stamp = Time(sec=self._now // SECOND, nanosec=self._now % SECOND)
        with_clock = self._clock_due.ready() or self._now >= self._end
        if with_clock:
            self._clock_publisher.publish(Clock(clock=stamp))
        for robot in robots:
            robot.publish(stamp)
        if with_clock and robots and self._broadcaster:
            self._broadcaster.sendTransform([robot.transform() for robot in robots])


def main() -> int:
    """Run the node."""
    return run_node(UnicycleSimulator)


if __name__ == "__main__":
    sys.exit(main())
