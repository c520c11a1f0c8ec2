"""Chooses the one moment at which a timetable takes effect for the whole team."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.timetable import JITTER, Slot
from persist_ros.planning.timetable.places import arcs_at

NOTICE = 3.0  # seconds for an announcement to reach every robot
_MOMENTS, _SHIFTS = 240, 360  # tried in one cycle
_HASTE = 0.05  # the mean lateness, in laps, that is worth as much as taking effect a cycle sooner


def announce(plan: Plan, running: Plan | None, now: float, queued: bool = False) -> Plan | None:
    """`plan`, set to take over from the `running` one soon after the clock time `now`.

    All the new phases are shifted alike, which changes neither the peak nor the separation. The
    shift and the moment are such that each robot, if on time, is then within its new window or
    clear of shared stretches. None means that there is no such moment, or that a course differs.

    A first plan keeps its phases, so a planner that is restarted announces the same timetable. If
    robots that share a route are `queued` at its first vertex, it begins with a cycle, when the
    first in the queue is due there. A plan without a timetable is returned as it is.
    """
    slots = [robot.slot for robot in plan.robots if robot.slot]
    if not slots:
        return plan
    notice = NOTICE + 2 * slots[0].tolerance
    before = {robot.name: robot for robot in running.robots if robot.slot} if running else {}
    if not before:
        start = now + notice
        if queued and any(map(_has_no_refuge, plan.robots)):
            start = math.ceil(start / slots[0].cycle) * slots[0].cycle
        return _delayed(plan, 0.0, start)
    pairs = [(before.get(robot.name), robot) for robot in plan.robots]
    same = [(old, new) for old, new in pairs if old and _same_course(old, new)]
    if not len(same) == len(pairs) == len(before):
        return None

    old_slot = _slot(same[0][0])
    delays = np.arange(_MOMENTS) / _MOMENTS
    starts = max(now, old_slot.start) + notice + delays * old_slot.cycle
    arcs = [arcs_at(old, starts) for old, _ in same]
    behind = [
        (starts - slot.phase - np.interp(at, new.edges, new.times))[:, None]
        for at, new, slot in zip(arcs, plan.robots, slots, strict=True)
    ]
    # Besides an even spread of shifts, try those that put one robot exactly on time.
    spread = np.tile(np.arange(_SHIFTS) / _SHIFTS * slots[0].cycle, (_MOMENTS, 1))
    shifts = np.hstack([spread, *(own % slots[0].cycle for own in behind)])
    costs = _HASTE * delays[:, None] + 0 * shifts
    for at, own, new, slot in zip(arcs, behind, plan.robots, slots, strict=True):
        lateness = (own - shifts + slot.period / 2) % slot.period - slot.period / 2
        costs += np.where(_is_safe(new, at, lateness), np.abs(lateness), np.inf) / (
            slot.period * len(slots)
        )
    moment, shift = np.unravel_index(np.argmin(costs), costs.shape)
    if math.isinf(costs[moment, shift]):
        return None
    return _delayed(plan, float(shifts[moment, shift]), float(starts[moment]))


def _is_safe(robot: RobotPlan, arcs: Floats, lateness: Floats) -> Bools:
    """Whether a robot at each of `arcs` may have each lateness in that row of `lateness`."""
    slot, safe = _slot(robot), np.ones(lateness.shape, dtype=bool)
    speed = float(robot.max_speeds.max())  # it may arrive at the old plan's speed
    approach = 2 * slot.standoff + speed * 2 * (slot.restart + slot.tolerance + JITTER)
    for enter, leave, early, late in slot.windows:
        past = (arcs - enter + approach) % robot.path.length
        near = past <= approach + leave - enter + slot.standoff
        kept = (JITTER - early <= lateness) & (lateness <= late - 2 * slot.restart - 2 * JITTER)
        safe &= kept | ~near[:, None]
    return safe


def _delayed(plan: Plan, shift: float, start: float) -> Plan:
    robots = (replace(robot, slot=_slot(robot).delayed(shift, start)) for robot in plan.robots)
    return replace(plan, robots=tuple(robots))


def _same_course(old: RobotPlan, new: RobotPlan) -> bool:
    ours, theirs = old.path.vertices, new.path.vertices
    return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=1e-6)


def _has_no_refuge(robot: RobotPlan) -> bool:
    return _slot(robot).has_no_refuge(robot.path.length)


def _slot(robot: RobotPlan) -> Slot:
    assert robot.slot is not None
    return robot.slot
