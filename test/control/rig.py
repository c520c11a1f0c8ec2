"""A controller on a simulated base with faults, and small tasks to try it on."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from persist_ros import plan, simulate
from persist_ros.model.footprint import Polygon
from persist_ros.model.motion import Pose
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits, Speed
from persist_ros.model.settings.plant import Plant
from persist_ros.model.settings.tuning import Tuning
from persist_ros.sim.drivers import Tracked, starting_pose
from test.tasks import simple_task, with_robots

DT = 0.05
LIMITS = Limits(acceleration=0.5, yaw_rate=1.0)
LANES = [[0, 0], [4, 0], [4, 0.4], [0, 0.4]]
BRUSH = Polygon([[0.1, -0.25], [0.4, -0.25], [0.4, 0.25], [0.1, 0.25]])


@cache
def scrubbing(**robot):
    """A task and its plan: two lanes for a brush that has 5 cm to spare, with a dirty patch."""
    route = Path(LANES)
    points = [[x, y] for x in np.arange(0.5, 3.6, 0.1) for y in (-0.2, 0.0, 0.4, 0.6)]
    production = [0.003 + 0.02 * math.exp(-4 * (x - 2) ** 2) * (y < 0.2) for x, y in points]
    keys = {
        "footprint": BRUSH,
        "speed": Speed(0.1, 1.0),
        "limits": LIMITS,
        "size": 0.2,
        "cells": 60,
    }
    task = simple_task(route.vertices, points, production, **keys | robot)
    return task, plan(task)


def deliver(task, result, laps=3, **plant):
    """The simulation of so many laps on a base with the given faults."""
    task = with_robots(task, plant=Plant(**plant))
    return simulate(
        task, result, duration=laps * (result.robots[0].period + plant.get("hold_up", 0))
    )


class Rig:
    """Steps one robot, and keeps its true `poses`, its `commands` and its `states`."""

    def __init__(self, route, pose=None, tuning=None, **plant):
        pose = Pose(*map(float, pose)) if pose else starting_pose(route, 0.0)
        plant = Plant(**{"lag": 0.15, "turning_radius": route.limits.turning_radius} | plant)
        self.driver = Tracked(route, tuning or Tuning(), plant, pose)
        self.controller, self.vehicle = self.driver.controller, self.driver.vehicle
        self.time, self.poses, self.commands, self.states = 0.0, [], [], []
        self.spoil = lambda drive, yaw_rate: (drive, yaw_rate)
        step = self.vehicle.step

        def watched(drive, yaw_rate, dt):
            self.commands.append((abs(drive), yaw_rate))
            step(*self.spoil(drive, yaw_rate), dt)

        self.vehicle.step = watched

    @property
    def status(self):
        return self.controller.status

    def run(self, seconds, until=None):
        """Go on for `seconds`, or `until` something holds, which it must by then."""
        for _ in range(round(seconds / DT)):
            self.time += DT
            self.poses.append(self.driver.pose_at(self.time))
            self.states.append(self.controller.state.value)
            if until and until():
                return self
        assert until is None, self.status
        return self

    def errors(self, seconds):
        """The true distances from the course over the last `seconds`."""
        path = self.driver.plan.path
        recent = self.poses[-round(seconds / DT) :: 4]
        return np.array([path.project(x, y)[1].min() for x, y, _ in recent])

    def carry(self, **changes):
        self.vehicle.pose = self.vehicle.pose._replace(**changes)


def with_halts(route, *halts):
    return replace(route, halts=halts)


def second_order(lag, acceleration=math.inf):
    """A further lag and a limit on acceleration, which the controller's model does not have."""
    state = [0.0, 0.0]

    def spoil(drive, yaw_rate):
        share = 1 - math.exp(-DT / lag)
        change = share * (drive - state[0])
        state[0] += change * min(1.0, acceleration * DT / max(abs(change), 1e-12))
        state[1] += share * (yaw_rate - state[1])
        return state

    return spoil
