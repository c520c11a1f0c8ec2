"""What the robot is sent at each step, and when it is sent nothing at all."""

from __future__ import annotations

from builtin_interfaces.msg import Time

from persist_ros.control.controller import Controller, State
from persist_ros.control.multicopter import HOVER, Takeover, Velocity, world_velocity
from persist_ros.model.motion import Command
from persist_ros.model.settings.link import Link
from persist_ros.nodes.controller.ports import Px4Port, TwistPort
from persist_ros.nodes.support.poses import Reading
from persist_ros.nodes.support.runtime import PersistNode


class Commands:
    """Passes a controller's commands to its robot. A `simulated` multicopter needs no take-off."""

    def __init__(
        self, node: PersistNode, link: Link, controller: Controller, simulated: bool
    ) -> None:
        self.port = (Px4Port if link.command_type == "px4" else TwistPort)(node, link)
        self._node, self._link, self._controller = node, link, controller
        self._takeover = Takeover(link.altitude) if link.flies and not simulated else None
        self._turn = 0.0  # from the plan's frame to the autopilot's
        self._busy = node.seconds()  # when the robot last needed its commands

    def prepare(self, reading: Reading | None) -> None:
        """Before a step, hold the controller back if the vehicle is not ready to be steered."""
        reason = self.port.reason
        if self._takeover:
            if reading:
                self._takeover.update(reading.height, reading.time)
                self._turn = reading.own.yaw - reading.pose.yaw
            reason = (self._takeover.engaged and reason) or self._takeover.reason
        self._controller.stand_by(reason)

    def send(self, command: Command, state: State, stamp: Time) -> None:
        """Send what the step that ended in `state` has decided."""
        if not (state.moving or state is State.STANDING_BY):
            self.stop(stamp)
            return
        self._busy = self._node.seconds()
        velocity = Velocity(command.linear, 0.0, 0.0, command.angular)
        if self._link.flies:
            climb = self._takeover.climb if self._takeover else 0.0
            velocity = world_velocity(self._controller.velocity, command.angular, self._turn, climb)
        self._send(velocity, stamp)

    def stop(self, stamp: Time) -> None:
        """Send zero, unless the robot has been left alone."""
        if self._link.silent_after:
            now = self._node.seconds()
            if now < self._busy or not self.port.is_heard:  # zeros that nobody hears do not count
                self._busy = now
            if now - self._busy > self._link.silent_after:
                return
        self._send(HOVER, stamp)

    def _send(self, velocity: Velocity, stamp: Time) -> None:
        if self._takeover is None or self._takeover.engaged:
            self.port.send(velocity, stamp)
