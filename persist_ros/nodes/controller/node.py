"""The node that drives one robot along its trajectory."""

from __future__ import annotations

import sys
import time
from dataclasses import dataclass

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from persist_ros.control.controller import Controller, State
from persist_ros.model.link import Link, Tuning
from persist_ros.model.motion import STOP
from persist_ros.model.options import option
from persist_ros.msg import ControllerStatus
from persist_ros.nodes.controller.commands import CommandPort
from persist_ros.nodes.controller.orders import Order, Orders
from persist_ros.nodes.support.conversions import diagnostics_message
from persist_ros.nodes.support.fast_lane import FastLane
from persist_ros.nodes.support.parameters import declare_options
from persist_ros.nodes.support.poses import PoseError, PoseSource, odometry_pose
from persist_ros.nodes.support.runtime import LATCHED, NEWEST, PersistNode, Throttle, run_node
from persist_ros.nodes.support.stamps import SECOND, nanoseconds
from persist_ros.nodes.support.transforms import Transforms

_WATCH_PERIOD = 0.05  # seconds of real time between looks at the simulated clock
_FAULTS = (State.BAD_TRAJECTORY, State.BAD_POSE, State.STALE_POSE, State.OFF_ROUTE)


@dataclass(frozen=True)
class Settings:
    """The parameters besides those of `Link` and `Tuning`."""

    plan: str = option("", "A plan file to drive until a trajectory arrives.")
    robot: str = option("", "Which robot of the plan file this is; by default, the namespace.")
    lockstep: bool = option(False, "Answer each tick of the built-in simulator, with no timer.")


