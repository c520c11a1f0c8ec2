"""A stretch of a simulation, frame by frame, for the animation and the page's playback."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.geometry.sight import Sight
from persist_ros.model.motion import Pose
from persist_ros.model.plan import RobotPlan, cycle
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.sim.collisions import starting_moments
from persist_ros.sim.drivers import Ideal
from persist_ros.sim.outlines import outlines
from persist_ros.sim.world import World

_STEPS_A_REACH, _STEPS_A_LAP, _MOST_STEPS = 8, 150, 50_000


class Frame(NamedTuple):
    """`footprints` holds, for each robot, the (k, 2) corners of each part that is at work."""

    time: float
    level: Floats
    poses: Sequence[Pose]
    footprints: list[list[Floats]]


def ideal(task: Task, robots: Sequence[RobotPlan]) -> list[Ideal]:
    """Robots exactly on their plans, which start as simulated ones do."""
    return list(map(Ideal, robots, starting_moments(task.robots, robots)))


def ideal_world(task: Task, robots: Sequence[RobotPlan], mask: Bools) -> World:
    """Such robots over the points in `mask`, in steps as coarse as a picture allows."""
    step = min(
        min(robot.footprint.reach / own.speeds.max() / _STEPS_A_REACH, own.period / _STEPS_A_LAP)
        for robot, own in zip(task.robots, robots, strict=True)
    )
    return World(task, ideal(task, robots), mask, max(step, cycle(robots) / _MOST_STEPS))


def footprint(task: Task, robot: Robot, pose: Pose | None) -> list[Floats]:
    """The parts of a robot's footprint at `pose`, as walls cut it."""
    if pose is None:
        return []
    return outlines(robot.footprint, pose, Sight.of(task.site) if robot.sight else None)


def shoot(task: Task, world: World, duration: float, count: int) -> list[Frame]:
    """Let the field settle for twice `duration`, and take `count` frames of the third."""
    world.skip(2 * duration)
    frames = []
    for index in range(count):
        parts = [footprint(task, *pair) for pair in zip(task.robots, world.at_work, strict=True)]
        frames.append(Frame(index * duration / count, world.field.level.copy(), world.poses, parts))
        world.skip(duration / count)
    return frames
