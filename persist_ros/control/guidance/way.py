"""Judges whether a robot can get to its course without touching an obstacle."""

from __future__ import annotations

import math
from copy import copy

import numpy as np

from persist_ros.control.estimation.estimator import Estimate
from persist_ros.control.estimation.traits import Traits
from persist_ros.control.guidance.progress import Progress
from persist_ros.control.guidance.reference import Reference
from persist_ros.control.steering.flight import FlightLaw
from persist_ros.control.steering.law import TrackingLaw
from persist_ros.control.steering.target import Target
from persist_ros.model.arrays import Floats
from persist_ros.model.motion import Pose
from persist_ros.model.settings.tuning import Tuning

_JOINED = 0.05  # metres from the course within which a robot is on it
_STEP, _MOST_STEPS = 0.1, 1200  # of a rehearsed approach, in seconds
_ASKEW = 0.5  # radians; a car that faces further from its course has to leave it to turn
_GRAZE = 0.02  # metres that an approach may come closer than where it starts or ends


def obstacle_on_slant(
    tuning: Tuning, reference: Reference, progress: Progress, pose: Pose, flying: bool
) -> tuple[float, float] | None:
    """Where the law's own slanting approach from `pose` would be blocked, if anywhere."""
    law = FlightLaw(tuning) if flying else TrackingLaw(tuning)
    progress, limits = copy(progress), reference.plan.limits
    places, feet = [pose[:2]], [progress.on_course[:2]]
    for _ in range(_MOST_STEPS):
        x, y, tangent = progress.on_course
        speed, low, high = reference.speeds_at(progress.arc)
        bend = reference.bend_at(progress.arc)
        robot = Estimate(pose, law.command.linear, law.velocity, 0.0, 0j, Traits())
        target = Target(complex(x, y), tangent, progress.offset, *bend, speed, low, high)
        command = law.step(robot, target, limits, _STEP)
        moved = law.velocity * _STEP
        pose = pose.advanced(command._replace(linear=0.0) if flying else command, _STEP)
        pose = Pose(pose.x + moved.real, pose.y + moved.imag, pose.yaw)
        progress.follow(pose, _STEP, speed)
        if progress.arc >= progress.span[1]:  # it reaches a halt, and goes straight to that
            pose = Pose(*progress.on_course)
        places.append(pose[:2])
        feet.append(progress.on_course[:2])
        if math.dist(places[-1], feet[-1]) < _JOINED and abs(law.error) < 0.2:
            break
    return _obstacle(reference, np.array(places), np.array(feet))


def obstacle_on_straight(
    reference: Reference, progress: Progress, pose: Pose
) -> tuple[float, float] | None:
    """Where the straight way from `pose` to the course would be blocked, if anywhere."""
    foot = np.array(progress.on_course[:2])
    places = np.linspace(pose[:2], foot, 21)
    return _obstacle(reference, places, np.broadcast_to(foot, places.shape))


def _obstacle(reference: Reference, places: Floats, feet: Floats) -> tuple[float, float] | None:
    """The first of `places` from which the way on is too close to an obstacle.

    A robot may stay as close as it starts, or as the course itself is at `feet`, beside each place.
    """
    obstacles = reference.plan.obstacles
    assert obstacles is not None
    beside = obstacles.distance(feet[1:])
    allowed = np.minimum(beside, min(reference.plan.berth, obstacles.distance(places[0])[0]))
    gaps = obstacles.gaps(places[:-1], places[1:])
    blocked = np.flatnonzero((gaps < allowed - _GRAZE) | ((gaps <= 0) & (beside > 0)))
    return (float(places[blocked[0], 0]), float(places[blocked[0], 1])) if len(blocked) else None


class Way:
    """Remembers the last judgement, since one takes milliseconds.

    `blocked` is why the robot must stay put, or nothing. `straight` is whether it must drive
    straight to its course, as out of a bay, since the usual slant is blocked.
    """

    def __init__(self, tuning: Tuning, reference: Reference, flying: bool) -> None:
        self._tuning, self._reference, self._flying = tuning, reference, flying
        self.blocked, self.straight = "", False
        self._judged: Pose | None = None
        self._nearest = -math.inf

    def forget(self) -> None:
        """Judge afresh, unless the robot is still where it was last judged."""
        self._nearest = -math.inf

    def judge(self, progress: Progress, pose: Pose, tolerance: float) -> None:
        """Judge the way from `pose`, unless that is known. Within `tolerance` it is there."""
        if self._reference.plan.obstacles is None:
            return
        askew = abs(math.remainder(pose.yaw - progress.on_course[2], math.tau)) > _ASKEW
        must_swing = askew and self._reference.plan.limits.turning_radius
        if progress.distance <= (_JOINED if self.straight else tolerance) and not must_swing:
            self.blocked, self.straight, self._nearest = "", False, tolerance
            self._judged = None
            return
        if self._judged is not None:
            turned = abs(math.remainder(pose.yaw - self._judged.yaw, math.tau))
            if math.dist(pose[:2], self._judged[:2]) < tolerance / 2 and turned < 0.2:
                return
        if not self.blocked and progress.distance < self._nearest + tolerance:
            self._nearest = min(self._nearest, progress.distance)
            return
        self._judged, self._nearest = pose, progress.distance
        place = obstacle_on_slant(self._tuning, self._reference, progress, pose, self._flying)
        self.straight = False
        if place and not self._reference.plan.limits.turning_radius:
            place = obstacle_on_straight(self._reference, progress, pose)
            self.straight = place is None
        self.blocked = ""
        if place:
            self.blocked = (
                f"an obstacle near ({place[0]:.2f}, {place[1]:.2f}) blocks the way to the course, "
                f"{progress.distance:.3g} m off; bring the robot to where that way is clear"
            )
