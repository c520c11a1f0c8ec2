"""Tasks for the tests: the reference ones, and seeded random ones."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path as File

import numpy as np

from persist_ros import evaluate, load_task
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.path import Path
from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Limits, Robot, Speed
from persist_ros.model.task import Task

REFERENCE = File(__file__).parent / "reference"
EXPECTED = json.loads((REFERENCE / "expected.json").read_text())
SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10]]
CORRIDOR = [[0, 0], [10, 0]]
UNLIMITED = Limits()


@cache
def reference(name):
    return load_task(REFERENCE / f"{name}.yaml")


def with_robots(task, **changes):
    return replace(task, robots=tuple(replace(robot, **changes) for robot in task.robots))


def circle(radius=2.0, count=200):
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return radius * np.column_stack([np.cos(angle), np.sin(angle)])


def figure_eight(size=4.0, count=240):
    angle = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return size * np.column_stack([np.sin(2 * angle) / 2, np.sin(angle)])


def simple_task(vertices, points, production=0.02, **robot):
    defaults = {"footprint": Disk(1.5), "consumption": 1.0, "speed": Speed(0.2, 2.0)}
    return Task(points, production, (Robot("robot", Path(vertices), **defaults | robot),))


def robot_plan(vertices, speeds, limits=UNLIMITED, name="robot"):
    path, speeds = Path(vertices), np.atleast_1d(speeds).astype(float)
    edges = np.linspace(0, path.length, len(speeds) + 1)
    top = np.full(len(speeds), speeds.max())
    return RobotPlan(name, path, edges, speeds, top * 0 + speeds.min() / 4, top, limits)


def random_footprint(random):
    """A disk, or a star-shaped polygon that is seldom convex and is set off from the robot."""
    if random.random() < 0.5:
        return Disk(random.uniform(1.5, 3.5))
    count = random.integers(4, 9)
    angle = (np.arange(count) + random.uniform(0, 0.8, count)) * 2 * np.pi / count
    corners = random.uniform(1.0, 4.0, (count, 1)) * np.c_[np.cos(angle), np.sin(angle)]
    return Polygon(corners + random.uniform(-1.5, 1.5, 2))


def random_path(random):
    """A loop that usually crosses itself, and sometimes retraces itself."""
    vertices = random.uniform(0, 12, (random.integers(3, 8), 2))
    return Path(np.vstack([vertices, vertices[-2:0:-1]]) if random.random() < 0.25 else vertices)


def random_speeds(task, random):
    """Plans that no planner chose."""
    return [
        robot_plan(
            robot.path.vertices,
            random.uniform(robot.speed.min, robot.speed.max, robot.cells),
            name=robot.name,
        )
        for robot in task.robots
    ]


def random_task(seed, robots=1, points=20, load=(0.2, 0.95)):
    """A task, and random plans under which each point needs a share in `load` of its capacity."""
    random = np.random.default_rng(seed)
    team = tuple(
        Robot(
            f"robot{index}",
            random_path(random),
            random_footprint(random),
            random.uniform(0.5, 2.0, points),
            Speed(random.uniform(0.1, 0.5), random.uniform(1.0, 3.0)),
            cells=int(random.integers(8, 40)),
        )
        for index in range(robots)
    )
    task = Task(random.uniform(0, 12, (points, 2)), 0.0, team, reserve=0.01)
    plans = random_speeds(task, random)
    production = evaluate(task, plans).capacity * random.uniform(*load, points)
    return replace(task, production=production), plans
