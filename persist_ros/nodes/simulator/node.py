"""The node that simulates the robots, and keeps the clock.

In lockstep a tick ends only when every controller has answered it, and the clock never runs far
ahead of the field simulator. The result then does not depend on the computer's speed or load.
"""

from __future__ import annotations

import math
import sys
import time
from functools import partial

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TwistStamped
from rosgraph_msgs.msg import Clock

from persist_ros.nodes.simulator.robot import SimulatedRobot
from persist_ros.nodes.simulator.settings import Settings
from persist_ros.nodes.support.fast_lane import FastLane
from persist_ros.nodes.support.lockstep import FIELD_LAG, Peer
from persist_ros.nodes.support.parameters import declare_options
from persist_ros.nodes.support.runtime import LATCHED, PersistNode, Throttle, run_node
from persist_ros.nodes.support.stamps import SECOND, nanoseconds
from persist_ros.nodes.support.transforms import broadcaster

_NAP = 0.05  # seconds of real time that may be slept through, to keep a tick from being early
_COMPLAINT = 10.0  # seconds of real time between remarks on who is keeping the others waiting
_REPEAT = 0.1  # seconds of real time before an unanswered tick is sent again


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
