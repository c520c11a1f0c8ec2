"""Learning at scale: a log of 10⁶ rows, and the learner node with 10⁵ points and 10 robots."""

from __future__ import annotations

import contextlib
import importlib.util
import io
import math
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml

from benchmarks.field_node import cpu_seconds
from benchmarks.timing import Row, best_time
from persist_ros import load_task
from persist_ros.cli.main import main
from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.motion import Pose
from persist_ros.sim.field import Field

ROWS, LAP, RATE = 1_000_000, 40, 0.05
CENTRES = [(40 + 80 * (index % 5), 62 + 125 * (index // 5)) for index in range(10)]
ROBOT = {"footprint": {"radius": 30}, "consumption": 1, "speed": {"min": 1, "max": 10}}
SCENARIO = {
    "field": {"grid": {"bounds": [0, 0, 399, 249], "shape": [400, 250]}, "production": 0.02},
    "learning": {},
    "robots": [
        {"name": f"r{index}", "path": {"shape": "circle", "center": [x, y], "radius": 40}, **ROBOT}
        for index, (x, y) in enumerate(CENTRES)
    ],
}


def measure() -> Iterator[Row]:
    """Every row about learning."""
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder) / "scenario.yaml"
        scenario.write_text(yaml.safe_dump(SCENARIO))
        yield from _logs(scenario)
        if importlib.util.find_spec("rclpy"):
            case = "Learner, 10⁵ points, 10 robots reading 2,800 points each at 1 Hz"
            yield Row(case, None, _node_share(scenario), "of a core", most=0.5)
        else:
            yield Row("Learner: not run, since it needs ROS", None)


def _readings(scenario: Path) -> Iterator[list[tuple[Ints, Floats]]]:
    """For each second, the points under each robot and their noisy levels."""
    task, random = load_task(scenario), np.random.default_rng(0)
    field, before = Field.of(task, np.ones(len(task.points), dtype=bool)), None
    field.production = np.full(len(task.points), RATE)
    for second in range(10**6):
        angle = math.tau * second / LAP
        poses = [Pose(x + 40 * math.cos(angle), y + 40 * math.sin(angle), 0) for x, y in CENTRES]
        field.advance(1.0, before or poses, poses)
        before, under = poses, [field.under(robot, pose) for robot, pose in enumerate(poses)]
        yield [(own, field.level[own] * random.normal(1, 0.1, len(own))) for own in under]


def _logs(scenario: Path) -> Iterator[Row]:
    points, parts, count = load_task(scenario).points, [], 0
    for second, robots in enumerate(_readings(scenario)):
        for own, levels in robots[:3]:  # three robots, so that the log spans three laps
            parts.append(np.column_stack([np.full(len(own), second), points[own], levels]))
            count += len(own)
        if count >= ROWS:
            break
    rows = np.vstack(parts)[:ROWS]
    moments = np.datetime64("2025-03-14") + (1000 * rows[:, 0]).astype("timedelta64[ms]")
    log, output = scenario.with_name("log.csv"), scenario.with_name("rates.csv")

    def learn() -> None:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            if main(["learn", str(scenario), str(log), "-o", str(output)]):
                raise AssertionError("the log was refused")

    for name, times in (("seconds", rows[:, 0]), ("dates", moments.astype(str))):
        lines = map("{},{:g},{:g},{:.4g}".format, times.tolist(), *rows[:, 1:].T.tolist())
        log.write_text("time,x,y,level\n" + "\n".join(lines))
        seconds = best_time(learn, 1)
        _, _, _, rate, _, seen = np.loadtxt(output, delimiter=",", skiprows=1).T
        _check(rate[seen > 0])
        yield Row(f"`learn`, 10⁶ rows in {name}, 10⁵ points", seconds, seconds, "s", most=20)


def _check(rates: Floats) -> None:
    if not math.isclose(np.median(rates), RATE, rel_tol=0.1):
        raise AssertionError(f"learned {np.median(rates):.3g} where the rate is {RATE}")


def _node_share(scenario: Path) -> float:
    """The share of one core over the second and third laps, in real time and over DDS."""
    from sensor_msgs.msg import PointCloud2
    from std_msgs.msg import Header

    from persist_ros.msg import FieldTask
    from persist_ros.nodes.support.clouds import cloud_message, read_channel
    from test.nodes.harness import LATCHED, Graph

    points = load_task(scenario).points
    with Graph(scenario.parent) as ros:
        ros.probe.create_publisher(FieldTask, "/field/task", LATCHED).publish(
            FieldTask(period=float(LAP))
        )
        topics = [ros.probe.create_publisher(PointCloud2, f"/r{i}/readings", 10) for i in range(10)]
        rates = ros.record(PointCloud2, "/field/rates", LATCHED)
        node = ros.node("learner", scenario=scenario, state=scenario.with_name("state.npz"))
        ros.wait_until(lambda: all(topic.get_subscription_count() for topic in topics))
        start, began = ros.probe.get_clock().now().to_msg(), time.monotonic()
        for second, robots in zip(range(3 * LAP), _readings(scenario), strict=False):
            ros.wait_until(lambda due=began + second: time.monotonic() > due)
            if second == LAP:
                used = cpu_seconds(node.pid)
            header = Header(stamp=type(start)(sec=start.sec + second, nanosec=start.nanosec))
            for topic, (own, levels) in zip(topics, robots, strict=True):
                topic.publish(cloud_message(header, points[own], {"level": levels}))
        share = (cpu_seconds(node.pid) - used) / (2 * LAP - 1)
        _check(read_channel(rates[-1], ["intensity"])[read_channel(rates[-1], ["seen"]) > 0])
    return share


if __name__ == "__main__":
    for row in measure():
        print(row, flush=True)
