"""Where a robot's own frame lies in the plan's, and signs that it has moved."""

from __future__ import annotations

import cmath
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from persist_ros.model.motion import Pose

_WINDOW = 10.0  # seconds of fixes that are pooled: enough to calm noise, and to follow a drift
_SLACK = 3.0  # metres by which a fix and a pose may differ, besides three times the fix's error
_SETTLE = 2.0  # seconds for which fixes must keep disagreeing before they are believed
_POSES = 400  # kept to pair with fixes: two seconds at the highest control rate
_BASELINE = 8.0  # times the fix's error that the robot travels before directions are compared
_MAX_SKEW = math.radians(30)  # three times what that baseline leaves to noise

_AT_ZERO = 0.02  # metres from zero at which odometry that has just restarted may read
_LEAST_JUMP = 0.05  # metres; a smaller error does no harm
_LEAST_TURN = 0.3  # radians, likewise
_TOP_YAW_RATE = 6.0  # rad/s that no base exceeds
_COAST = 1.0  # seconds for which a robot may roll on once its poses have ceased


class _Pair(NamedTuple):
    """Where the pose and the fix put the robot at one time, as x + iy."""

    time: float
    pose: complex
    fix: complex


class Anchor:
    """Finds the shift from a robot's poses to its global fixes, which must share their axes.

    `offset` is None until there is a fix. `doubt` is the metres by which the latest fixes
    disagree with it, or zero. `skew` is the angle by which the axes have been seen to differ twice
    running, or zero.
    """

    def __init__(self) -> None:
        self.offset: complex | None = None
        self.tolerance = _SLACK
        self.doubt = 0.0
        self.skew = 0.0
        self._poses: deque[tuple[float, float, float]] = deque(maxlen=_POSES)
        self._fixes: deque[tuple[float, complex, float]] = deque(maxlen=_POSES)
        self._agreed: list[_Pair] = []
        self._doubted: list[_Pair] = []
        self._mark: _Pair | None = None
        self._angle: float | None = None  # between the directions of the last baseline, if large

    def add_fix(self, time: float, east: float, north: float, error: float) -> None:
        """Take in a fix in the plan's frame, with its standard `error` in metres."""
        self._fixes.append((time, complex(east, north), error))

    def add_pose(self, time: float, pose: Pose) -> None:
        """Take in a pose, and pair it with the fixes that were taken before it."""
        if self._poses and time <= self._poses[-1][0]:
            self._poses.clear()
        self._poses.append((time, pose.x, pose.y))
        while self._fixes and self._fixes[0][0] <= time:
            taken, fix, error = self._fixes.popleft()
            times, x, y = np.array(self._poses).T
            if taken >= times[0]:
                self._pair(_Pair(taken, complex(np.interp(taken, times, x + 1j * y)), fix), error)

    def _pair(self, pair: _Pair, error: float) -> None:
        self.tolerance = _SLACK + 3 * error
        self._compare_directions(pair, error)
        miss = 0.0 if self.offset is None else abs(pair.fix - pair.pose - self.offset)
        if miss <= self.tolerance:
            self._agreed.append(pair)
        else:
            self._doubted.append(pair)
            if pair.time - self._doubted[0].time < _SETTLE:
                self.doubt = miss if len(self._doubted) > 1 else 0.0  # one stray fix is ignored
                return
            self._agreed = self._doubted
        self._doubted, self.doubt = [], 0.0
        self._agreed = [old for old in self._agreed if 0 <= pair.time - old.time <= _WINDOW]
        shifts = np.array([old.fix - old.pose for old in self._agreed])
        self.offset = complex(np.median(shifts.real), np.median(shifts.imag))

    def _compare_directions(self, pair: _Pair, error: float) -> None:
        mark = self._mark = self._mark or pair
        by_pose, by_fix = pair.pose - mark.pose, pair.fix - mark.fix
        shorter, longer = sorted((abs(by_pose), abs(by_fix)))
        if longer < max(_SLACK, _BASELINE * error):
            return
        self._mark = pair
        previous, self._angle = self._angle, None
        if longer < 1.5 * shorter:  # else one of them has jumped, which says nothing of direction
            angle = cmath.phase(by_fix / by_pose)
            self._angle = angle if abs(angle) > _MAX_SKEW else None
        if self._angle and previous and math.cos(self._angle - previous) > math.cos(_MAX_SKEW):
            self.skew = self._angle


class RestartWatch:
    """Notices odometry that goes back to zero, as it does when its driver restarts."""

    def __init__(self, pose_timeout: float) -> None:
        self._timeout = pose_timeout
        self._last: tuple[Pose, float] | None = None
        self._usual_step = 0.0

    def has_restarted(self, pose: Pose, time: float, top_speed: float) -> bool:
        """Whether this new pose is too near zero, and too far from the last, to be a movement."""
        last, self._last = self._last, (pose, time)
        if last is None:
            return False
        gap = abs(time - last[1])
        step = math.hypot(pose.x - last[0].x, pose.y - last[0].y)
        turn = abs(math.remainder(pose.yaw - last[0].yaw, math.tau))
        from_zero = math.hypot(pose.x, pose.y)
        rolling = min(gap, self._timeout + _COAST)
        if gap > self._timeout and from_zero < _AT_ZERO:  # no robot stops just there by chance
            rolling = 0.0
        noise = 3 * self._usual_step
        moved = step > _LEAST_JUMP + top_speed * rolling + noise
        turned = turn > _LEAST_TURN + _TOP_YAW_RATE * rolling and abs(pose.yaw) < _LEAST_TURN
        if (moved or turned) and from_zero <= _AT_ZERO + top_speed * rolling:
            return True
        self._usual_step += 0.1 * (max(step - top_speed * gap, 0.0) - self._usual_step)
        return False
