"""A multicopter in real time, behind each of the links, as their source code wires them.

These stand in for the vehicle and its autopilot; the messages and DDS are the real ones.
"""

import math
import time

import numpy as np
import pyproj

from test.nodes import bench  # isort: split

from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data as SENSOR
from sensor_msgs.msg import NavSatFix, NavSatStatus

from persist_ros.model.motion import Pose
from persist_ros.model.site import Origin
from persist_ros.msg import ControllerStatus
from persist_ros.nodes.support.stamps import nanoseconds
from test.nodes.harness import LATCHED

ORIGIN = Origin(47.4, 8.5)
GEOD = pyproj.Geod(ellps="WGS84")
LAG = 0.3  # seconds in which the velocity follows its setpoint
TAKE_OFF_SPEED = 3.0


def fix_at(east, north, stamp, error=0.3):
    """The fix of a place near ORIGIN, by geodesics, which the product does not use for it."""
    bearing, distance = math.degrees(math.atan2(east, north)), math.hypot(east, north)
    fix = NavSatFix(status=NavSatStatus(status=NavSatStatus.STATUS_FIX))
    fix.longitude, fix.latitude, _ = GEOD.fwd(ORIGIN.longitude, ORIGIN.latitude, bearing, distance)
    fix.header.stamp = stamp
    fix.position_covariance[[0, 4, 8]] = error**2
    fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
    return fix


class Multicopter:
    """A vehicle whose own frame has its zero at `boot`. Places are east, north and up of ORIGIN.

    As in ArduCopter's GUIDED mode, any setpoint ends a take-off where it is.
    """

    wait_for = bench.Robot.wait_for

    def __init__(self, ros, boot, place):
        self.ros = ros
        self.boot, self.place = np.array([*boot, 0.0]), np.array([*place, 0.0])
        self.yaw, self.velocity = 1.0, np.zeros(3)
        self.setpoints, self.track = [], []  # east, north, up, yaw rate; and places
        self.take_off_to = None
        self.statuses = ros.record(ControllerStatus, "/uav/status", LATCHED)
        self._time = time.monotonic()
        ros.probe.create_timer(0.04, self._step)

    def hand_over(self):
        """What the pilot does once the vehicle hovers."""

    def _take(self, *setpoint):
        self.setpoints.append(setpoint)
        self.take_off_to = None

    def _take_twist(self, message):
        linear = message.twist.linear
        self._take(linear.x, linear.y, linear.z, message.twist.angular.z)

    def _step(self):
        previous, self._time = self._time, time.monotonic()
        dt = min(self._time - previous, 0.2)
        *wanted, yaw_rate = self.setpoints[-1] if self.setpoints else (0, 0, 0, 0)
        self.velocity += (wanted - self.velocity) * (1 - math.exp(-dt / LAG))
        self.place = self.place + self.velocity * dt
        self.yaw += yaw_rate * dt
        if self.take_off_to is not None:
            self.place[2] = min(self.place[2] + TAKE_OFF_SPEED * dt, self.take_off_to)
        self.track.append(self.place)
        stamp = self.ros.probe.get_clock().now().to_msg()
        self._send_pose(*(self.place - self.boot).tolist(), stamp)
        if len(self.track) % 5 == 0:
            self._send_fix(fix_at(*self.place[:2], stamp))

    def _send_fix(self, fix):
        self._fixes.publish(fix)


class Mavros(Multicopter):
    prefix = "/uav/mavros"

    def __init__(self, ros, *places):
        super().__init__(ros, *places)
        publisher, prefix = ros.probe.create_publisher, self.prefix
        self._poses = publisher(Odometry, f"{prefix}/local_position/odom", SENSOR)
        self._fixes = publisher(NavSatFix, f"{prefix}/global_position/global", SENSOR)
        topic = f"{prefix}/setpoint_velocity/cmd_vel"
        ros.probe.create_subscription(TwistStamped, topic, self._take_twist, SENSOR)

    def _send_pose(self, east, north, up, stamp):
        message = bench.odometry(Pose(east, north, self.yaw), stamp, "map")
        message.pose.pose.position.z = up
        self._poses.publish(message)


class NewMavros(Mavros):
    prefix = "/uav/mavros/mavros"


class ArduPilot(Multicopter):
    def __init__(self, ros, *places):
        super().__init__(ros, *places)
        self._poses = ros.probe.create_publisher(PoseStamped, "/ap/pose/filtered", SENSOR)
        self._fixes = ros.probe.create_publisher(NavSatFix, "/ap/navsat", SENSOR)
        ros.probe.create_subscription(TwistStamped, "/ap/cmd_vel", self._take_twist, SENSOR)

    def _take_twist(self, message):
        assert message.header.frame_id == "map"  # base_link would mean the body's axes
        super()._take_twist(message)

    def _send_pose(self, east, north, up, stamp):
        odometry = bench.odometry(Pose(east, north, self.yaw), stamp, "base_link")
        odometry.pose.pose.position.z = up
        self._poses.publish(PoseStamped(header=odometry.header, pose=odometry.pose.pose))


class Px4(Multicopter):
    """It acts on a setpoint in any mode, as PX4 does over uXRCE-DDS."""

    def __init__(self, ros, *places):
        from px4_msgs import msg

        def topic(way, name, kind):
            version = getattr(kind, "MESSAGE_VERSION", 0)
            return kind, f"/uav/fmu/{way}/{name}" + (f"_v{version}" if version else "")

        def publisher(name, kind):
            return ros.probe.create_publisher(*topic("out", name, kind), SENSOR)

        super().__init__(ros, *places)
        self._msg, self.offboard = msg, False
        self._poses = publisher("vehicle_local_position", msg.VehicleLocalPosition)
        self._fixes = publisher("vehicle_global_position", msg.VehicleGlobalPosition)
        self._modes = publisher("vehicle_control_mode", msg.VehicleControlMode)
        self.beats = ros.record(
            *topic("in", "offboard_control_mode", msg.OffboardControlMode), SENSOR
        )
        ros.probe.create_subscription(
            *topic("in", "trajectory_setpoint", msg.TrajectorySetpoint), self._take_ned, SENSOR
        )

    def hand_over(self):
        self.wait_for("standing_by", "offboard mode")
        beats = self.ros.wait_for_more(self.beats, 5)
        assert all(beat.velocity and not beat.position for beat in beats)
        assert not self.setpoints
        self.offboard = True

    def _take_ned(self, message):
        assert np.isnan([*message.position, *message.acceleration, message.yaw]).all()
        north, east, down = message.velocity.tolist()
        self._take(east, north, -down, -message.yawspeed)

    def _send_pose(self, east, north, up, stamp):
        heading = math.remainder(math.pi / 2 - self.yaw, math.tau)
        message = self._msg.VehicleLocalPosition(x=north, y=east, z=-up, heading=heading)
        message.timestamp, message.xy_valid, message.z_valid = (
            nanoseconds(stamp) // 1000,
            True,
            True,
        )
        self._poses.publish(message)

    def _send_fix(self, fix):
        message = self._msg.VehicleGlobalPosition(lat=fix.latitude, lon=fix.longitude, eph=0.3)
        message.timestamp = nanoseconds(fix.header.stamp) // 1000
        if hasattr(message, "lat_lon_valid"):
            message.lat_lon_valid = True
        self._fixes.publish(message)
        self._modes.publish(
            self._msg.VehicleControlMode(flag_control_offboard_enabled=self.offboard)
        )
