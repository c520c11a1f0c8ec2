"""The cost of a controller's step, on a short course and on a long one."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.timing import Row, best_time
from persist_ros.control.controller import Controller
from persist_ros.model.settings.plant import Plant
from persist_ros.model.settings.tuning import Tuning
from persist_ros.sim.drivers import Tracked, starting_pose
from test.tasks import circle, robot_plan

_STEPS = 5000


def measure() -> Iterator[Row]:
    """Every row about the controller."""
    short, long = _step_time(50), _step_time(10_000)
    yield Row("Controller step, 50 vertices", short, 1e3 * short, "ms", most=1)
    late = _step_time(50, latency=0.5)
    yield Row("Controller step, poses 0.5 s late", late, 1e3 * late, "ms", most=1)
    yield Row("Controller step, 10⁴ vertices", long, long / short, "× 50 vertices", most=1.25)


def _step_time(vertices: int, latency: float = 0.0) -> float:
    plan = robot_plan(circle(20, vertices), [0.5, 1.0] * 50)
    robot = Tracked(plan, Tuning(), Plant(lag=0.15, latency=latency), starting_pose(plan, 0.0))
    poses = [(robot.pose_at(step / 20), step / 20) for step in range(_STEPS)]
    controllers = [Controller(Tuning()) for _ in range(3)]
    for controller in controllers:
        controller.set_trajectory(plan)

    def drive() -> None:
        controller = controllers.pop()
        for pose, time in poses:
            controller.set_pose(pose, time + latency, time)
            controller.step(time + latency)

    return best_time(drive, len(controllers)) / _STEPS
