"""What a controller says about itself."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum


class State(str, Enum):
    """The controller's states. The first whose cause is present is the one it is in."""

    SHUT_DOWN = "shut_down"
    PAUSED = "paused"
    BAD_TRAJECTORY = "bad_trajectory"
    NO_TRAJECTORY = "no_trajectory"
    BAD_POSE = "bad_pose"
    NO_POSE = "no_pose"
    STALE_POSE = "stale_pose"
    OFF_ROUTE = "off_route"
    STANDING_BY = "standing_by"
    RESTING = "resting"
    WAITING = "waiting"
    HELD = "held"
    TRACKING = "tracking"

    @property
    def moving(self) -> bool:
        """Whether a command other than zero is allowed."""
        return self in _MOVING


_MOVING = (State.TRACKING, State.HELD, State.WAITING, State.RESTING)


@dataclass(frozen=True)
class Status:
    """The state after the last step, and why.

    `tracking_error` is the distance from the course and `arc` the place along it, in metres.
    `lap_time` is what the last whole lap took, and `lateness` how many seconds the robot is behind
    its timetable. Each is NaN while unknown. `concern` says how the plan's promise is being
    broken, if it is. `figures` holds what has been learned and measured, by name. `latched` is
    whether a fault, and not an operator, paused the robot.
    """

    state: State
    reason: str
    tracking_error: float
    laps: int
    arc: float
    lap_time: float
    lateness: float = float("nan")
    concern: str = ""
    figures: Mapping[str, float] = field(default_factory=dict)
    latched: bool = False

    @property
    def working(self) -> bool:
        """Whether the footprint acts: it does except at a stop that is not working."""
        return self.state is not State.RESTING
