"""A wheeled robot whose physics is MuJoCo's, with delayed commands and an imperfect pose."""

import math
from collections import deque
from pathlib import Path

import numpy as np
import pytest

from persist_ros.model.motion import Command, Pose

mujoco = pytest.importorskip("mujoco", reason="MuJoCo is not installed")

WHEEL_RADIUS, TRACK = 0.033, 0.16
STEP = 0.01  # seconds
DELAY = 0.1  # seconds from a command to the motors
ENCODER_NOISE = 0.05  # as a share of each step's turn of a wheel
FIX_EVERY, FIX_WEIGHT = 20, 0.2  # steps between fixes, and how far each pulls the estimate
FIX_NOISE = np.array([0.02, 0.02, 0.03])  # metres and radians
JITTER = np.array([0.003, 0.003, 0.01])  # on each pose reported


class Burger:
    """Its odometry counts wheel turns, slip and all, and noisy fixes keep it from drifting off."""

    def __init__(self, pose):
        self._model = mujoco.MjModel.from_xml_path(str(Path(__file__).with_name("burger.xml")))
        self._data = mujoco.MjData(self._model)
        self._data.qpos[:2] = pose.x, pose.y
        self._data.qpos[3:7] = math.cos(pose.yaw / 2), 0, 0, math.sin(pose.yaw / 2)
        self._random = np.random.default_rng(0)
        self._pending = deque([(0.0, 0.0)] * round(DELAY / STEP))
        self._estimate = pose
        self.dead_reckoning = pose  # from perfect encoders alone, so its error is the slip
        self.track = [pose]  # the true pose at each step

    @property
    def time(self):
        return (len(self.track) - 1) * STEP

    def odometry(self):
        return Pose(*self._random.normal(self._estimate, JITTER))

    def run_until(self, time, twist):
        turn = twist.angular.z * TRACK / 2
        wheels = (twist.linear.x - turn) / WHEEL_RADIUS, (twist.linear.x + turn) / WHEEL_RADIUS
        while self.time < time - STEP / 2:
            self._pending.append(wheels)
            self._step(self._pending.popleft())

    def _step(self, wheels):
        before = self._data.qpos[7:].copy()
        self._data.ctrl[:] = wheels
        mujoco.mj_step(self._model, self._data, round(STEP / self._model.opt.timestep))
        x, y, _, w, _, _, z = self._data.qpos[:7].tolist()
        self.track.append(Pose(x, y, 2 * math.atan2(z, w)))

        rolled = (self._data.qpos[7:] - before) * WHEEL_RADIUS
        self.dead_reckoning = roll(self.dead_reckoning, *rolled)
        self._estimate = roll(self._estimate, *rolled * self._random.normal(1, ENCODER_NOISE, 2))
        if len(self.track) % FIX_EVERY == 0:
            surprise = self._random.normal(self.track[-1], FIX_NOISE) - self._estimate
            surprise[2] = math.remainder(surprise[2], math.tau)
            self._estimate = Pose(*(self._estimate + FIX_WEIGHT * surprise))


def roll(pose, left, right):
    return pose.advanced(Command((left + right) / 2, (right - left) / TRACK), 1.0)
