"""Decides when a pose was taken, and whether the poses are still coming."""

from __future__ import annotations

import math

from persist_ros.control.states import State
from persist_ros.model.motion import Pose
from persist_ros.model.settings.tuning import Tuning

_OLDEST_STAMP = 1.0  # seconds; an older stamp is put down to a wrong clock, unless allowed
_STAIRS, _LONGEST_STAIR = 2, 1.0  # repeated poses in a row that show a habit; and their seconds
_MEMORY = 10  # poses over which their interval is averaged
_LONGEST_INTERVAL = 5.0  # seconds; a longer gap is an outage, and says nothing of the rate


class Intake:
    """Keeps the newest pose. `interval` is the usual time between poses, or NaN."""

    def __init__(self, tuning: Tuning) -> None:
        self._timeout = tuning.pose_timeout
        self._oldest = tuning.max_pose_age or _OLDEST_STAMP
        self._pose: Pose | None = None
        self._arrival = 0.0
        self._count = self._stairs = 0
        self._repeated = False
        self._changed = self._stair = 0.0  # when the pose last changed, and how long it had stood
        self.interval = math.nan
        self.complaint = ""

    def accept(self, pose: Pose, time: float, stamp: float | None) -> float | None:
        """When a `pose` that came at `time` was taken; None if it is unsound or no news."""
        if not all(map(math.isfinite, (*pose, time))):
            self.complaint = "the pose holds NaN or infinity"
            return None
        self.complaint = ""
        gap = time - self._arrival
        if not gap and pose == self._pose:
            return None
        if self._pose is not None and 0 < gap < _LONGEST_INTERVAL:
            self._count += 1
            mean = self.interval if self._count > 1 else gap
            self.interval = mean + (gap - mean) / min(self._count, _MEMORY)
        repeated = pose == self._pose
        self._pose, self._arrival = pose, time
        if self._is_stand_in(repeated, time):
            return None
        return stamp if stamp is not None and 0 <= time - stamp <= self._oldest else time

    def _is_stand_in(self, repeated: bool, time: float) -> bool:
        """Whether a source that sends each pose several times is only filling in until the next."""
        if not repeated:
            self._stairs = self._stairs + 1 if self._repeated else 0
            self._stair, self._changed = time - self._changed, time
        self._repeated = repeated
        due = self._changed + 1.5 * min(self._stair, _LONGEST_STAIR)
        return repeated and self._stairs >= _STAIRS and time < due

    def fault(self, time: float) -> tuple[State, str] | None:
        """Why the robot has no pose to go by at `time`, if it has none."""
        if self.complaint:
            return State.BAD_POSE, self.complaint
        if self._pose is None:
            return State.NO_POSE, "waiting for a pose"
        age = time - self._arrival
        if age > self._timeout:
            return State.STALE_POSE, "; ".join(
                filter(None, (f"the last pose is {age:.1f} s old", self.advice))
            )
        if age < -self._timeout:
            self._pose = None  # or it would look fresh once the clock caught up
            return State.NO_POSE, "the clock jumped back; waiting for a new pose"
        return None

    @property
    def advice(self) -> str:
        """What to set if the poses come so slowly that losing one stops the robot."""
        if not 2.1 * self.interval > self._timeout:
            return ""
        return (
            f"poses come at {1 / self.interval:.2g} Hz and pose_timeout is {self._timeout:g} s: "
            f"raise it to {2.5 * self.interval:.2g} s, or send poses faster"
        )