class SpeedController(PersistNode):
    """Wires a `Controller` to its robot."""

    def __init__(self) -> None:
        super().__init__("speed_controller")
        self._settings = declare_options(self, Settings)
        link = declare_options(self, Link, namespace=self.get_namespace())
        self._tuning = declare_options(self, Tuning)
        self._controller = Controller(self._tuning)
        self._frame = ""
        self._awaits_trajectory = True
        self._orders = Orders(self, self._settings.robot, self._adopt, self._refuse)
        if self._settings.plan:
            self._orders.load(self._settings.plan)

        self._port = CommandPort(self, link)
        self._status = self.create_publisher(ControllerStatus, "status", LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._diagnostics_due = Throttle(0.95)
        self._reported: State | None = None
        self._trouble = ""
        self.create_service(Trigger, "pause", self._pause)
        self.create_service(Trigger, "resume", self._resume)

        self._poses: PoseSource | None = None
        self._tick, self._answer = Time(), STOP
        if self._settings.lockstep:
            FastLane(self).subscribe(Odometry, link.pose_topic, self._on_tick, NEWEST)
        else:
            self._poses = PoseSource(self, link, Transforms(self), self._tuning.max_pose_age)
            self.every(1 / self._tuning.rate, self._on_timer)
        self._clock_seen = (self._time(), time.monotonic())
        if self.simulated_time and not self._settings.lockstep:
            self.every_wall(_WATCH_PERIOD, self._watch_clock)
        self.every_wall(0.2, self._housekeep)

    def close(self) -> None:
        """Stop the robot."""
        self._port.send(STOP, self._command_stamp())  # first, in case what follows fails
        self._controller.shut_down()
        self._halt()
        self._port.flush()

    def _adopt(self, order: Order) -> None:
        self._controller.set_trajectory(order.robot)
        self._frame, self._awaits_trajectory = order.frame, False

    def _refuse(self, reason: str) -> None:
        self._controller.reject_trajectory(reason)
        self._awaits_trajectory = False

    def _pause(self, *_: object) -> Trigger.Response:
        self._controller.pause()
        self._halt()
        return Trigger.Response(success=True, message="paused")

    def _resume(self, *_: object) -> Trigger.Response:
        self._controller.resume()
        return Trigger.Response(success=True, message="no longer paused")

    def _on_timer(self) -> None:
        assert self._poses is not None
        reading = None
        try:
            if self._frame and (reading := self._poses.read(self._frame)):
                self._controller.set_pose(reading.pose, reading.time)
        except PoseError as error:
            self._controller.reject_pose(str(error))
        command = self._controller.step(self._time())
        state = self._controller.status.state
        self._port.send(command, self._command_stamp(), reading if state.moving else None)
        if state is not self._reported:
            self._report()

    def _on_tick(self, odometry: Odometry) -> None:
        """Answer the simulator with a command that bears the tick's stamp."""
        if self._awaits_trajectory:  # neither step nor answer, so that every run starts alike
            self._port.send(STOP, self._command_stamp())
            return
        if odometry.header.stamp != self._tick:  # else the simulator is asking again
            self._tick = odometry.header.stamp
            try:
                self._controller.set_pose(odometry_pose(odometry), self._time())
            except PoseError as error:
                self._controller.reject_pose(str(error))
            self._answer = self._controller.step(self._time())
        self._port.send(self._answer, self._tick)
        if self._controller.status.state is not self._reported:
            self._report()

    def _watch_clock(self) -> None:
        """Stop the robot if simulated time stands still: it stops our timer, but maybe no robot."""
        now, wall = self._time(), time.monotonic()
        if now != self._clock_seen[0]:
            self._clock_seen = (now, wall)
        elif wall - self._clock_seen[1] > 0.75 * self._tuning.pose_timeout:
            if self._settings.lockstep:  # the state stays, or a busy computer would alter the run
                self._port.send(STOP, self._command_stamp())
            else:
                self._controller.reject_pose("use_sim_time is set, but /clock is not running")
                self._halt()

    def _halt(self) -> None:
        """Command zero out of turn, once the state machine has been given a cause to stop."""
        self._controller.step(self._time())
        self._port.send(STOP, self._command_stamp())
        if self._controller.status.state is not self._reported:
            self._report()

    def _housekeep(self) -> None:
        if self._settings.lockstep:  # seldom, since a simulation of many robots pays for each look
            self._watch_clock()
        self._orders.look()
        troubles = [self._port.match(self._command_stamp())]
        if self._poses:
            troubles.append(self._poses.trouble())
        trouble = "; ".join(filter(None, troubles))
        if trouble and trouble != self._trouble:
            self.get_logger().warning(trouble)
        self._trouble = trouble
        self._report()

    def _report(self) -> None:
        status = self._controller.status
        reason = "; ".join(filter(None, (status.reason, self._trouble)))
        stamp = self._tick if self._settings.lockstep else self.get_clock().now().to_msg()
        figures = {
            "tracking_error": float(status.tracking_error),
            "arc": float(status.arc),
            "laps": status.laps,
            "lap_time": float(status.lap_time),
        }
        header, state = Header(stamp=stamp, frame_id=self._frame), status.state
        self._status.publish(
            ControllerStatus(
                header=header, state=state.value, moving=state.moving, reason=reason, **figures
            )
        )
        changed, self._reported = state is not self._reported, state
        text = f"{state.value}: {reason}"
        if changed and state in _FAULTS:
            self.get_logger().warning(text)
        elif changed:
            self.get_logger().info(text)
        if self._diagnostics_due.ready() or changed:
            well = state is State.TRACKING and not self._trouble
            level = DiagnosticStatus.OK if well else DiagnosticStatus.WARN
            level = DiagnosticStatus.ERROR if state in _FAULTS else level
            message = diagnostics_message(self, level, text, state=state.value, **figures)
            self._diagnostics.publish(message)

    def _time(self) -> float:
        return nanoseconds(self._tick) / SECOND if self._settings.lockstep else self.seconds()

    def _command_stamp(self) -> Time:
        """In lockstep, only the answer to a tick is stamped."""
        return Time() if self._settings.lockstep else self.get_clock().now().to_msg()


def main() -> int:
    """Run the node."""
    return run_node(SpeedController)


if __name__ == "__main__":
    sys.exit(main())
