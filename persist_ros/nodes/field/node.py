"""The node that integrates the field from the robots' poses."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.qos import QoSProfile
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from persist_ros.model.errors import InputError
from persist_ros.model.motion import Pose
from persist_ros.model.options import option
from persist_ros.msg import FieldState, FieldTask
from persist_ros.nodes.field.feeds import LiveFeed, LockstepFeed
from persist_ros.nodes.field.task import ServedField, served_field
from persist_ros.nodes.field.view import FieldView
from persist_ros.nodes.field.watch import FieldWatch, carry_over
from persist_ros.nodes.support.conversions import diagnostics_message, packed
from persist_ros.nodes.support.parameters import declare_options
from persist_ros.nodes.support.runtime import LATCHED, PersistNode, Throttle, run_node
from persist_ros.sim.field import Field

# A large cloud can crowd a state out of the transport; a few are kept, to be sent again.
_STATE_QOS = QoSProfile(depth=5, durability=LATCHED.durability)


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


@dataclass(frozen=True)
class _Run:
    """All that is made anew for each plan."""

    task: ServedField
    field: Field
    watch: FieldWatch
    view: FieldView


class FieldSimulator(PersistNode):
    """Wires a `Field` to the planner's task and to the robots."""

    def __init__(self) -> None:
        super().__init__("field_simulator")
        settings = self._settings = declare_options(self, Settings)
        self._feed: LiveFeed | LockstepFeed
        if settings.lockstep:
            self._feed = LockstepFeed(self, self._advance)
        else:
            self._feed = LiveFeed(self, self._advance, settings.rate, settings.pose_timeout)
        self._run: _Run | None = None
        self._poses: Sequence[Pose | None] = ()
        self._stamp = Time()
        self._elapsed = self._published = 0.0
        self._warned: set[str] = set()

        self._state = self.create_publisher(FieldState, "/field/state", _STATE_QOS)
        self._cloud = self.create_publisher(PointCloud2, "/field/cloud", 1)
        self._markers = self.create_publisher(MarkerArray, "/field/markers", 1)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._drawing_due = Throttle(0.5 / settings.rate)  # eyes gain nothing from a speedup
        self.create_subscription(FieldTask, "/field/task", self._on_task, LATCHED)
        self.every_wall(1.0, self._diagnose)

    def _on_task(self, message: FieldTask) -> None:
        settings = self._settings
        try:
            task = served_field(message)
        except InputError as error:
            self.get_logger().error(f"the task was refused: {error}")
            return
        robots = [(robot.footprint, robot.consumption) for robot in task.robots]
        field = Field(
            task.points, task.production, robots, settings.noise, settings.error, settings.seed
        )
        if self._run:
            field.level[:] = carry_over(self._run.task.points, self._run.field.level, task.points)
        watch = FieldWatch(
            task.production, task.planned_peaks, task.period, settings.peak_tolerance
        )
        self._feed.follow(task)
        self._run = _Run(task, field, watch, FieldView(task))
        self.get_logger().info(f"simulating {len(task.points)} points")

    def _advance(self, stamp: Time, dt: float, poses: Sequence[Pose | None]) -> None:
        """Step to where the robots now are. A `dt` of zero starts afresh from there."""
        assert self._run is not None
        if dt:
            self._run.field.advance(dt, self._poses, poses)
            self._run.watch.update(self._run.field.level, dt, any(poses))
        self._stamp, self._poses = stamp, poses
        self._elapsed += dt
        due = (self._elapsed - self._published) * self._settings.rate > 0.99
        if due or not self._settings.lockstep:
            self._publish()
        self._warn()

    def _publish(self) -> None:
        assert self._run is not None
        task, level, watch = self._run.task, self._run.field.level, self._run.watch
        self._published = self._elapsed
        header = Header(stamp=self._stamp, frame_id=task.frame)
        state = FieldState(
            header=header,
            levels=packed(level, "f"),
            elapsed=self._elapsed,
            highest=watch.highest,
            steady=watch.steady,
            peak=watch.peak,
            planned_peak=task.planned_peak,
            exceeding=watch.exceeding,
            silent=list(self._feed.silent),
        )
        self._state.publish(state)
        if self._drawing_due.ready():
            if self._cloud.get_subscription_count():
                self._cloud.publish(self._run.view.cloud(header, level))
            if self._markers.get_subscription_count():
                self._markers.publish(self._run.view.markers(header, level, self._poses))

    def _problems(self) -> dict[str, str]:
        """What is wrong now, by a key that stays the same while it lasts."""
        if self._run is None:
            return {"/task": "waiting for the planner's task"}
        problems = {name: f"{name} is silent: {why}" for name, why in self._feed.silent.items()}
        task, watch = self._run.task, self._run.watch
        if watch.exceeding:
            x, y = task.points[watch.worst]
            problems["/peak"] = (
                f"the field exceeds its planned peak at {watch.exceeding} point(s), most at "
                f"({x:.7g}, {y:.7g}), where the plan promises {task.planned_peaks[watch.worst]:.4g}"
            )
        return problems

    def _warn(self) -> None:
        problems = self._problems()
        for key in sorted(problems.keys() - self._warned):
            self.get_logger().warning(problems[key])
        self._warned = set(problems)

    def _diagnose(self) -> None:
        problems, values = self._problems(), {}
        if self._run:
            watch, planned = self._run.watch, self._run.task.planned_peak
            values = {"peak": watch.peak, "planned_peak": planned, "steady": watch.steady}
            if self._published < self._elapsed:  # the clock stopped between two updates
                self._publish()
        level = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        text = "; ".join(problems.values()) or "as planned"
        self._diagnostics.publish(diagnostics_message(self, level, text, **values))


def main() -> int:
    """Run the node."""
    return run_node(FieldSimulator)


if __name__ == "__main__":
    sys.exit(main())
