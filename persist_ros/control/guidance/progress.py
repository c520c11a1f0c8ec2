"""Where along its course a robot is."""

from __future__ import annotations

import math

import numpy as np

from persist_ros.control.guidance.reference import Reference
from persist_ros.model.motion import Pose

_SETTLING_RATE = 4.0  # 1/s at which the estimate closes on the nearest place
_NEGLIGIBLE = 1e-5  # metres
_JUMP = 0.25  # metres beyond what the robot could have driven


class Progress:
    """The robot's arc length, `arc`, and its `distance` from that place.

    The estimate moves by what the robot has moved along the course, so it cannot change branch at
    a crossing and never runs on ahead of a robot that is held up. The whole course is searched
    only at the start, after a jump in the pose, or when the robot has been carried away.
    While following, it stays within `span`: from the last halt to the next, in unwrapped metres.
    """

    def __init__(self, reference: Reference) -> None:
        self._reference = reference
        self._top_speed = float(reference.plan.speeds.max())
        self.slack = max(0.5, self._top_speed)
        self._guess: float | None = None
        self._pose: Pose | None = None
        self.arc = 0.0
        self.distance = math.nan
        self.offset = 0.0  # how far the course lies to the left
        self.span = -math.inf, math.inf
        self.on_course = 0.0, 0.0, 0.0  # the course's x, y and heading at `arc`

    def take_over(self, other: Progress, same_course: bool) -> None:
        """Carry on from an earlier plan's progress, or on a new course take it as a guess."""
        if other._pose is None:
            self._guess = other._guess
        elif same_course:
            self._pose = other._pose
            self.move_to(other.arc)
        else:
            self._guess = other.arc / other._reference.length % 1 * self._reference.length

    def follow(self, pose: Pose, dt: float, speed: float) -> float | None:
        """Account for `dt` seconds of driving at a planned `speed`, and return the metres gained.

        Return None, and do nothing, if the robot cannot have driven to `pose`.
        """
        if self._pose is None:
            return None
        dx, dy = pose.x - self._pose.x, pose.y - self._pose.y
        if math.hypot(dx, dy) > _JUMP + 2 * self._top_speed * dt:
            return None
        before, self._pose = self.arc, pose
        heading = self.on_course[2]
        self.arc = self.within(self.arc + dx * math.cos(heading) + dy * math.sin(heading))
        # Held below the planned speed, so that noise cannot stall the estimate in a tight turn.
        ahead = self._measure(pose)
        correction = max(-speed * dt / 2, min(ahead * min(_SETTLING_RATE * dt, 1), speed * dt / 2))
        if abs(correction) > _NEGLIGIBLE:
            self.move_to(self.within(self.arc + correction))
        return self.arc - before

    def within(self, arc: float) -> float:
        """`arc`, or the nearer end of the span."""
        return max(self.span[0], min(arc, self.span[1]))

    def move_to(self, arc: float) -> None:
        """Take the robot to be at `arc`."""
        self.arc = arc
        if self._pose is not None:
            self._measure(self._pose)

    def recover(self, pose: Pose, reach: float) -> bool:
        """Find the robot after it may have been moved, keeping to its branch if that is near.

        If it is not within `reach` metres, only `distance` changes, and the answer is False.
        """
        last, before = self._pose, self.arc
        if last is None:
            self.arc = self._search(pose, self._guess)
        else:
            path = self._reference.plan.path
            arcs, distances = path.project(pose.x, pose.y)
            moved = math.hypot(pose.x - last.x, pose.y - last.y)
            apart = np.abs((arcs - self.arc + path.length / 2) % path.length - path.length / 2)
            # Among equally near places, as on a retraced stretch, the small term picks our own.
            cost = np.where(apart <= 2 * moved, distances + 1e-3 * apart, np.inf)
            nearest = int(np.argmin(cost))
            self._measure(pose)
            if distances[nearest] < self.distance - _JUMP / 10 and cost[nearest] < np.inf:
                self.arc = float(arcs[nearest])
                self._measure(pose)
            if self.distance > min(distances.min() + self.slack, reach):
                self.arc = self._search(pose, None)
        self._measure(pose)
        found = self.distance <= reach
        self._pose, self.arc = (pose, self.arc) if found else (last, before)
        return found

    def _search(self, pose: Pose, guess: float | None) -> float:
        """The nearest place on the course, with ties between branches settled by heading."""
        path = self._reference.plan.path
        arcs, distances = path.project(pose.x, pose.y)
        turned = (1 - np.cos(path.headings - pose.yaw)) / 2
        cost = distances + self.slack * turned / 2
        if guess is not None:
            cost += 0.1 * self.slack * np.abs(np.sin(np.pi * (arcs - guess) / path.length))
        # Only a place nearer than its neighbours stands for a branch.
        branches = (distances <= np.roll(distances, 1) + 1e-9) & (
            distances <= np.roll(distances, -1) + 1e-9
        )
        branches |= (arcs > path.arcs[:-1]) & (arcs < path.arcs[1:])
        return float(arcs[np.argmin(np.where(branches, cost, np.inf))])

    def _measure(self, pose: Pose) -> float:
        """Update `distance` and `offset`, and return how far the robot is ahead of `arc`."""
        x, y, heading = self.on_course = self._reference.pose_at(self.arc)
        self.distance = math.hypot(pose.x - x, pose.y - y)
        self.offset = (y - pose.y) * math.cos(heading) - (x - pose.x) * math.sin(heading)
        return (pose.x - x) * math.cos(heading) + (pose.y - y) * math.sin(heading)
