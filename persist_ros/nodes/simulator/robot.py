"""One simulated robot, as ROS sees it."""

from __future__ import annotations

import cmath
import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry

from persist_ros.model.motion import Pose
from persist_ros.model.settings.link import resolve
from persist_ros.model.settings.plant import SENSED_TOPIC
from persist_ros.nodes.simulator.settings import Settings
from persist_ros.nodes.support import quaternions
from persist_ros.nodes.support.lockstep import QUEUE, Peer
from persist_ros.nodes.support.runtime import PersistNode
from persist_ros.nodes.support.stamps import SECOND, nanoseconds
from persist_ros.nodes.support.wiring import simulated_link
from persist_ros.sim.localisation import Fix, Localiser
from persist_ros.sim.vehicles import Vehicle

_STOP = (0j, 0.0)
_COMMAND_TIMEOUT = SECOND // 2  # a robot stops this long after its last command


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
        self._localiser, self._lockstep = Localiser(plant, index), settings.lockstep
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
            self._read_at, self._fix = now, self._localiser.read(self._body.pose, now / SECOND)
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
