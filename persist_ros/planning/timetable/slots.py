"""From a finished draft to each robot's slot, with its windows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.plan import RobotPlan
from persist_ros.model.timetable import Slot, Window
from persist_ros.planning.timetable.fleet import Draft, Fleet

_LATE_SHARE = 0.75  # of the time to spare at a meeting; robots are late far more often than early
_STANDOFF_TIME = 0.25  # seconds at top speed, if that is more than the body's radius
_REACTION = 0.4  # seconds that a controller needs, besides braking, to stop between two stretches


def slotted(fleet: Fleet, draft: Draft) -> tuple[RobotPlan, ...]:
    """The robots' plans for `draft`, which keeps its guards."""
    meetings, rhythm = fleet.meetings, fleet.rhythm(draft)
    phases = _in_listed_order(fleet, (draft.phases - draft.phases[0]) % rhythm.periods)
    spare = meetings.timed(draft.times, rhythm).spare_in_boxes(phases)
    half = len(spare) // 2
    plans = []
    for index, plan in enumerate(fleet.plans(draft.times)):
        period, pace = float(rhythm.periods[index]), float(fleet.top_paces[index])
        restart, least_early, least_late = (float(part[index]) for part in meetings.leeway)
        top = float(plan.speeds.max()) * pace
        standoff = max(fleet.robots[index].size / 2, _STANDOFF_TIME * top)
        # Each box is held twice, half the list apart: with this robot leading, and following.
        leading = np.flatnonzero(meetings.leader == index)
        late = least_late + _LATE_SHARE * spare[leading]
        early = least_early + (1 - _LATE_SHARE) * spare[(leading + half) % max(2 * half, 1)]
        # Room for the second half of braking. The first costs little time in the stretch before.
        refuge = 2.5 * standoff + top * (restart + _REACTION)
        windows = _windows(meetings.arcs[0, leading], early, late, plan.path.length, refuge)
        slot = Slot(
            period=period,
            phase=float(phases[index]),
            laps=int(draft.laps[index]),
            tolerance=fleet.problem.task.timing.clock_tolerance,
            top_pace=pace,
            restart=restart,
            standoff=standoff,
            windows=windows,
        )
        plans.append(replace(plan, speeds=_exactly(plan, period), slot=slot))
    return tuple(plans)


def _exactly(plan: RobotPlan, period: float) -> Floats:
    """Speeds that take `period` to the last digit, since an error adds up from the clock's zero."""
    standing = float(plan.rests.sum())
    return plan.speeds * ((plan.period - standing) / (period - standing))


def _in_listed_order(fleet: Fleet, phases: Floats) -> Floats:
    """Deal the phases of interchangeable robots out again, so that each follows the last listed."""
    bodies = [
        (
            kind,
            robot.size,
            robot.clearance,
            robot.inset,
            robot.link.altitude,
            robot.waits,
            robot.lag,
        )
        for kind, robot in zip(fleet.kinds, fleet.robots, strict=True)
    ]
    for body in set(bodies):
        alike = [index for index, other in enumerate(bodies) if other == body]
        phases[alike] = np.sort(phases[alike])
    return phases


def _windows(
    arcs: Floats, early: Floats, late: Floats, length: float, refuge: float
) -> tuple[Window, ...]:
    """Join the (k, 2) stretches that leave less than `refuge` metres between them to wait in."""
    if not len(arcs):
        return ()
    order = np.argsort(arcs[:, 0])
    enters, reached = arcs[order, 0], np.maximum.accumulate(arcs[order, 1])
    firsts = np.flatnonzero(np.r_[True, enters[1:] - reached[:-1] >= refuge])
    columns = (
        enters[firsts],
        np.maximum.reduceat(reached, firsts),
        *(np.minimum.reduceat(seconds[order], firsts) for seconds in (early, late)),
    )
    windows = [Window(*row) for row in np.column_stack(columns).tolist()]
    first, last = windows[0], windows[-1]
    if first.enter + length - last.leave >= refuge:
        return tuple(windows)
    if len(windows) == 1:
        return (Window(0.0, length, first.early, first.late),)
    allowed = min(first.early, last.early), min(first.late, last.late)
    return (*windows[1:-1], Window(last.enter, first.leave + length, *allowed))
