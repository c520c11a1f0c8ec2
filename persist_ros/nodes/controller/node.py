"""The node that drives one robot along its course."""

from __future__ import annotations

import sys
import time
from dataclasses import dataclass

from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from persist_ros.control.controller import Controller
from persist_ros.model.motion import STOP
from persist_ros.model.settings.link import Link
from persist_ros.model.settings.options import option
from persist_ros.model.settings.tuning import Tuning
from persist_ros.nodes.controller.commands import Commands
from persist_ros.nodes.controller.locator import Locator
from persist_ros.nodes.controller.orders import Order, Orders
from persist_ros.nodes.controller.reports import Reports
from persist_ros.nodes.controller.shared_clock import SharedClock
from persist_ros.nodes.controller.suspension import Suspension
from persist_ros.nodes.support.fast_lane import FastLane
from persist_ros.nodes.support.parameters import declare_options
from persist_ros.nodes.support.poses import PoseError, odometry_pose
from persist_ros.nodes.support.runtime import NEWEST, PersistNode, run_node
from persist_ros.nodes.support.stamps import SECOND, nanoseconds

_WATCH_PERIOD = 0.05  # seconds of real time between looks at the simulated clock
_CLOCK_STANDS = "use_sim_time is set, but /clock is not running"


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
        settings = declare_options(self, Settings)
        link = declare_options(self, Link, namespace=self.get_namespace())
        self._tuning = declare_options(self, Tuning)
        self._lockstep = settings.lockstep
        self._controller = Controller(self._tuning, flying=link.flies)
        if link.start_paused:
            self._controller.pause()
        self._commands = Commands(self, link, self._controller, simulated=self._lockstep)
        self._reports = Reports(self)
        self._shared_clock = SharedClock(self)
        self._tick, self._answer = Time(), STOP
        self._locator: Locator | None = None
        self._suspension: Suspension | None = None
        if self._lockstep:
            FastLane(self).subscribe(Odometry, link.pose_topic, self._on_tick, NEWEST)
        else:
            self._locator = Locator(self, link, self._tuning, self._controller)
            self._suspension = Suspension(self, self._before_suspension)
            self.every(1 / self._tuning.rate, self._on_timer)

        self._frame = ""
        self._awaits_plan = True
        self._orders = Orders(self, settings.robot, self._adopt, self._refuse)
        if settings.plan:
            self._orders.load(settings.plan)
        self.create_service(Trigger, "pause", self._pause)
        self.create_service(Trigger, "resume", self._resume)
        self._clock_seen = (self._time(), time.monotonic())
        if self.simulated_time and not self._lockstep:
            self.every_wall(_WATCH_PERIOD, self._watch_clock)
        self.every_wall(0.2, self._housekeep)

    def close(self) -> None:
        """Stop the robot."""
        self._commands.stop(self._command_stamp())  # first, in case what follows fails
        if self._suspension:
            self._suspension.close()
        self._controller.shut_down()
        self._halt()
        self._commands.port.flush()

    def _adopt(self, order: Order) -> None:
        if self._locator:
            self._locator.follow(order)
        self._shared_clock.follow(order.robot.slot)
        self._controller.set_trajectory(order.robot)
        self._frame, self._awaits_plan = order.frame, False

    def _refuse(self, reason: str) -> None:
        self._controller.reject_trajectory(reason)
        self._awaits_plan = False

    def _pause(self, *_: object) -> Trigger.Response:
        self._controller.pause()
        self._halt()
        return Trigger.Response(success=True, message="paused")

    def _resume(self, *_: object) -> Trigger.Response:
        self._controller.resume()
        self._shared_clock.trust()
        return Trigger.Response(success=True, message="no longer paused")

    def _before_suspension(self) -> None:
        self._controller.stand_by("the controller's process is suspended")
        self._halt()
        self._commands.port.flush()

    def _on_timer(self) -> None:
        assert self._locator is not None
        self._commands.prepare(self._locator.update())
        clock = self._shared_clock.read()
        self._controller.doubt_clock(self._shared_clock.doubt)
        command = self._controller.step(self._time(), clock)
        state = self._controller.state
        self._commands.send(command, state, self._command_stamp())
        if state is not self._reports.state:
            self._report()

    def _on_tick(self, odometry: Odometry) -> None:
        """Answer the simulator with a command that bears the tick's stamp."""
        if self._awaits_plan:  # neither step nor answer, so that every run starts alike
            self._commands.stop(self._command_stamp())
            return
        if odometry.header.stamp != self._tick:  # else the simulator is asking again
            self._tick = odometry.header.stamp
            try:
                if odometry.pose.covariance[0] >= 0:  # else the tick brings no new pose
                    self._controller.set_pose(odometry_pose(odometry), self._time())
            except PoseError as error:
                self._controller.reject_pose(str(error))
            self._answer = self._controller.step(self._time())
        state = self._controller.state
        if state is not self._reports.state:  # first, so that the field hears of it in time
            self._report()
        self._commands.send(self._answer, state, self._tick)

    def _watch_clock(self) -> None:
        """Stop the robot if simulated time stands still: it stops our timer, but maybe no robot."""
        now, wall = self._time(), time.monotonic()
        if now != self._clock_seen[0]:
            self._clock_seen = (now, wall)
            if self._controller.status.reason == _CLOCK_STANDS:
                self._controller.reject_pose("/clock is running now, but no pose has come since")
        elif wall - self._clock_seen[1] > 0.75 * self._tuning.pose_timeout:
            if self._lockstep:  # the state stays, or a busy computer would alter the run
                self._commands.stop(self._command_stamp())
            else:
                self._controller.reject_pose(_CLOCK_STANDS)
                self._halt()

    def _halt(self) -> None:
        """Command zero out of turn, once the state machine has been given a cause to stop."""
        self._commands.stop(self._command_stamp())
        self._controller.step(self._time(), None if self._lockstep else self._shared_clock.read())
        if self._controller.state is not self._reports.state:
            self._report()

    def _housekeep(self) -> None:
        self._orders.look()
        if self._lockstep:  # seldom, since a simulation of many robots pays for each look
            self._watch_clock()
        mismatch = self._commands.port.match(self._command_stamp())
        if self._locator:  # else the robot is our simulator's, which is wired right
            self._reports.set_troubles([mismatch, *self._locator.troubles()])
        self._report()

    def _report(self) -> None:
        stamp = self._tick if self._lockstep else self.get_clock().now().to_msg()
        self._reports.publish(self._controller.status, Header(stamp=stamp, frame_id=self._frame))

    def _time(self) -> float:
        return nanoseconds(self._tick) / SECOND if self._lockstep else self.seconds()

    def _command_stamp(self) -> Time:
        """In lockstep, only the answer to a tick is stamped."""
        return Time() if self._lockstep else self.get_clock().now().to_msg()


def main() -> int:
    """Run the node."""
    return run_node(SpeedController)


if __name__ == "__main__":
    sys.exit(main())
