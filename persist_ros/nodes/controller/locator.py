"""Gives the controller its robot's pose in the plan's frame, or the reason why there is none."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Header

from persist_ros.control.controller import Controller
from persist_ros.control.placement import RestartWatch
from persist_ros.model.settings.link import Link
from persist_ros.model.settings.tuning import Tuning
from persist_ros.nodes.controller.fixes import Fixes, taken_at
from persist_ros.nodes.support import quaternions
from persist_ros.nodes.support.poses import PoseError, PoseSource, Reading
from persist_ros.nodes.support.runtime import PersistNode
from persist_ros.nodes.support.transforms import Transforms
from persist_ros.nodes.support.wiring import PLACED_TOPIC, is_relayed

if TYPE_CHECKING:
    from persist_ros.nodes.controller.orders import Order

_RESTARTED = (
    "the odometry has gone back to zero, as when its driver restarts, so ros.start no longer "
    "places it. Put the robot at its start, zero the odometry there, and call resume"
)


class Locator:
    """Feeds `controller` with poses, and latches a stop when their frame cannot be trusted."""

    def __init__(
        self, node: PersistNode, link: Link, tuning: Tuning, controller: Controller
    ) -> None:
        self._node, self._link, self._controller = node, link, controller
        self._source = PoseSource(node, link, Transforms(node), tuning.max_pose_age)
        self._restarts = RestartWatch(tuning.pose_timeout)
        self._claims_place = link.start is not None or link.pose_type == "tf"
        self._order: Order | None = None
        self._top_speed = 0.0
        self._fixes: Fixes | None = None
        self._seen = math.nan  # when the last pose came
        self._relay = None
        if is_relayed(link):
            self._relay = node.create_publisher(PoseStamped, PLACED_TOPIC, 1)

    def follow(self, order: Order) -> None:
        """Place poses in the frame of this plan from now on."""
        self._order, self._top_speed = order, float(order.robot.max_speeds.max())
        if self._fixes and self._fixes.origin != order.origin:
            self._fixes.feed.close()
            self._fixes = None
        if order.origin and self._link.fix_topic and not self._fixes:
            self._fixes = Fixes(self._node, self._link, order.origin)

    def update(self) -> Reading | None:
        """Tell the controller the newest pose, and return it if it is sound."""
        try:
            reading = self._read()
        except PoseError as error:
            self._controller.reject_pose(str(error))
            return None
        if reading:
            stamp = None if reading.age is None else reading.time - reading.age
            self._controller.set_pose(reading.pose, reading.time, stamp)
        return reading

    def troubles(self) -> list[str]:
        """What is wrong with the wiring."""
        troubles = [self._source.trouble()]
        if self._fixes:
            troubles.append(self._fixes.feed.trouble())
        elif self._order and self._link.flies and not self._claims_place:
            nodes = self._node.get_node_names()
            if self._order.origin or nodes.count(self._node.get_name()) > 1:
                troubles.append(
                    "the plan's zero is taken to be where this vehicle booted: give the scenario "
                    "an origin and the robot a ros.fix_topic, or give ros.start"
                )
        return troubles

    def _read(self) -> Reading | None:
        if self._order is None:
            return None
        placed = self._claims_place or not self._fixes
        reading = self._source.read(self._order.frame, placed=placed)
        if reading is None:
            return None
        is_new, self._seen = reading.time != self._seen, reading.time
        if is_new:
            self._examine(reading)
        if self._fixes and placed:
            self._fixes.confirm()
        elif self._fixes:
            reading = reading._replace(pose=self._fixes.place(reading.pose))
        if is_new and self._relay:
            self._relay.publish(self._message(reading, self._order.frame))
        return reading

    def _examine(self, reading: Reading) -> None:
        counts_from_start = self._link.start is not None and self._link.pose_type != "tf"
        if counts_from_start and self._restarts.has_restarted(
            reading.own, reading.time, self._top_speed
        ):
            self._controller.latch(_RESTARTED)
        if self._fixes:
            anchor = self._fixes.anchor
            anchor.add_pose(taken_at(reading.time, reading.age), reading.pose)
            skew, anchor.skew = anchor.skew, 0.0
            if skew:
                self._controller.latch(
                    f"the fix travels {math.degrees(skew):+.0f}° from the pose, whose x must "
                    "point east. Correct its heading, and call resume"
                )

    def _message(self, reading: Reading, frame: str) -> PoseStamped:
        message = PoseStamped(
            header=Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)
        )
        position = message.pose.position
        position.x, position.y, position.z = map(float, (*reading.pose[:2], reading.height))
        message.pose.orientation = quaternions.from_yaw(reading.pose.yaw)
        return message
