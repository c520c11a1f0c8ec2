"""The node that integrates the field from the robots' poses."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.qos import QoSProfile
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from persist_ros.model.motion import Pose
from persist_ros.model.settings.options import option
from persist_ros.msg import FieldState
from persist_ros.nodes.field.feeds import LiveFeed, LockstepFeed
from persist_ros.nodes.field.run import Run, at_work
from persist_ros.nodes.field.scene import Scene
from persist_ros.nodes.field.task import ServedField
from persist_ros.nodes.field.topics import TaskListener
from persist_ros.nodes.support.conversions import diagnostics_message, packed
from persist_ros.nodes.support.parameters import declare_settable
from persist_ros.nodes.support.runtime import LATCHED, PersistNode, Throttle, run_node

# A large cloud can crowd a state out of the transport; a few are kept, to be sent again.
_STATE_QOS = QoSProfile(depth=5, durability=LATCHED.durability)
_LOOK = 0.2  # seconds between looks at whether the clock has stopped


@dataclass(frozen=True)
class Settings:
    """The node's parameters."""

    rate: float = option(10.0, "Updates per second.", between=(0.1, 200.0))
    noise: float = option(
        0.0, "Each step adds uniform noise of up to ± this to production.", between=(0.0, 1e12)
    )
    error: float = option(0.0, "A constant added to production.", between=(-1e12, 1e12))
    seed: int = option(0, "The seed of the noise.", between=(0, 2**32 - 1))
    pose_timeout: float = option(
        1.0, "Seconds without a pose before a robot counts as silent.", between=(0.05, 1e3)
    )
    peak_tolerance: float = option(
        0.1, "The share by which a point may pass its planned peak unremarked.", between=(0.0, 1e3)
    )
    lockstep: bool = option(False, "Take every tick of the built-in simulator, with no timer.")
    scenario: str = option("", "A scenario whose true rates and readings are to be simulated.")


class FieldSimulator(PersistNode):
    """Wires a `Field` to the planner's task and to the robots."""

    def __init__(self) -> None:
        super().__init__("field_simulator")
        self._run: Run | None = None
        settings = self._settings = declare_settable(self, Settings, ("noise", "error"), self._tune)
        self._feed: LiveFeed | LockstepFeed
        if settings.lockstep:
            self._feed = LockstepFeed(self, self._advance)
        else:
            self._feed = LiveFeed(self, self._advance, settings.rate, settings.pose_timeout)
        self._sensors = None
        if settings.scenario:  # imported here, so that other runs start without scipy
            from persist_ros.nodes.field.readings import SimulatedSensors

            self._sensors = SimulatedSensors(self, settings.scenario)
        self._poses: Sequence[Pose | None] = ()
        self._states: Sequence[str] = ()
        self._stamp = Time()
        self._elapsed = self._published = self._looked = self._diagnosed = 0.0
        self._contacts, self._contact_at, self._contact = 0, -math.inf, ""
        self._warned: set[str] = set()

        self._state = self.create_publisher(FieldState, "/field/state", _STATE_QOS)
        self._cloud = self.create_publisher(PointCloud2, "/field/cloud", 1)
        self._markers = self.create_publisher(MarkerArray, "/field/markers", 1)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._drawing_due = Throttle(0.5 / settings.rate)  # eyes gain nothing from a speedup
        self._diagnosis_due = Throttle(1.0 - _LOOK / 2)
        self._tasks = TaskListener(self, self._on_task)
        self.every_wall(_LOOK, self._look)

    def _on_task(self, task: ServedField, scene: Scene) -> None:
        settings = self._settings
        self._run = Run(task, scene, settings.peak_tolerance, settings.seed, self._run)
        self._tune(settings)
        self._feed.follow(task)
        if self._sensors:
            self._sensors.follow(task, self._run.field)
        if len(self._poses) != len(task.robots):
            self._poses, self._states = [None] * len(task.robots), [""] * len(task.robots)
        self.get_logger().info(f"simulating {len(task.points)} points")

    def _tune(self, settings: Settings) -> None:
        self._settings = settings
        if self._run:
            self._run.field.noise, self._run.field.error = settings.noise, settings.error

    def _advance(
        self, stamp: Time, dt: float, poses: Sequence[Pose | None], states: Sequence[str]
    ) -> None:
        """Step to where the robots now are. A `dt` of zero starts afresh from there."""
        assert self._run is not None
        if dt:
            self._run.advance(dt, self._poses, poses, states)
        self._stamp, self._poses, self._states = stamp, poses, states
        self._elapsed += dt
        self._run.collisions.observe(self._elapsed, poses)
        if self._sensors:
            self._sensors.advance(stamp, self._elapsed, at_work(poses, states))
        due = (self._elapsed - self._published) * self._settings.rate > 0.99
        if due or not self._settings.lockstep:
            self._publish(self._run)
        self._warn()

    def _publish(self, run: Run) -> None:
        level, watch = run.field.level, run.watch
        self._published = self._elapsed
        state = FieldState(
            header=Header(stamp=self._stamp, frame_id=run.task.frame),
            levels=packed(level, "f"),
            elapsed=self._elapsed,
            highest=watch.highest,
            steady=watch.steady,
            peak=watch.peak,
            planned_peak=run.task.planned_peak,
            exceeding=watch.exceeding,
            silent=list(self._feed.silent),
        )
        self._state.publish(state)
        if self._drawing_due.ready():
            if self._cloud.get_subscription_count():
                self._cloud.publish(run.view.cloud(state.header, level))
            if self._markers.get_subscription_count():
                figures = run.figures(self._poses, self._states)
                self._markers.publish(run.view.markers(state, figures, self._contacts))

    def _problems(self) -> dict[str, str]:
        """What is wrong now, by a key that stays the same while it lasts."""
        if self._run is None:
            return {"/task": "waiting for the planner's task"}
        problems = {name: f"{name} is silent: {why}" for name, why in self._feed.silent.items()}
        if excess := self._run.excess():
            problems["/peak"] = excess
        if self._elapsed - self._contact_at <= self._run.cycle:
            problems["/contact"] = self._contact
        return problems

    def _warn(self) -> None:
        problems = self._problems()
        for key in sorted(problems.keys() - self._warned):
            self.get_logger().warning(problems[key])
        self._warned = set(problems)

    def _look(self) -> None:
        """Report once a second, and as soon as the clock has stopped between two reports."""
        stopped, self._looked = self._diagnosed < self._looked == self._elapsed, self._elapsed
        if self._diagnosis_due.ready() or stopped:
            self._diagnosed = self._elapsed
            self._diagnose()

    def _diagnose(self) -> None:
        values = {}
        if run := self._run:
            collisions = run.collisions
            values = {
                "peak": run.watch.peak,
                "planned_peak": run.task.planned_peak,
                "steady": run.watch.steady,
                "elapsed": self._elapsed,
                "collisions": collisions.count,
                "wall_contacts": collisions.wall_contacts,
                "least_gap": collisions.least_gap,
            }
            contacts = collisions.count + collisions.wall_contacts
            if contacts > self._contacts:
                self._contact_at, self._contact = self._elapsed, collisions.describe()
                self._warn()
            self._contacts = contacts
            if self._published < self._elapsed:
                self._publish(run)
        problems = self._problems()
        level = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        text = "; ".join(problems.values()) or "as planned"
        self._diagnostics.publish(diagnostics_message(self, level, text, **values))


def main() -> int:
    """Run the node."""
    return run_node(FieldSimulator)


if __name__ == "__main__":
    sys.exit(main())
