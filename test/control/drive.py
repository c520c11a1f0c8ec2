"""A controller and a unicycle on the test bench."""

from typing import NamedTuple

import numpy as np

from persist_ros.control.controller import Controller
from persist_ros.model.motion import STOP, Pose
from persist_ros.model.settings.tuning import Tuning
from persist_ros.sim.unicycle import Unicycle

DT = 0.05


class Log(NamedTuple):
    places: np.ndarray
    linear: np.ndarray
    angular: np.ndarray
    arcs: np.ndarray
    errors: np.ndarray  # true distances from the route


class Bench:
    def __init__(self, plan, pose=None, lag=0.0, noise=0.0, delay=0, **tuning):
        pose = pose or (*plan.path.vertices[0], plan.path.headings[0])
        self.plan, self.time = plan, 0.0
        self.robot = Unicycle(Pose(*map(float, pose)), lag)
        self.controller = Controller(Tuning(**tuning))
        self.controller.set_trajectory(plan)
        self._noise, self._random = noise, np.random.default_rng(0)
        self._queue = [STOP] * delay

    @property
    def status(self):
        return self.controller.status

    def run(self, seconds, held=False, pose_every=1):
        rows = []
        for step in range(round(seconds / DT)):
            if pose_every and step % pose_every == 0:
                seen = self.robot.pose + self._random.normal(0, self._noise, 3)
                self.controller.set_pose(Pose(*seen.tolist()), self.time)
            command = self.controller.step(self.time)
            self._queue.append(STOP if held else command)
            self.robot.step(self._queue.pop(0), DT)
            self.time += DT
            x, y, _ = self.robot.pose
            rows.append((x, y, *command, self.status.arc, self.plan.path.project(x, y)[1].min()))
        rows = np.array(rows)
        return Log(rows[:, :2], *rows[:, 2:].T)
