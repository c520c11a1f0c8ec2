"""Whatever is thrown at a controller, its commands are numbers within the limits."""

import math
from dataclasses import replace

import numpy as np
import pytest

from persist_ros.control.controller import Controller
from persist_ros.model.motion import Pose
from persist_ros.model.plan import Halt
from persist_ros.model.robot import Limits
from persist_ros.model.settings.plant import Plant
from persist_ros.model.settings.tuning import Tuning
from persist_ros.sim.drivers import starting_pose
from persist_ros.sim.vehicles import Vehicle
from test.tasks import random_path, robot_plan


def random_plan(random, limits, scale):
    speeds = scale * random.uniform(0.1, 2.0, random.integers(1, 12))
    plan = robot_plan(scale * random_path(random).vertices, speeds, limits)
    cells = np.flatnonzero(random.random(len(speeds)) < 0.2).tolist()
    halts = [Halt(cell, random.uniform(0.01, 3), 0.0, random.random() < 0.5) for cell in cells]
    if random.random() < 0.5 and not limits.turning_radius:
        halts.insert(0, Halt(0, 3.0, float(plan.path.turns[0])))
    return replace(plan, halts=tuple(halts))


def upset(seed, steps):
    random = np.random.default_rng(seed)
    scale, flying = 10 ** random.uniform(-1.5, 1.5), seed % 4 == 0
    limits = Limits(
        *np.where(random.random(3) < 0.3, math.inf, [scale, 1.0, scale]).tolist(),
        turning_radius=scale * (seed % 4 == 1),
    )
    plan = random_plan(random, limits, scale)
    tuning = Tuning(rate=random.choice([5, 20, 200]), lookahead=random.choice([0, 0.15, 2]))
    plant = Plant("multicopter" if flying else "unicycle", lag=random.choice([0, 0.3, 3]))
    controller, vehicle = Controller(tuning, flying), Vehicle(starting_pose(plan, 0.0), plant)
    controller.set_trajectory(plan)
    time, noise, moved, top = 1.8e9 * (seed % 2), 0.0, 0, plan.max_speeds.max()
    for _ in range(steps):
        event, dt = random.integers(400), random.uniform(0, 2 / tuning.rate)
        time += dt * (event > 8) + {9: -50.0, 10: 1e4}.get(event, 0.0)
        if event == 11:
            controller.set_trajectory(plan := random_plan(random, limits, scale))
            vehicle.pose, top = starting_pose(plan, 1.0), max(top, plan.max_speeds.max())
        if event in (12, 13):
            noise = scale * random.choice([0, 0.01, 1])
        (controller.pause if event == 14 else controller.resume)()
        seen = vehicle.pose + random.normal(0, [noise, noise, noise / scale])
        seen[0] = {15: math.nan, 16: 1e300, 17: -1e11}.get(event, seen[0])
        if random.random() < 0.8:
            controller.set_pose(Pose(*seen.tolist()), time, time - random.uniform(-0.1, 0.3))
        speed, yaw_rate = controller.step(time)
        assert 0 <= speed <= top * (1 + 1e-9) and abs(yaw_rate) <= min(limits.yaw_rate, 1e3)
        assert controller.status.state.moving or (speed, yaw_rate) == (0, 0)
        assert all(map(math.isfinite, list(controller.status.figures.values())[:8]))
        vehicle.step(complex(*controller.velocity) if flying else speed, yaw_rate, dt)
        moved += bool(speed or yaw_rate)
    return moved


def test_random_upsets():
    assert sum(upset(seed, 500) for seed in range(4)) > 800


@pytest.mark.long
def test_many_random_upsets():
    assert sum(upset(seed, 1500) for seed in range(4, 44)) > 20_000
