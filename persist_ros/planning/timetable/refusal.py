"""Why no timetable was found."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.diagnosis import Diagnosis
from persist_ros.planning.problem import Problem
from persist_ros.planning.timetable.fleet import Fleet
from persist_ros.planning.timetable.trials import Trial

_NO_CYCLE = (
    "No timetable was found: the speed limits leave no lap times that fit one common cycle.\n"
    "Lower speed.min, so that the quicker robots can take longer."
)


def refusal(fleet: Fleet, best: Trial | None, share: float) -> Diagnosis:
    """What the `best` attempt lacks. With no clock, `share` of the production is sustained."""
    if best is None:
        return Diagnosis(_NO_CYCLE, False, share)
    if best.overlap > 0:
        return Diagnosis(_collision(fleet, best), False, share)
    return Diagnosis(_shortage(fleet.problem, best.supply), False, float(best.supply.min()))


def _collision(fleet: Fleet, trial: Trial) -> str:
    meetings = fleet.meetings
    box = int(np.argmin(trial.passages.spare_in_boxes(trial.draft.phases)))
    one, other = sorted((meetings.leader[box], meetings.follower[box]))
    x, y = np.round(meetings.place(box), 3) + 0.0
    return (
        f"No timetable was found that keeps {fleet.robots[one].name} and "
        f"{fleet.robots[other].name} apart near ({x:.7g}, {y:.7g}).\n"
        f"They need {meetings.guards[box]:.3g} s between them there, and the best attempt is "
        f"{trial.overlap:.3g} s short of that.\n"
        "Move the routes apart there, drive a shared stretch in one direction, give the robots "
        "different altitudes, or lower speed.min or timetable.clock_tolerance."
    )


def _shortage(problem: Problem, supply: Floats) -> str:
    x, y = problem.task.points[problem.demand.index[np.argmin(supply)]]
    return (
        f"No timetable was found that serves the point at ({x:.7g}, {y:.7g}): the best attempt "
        f"sustains {supply.min():.3g} times its production.\n"
        "Lower the production, the reserve or timetable.speed_in_hand, or lower speed.min."
    )
