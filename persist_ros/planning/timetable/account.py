"""What `persist-ros plan` says of a timetable, or of what one would gain."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from persist_ros.model.plan import RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.planning.analysis.evaluation import in_task_order
from persist_ros.planning.analysis.summary import Summary
from persist_ros.planning.course.acceleration import slow_to_fit
from persist_ros.planning.course.course import Course
from persist_ros.planning.problem import of
from persist_ros.planning.timetable.fleet import number_routes
from persist_ros.planning.timetable.places import closest_approach
from persist_ros.planning.timetable.search import rough_peak

# What an estimate may spend. A larger team is only told that timetables exist.
_SECONDS, _POINTS, _ROBOTS = 1.5, 500, 8


def timetable_lines(summary: Summary) -> list[str]:
    """The timetable in a few lines; without one, what it would gain if robots meet."""
    plan = summary.plan
    slots = [robot.slot for robot in plan.robots if robot.slot]
    if not slots:
        return [_offer(summary)] if _might_gain(summary) else []
    lines = [
        f"The timetable repeats every {slots[0].cycle:.4g} s, "
        f"and allows each clock an error of {slots[0].tolerance:g} s."
    ]
    lines += map(_slot_line, plan.robots)
    closest = closest_approach(summary.task.robots, in_task_order(summary.task, plan.robots))
    if closest:
        lines.append(
            f"The least separation is {closest.gap:.3g} m between the bodies of "
            f"{' and '.join(closest.robots)}, near ({closest.x:.5g}, {closest.y:.5g})."
        )
    if plan.peak_if_clocks_lost is not None and len(slots) > 1:
        lines.append(
            f"If the clocks are lost, the peak is at most {plan.peak_if_clocks_lost:.4g} while "
            "the robots drive on, and nothing keeps them apart."
        )
    return lines


def timetable_json(summary: Summary) -> dict[str, Any]:
    """The same as JSON values: `timetable` if there is one, or `timetable_estimate`."""
    task, slot = summary.task, summary.plan.robots[0].slot
    if slot is None:
        return {"timetable_estimate": estimate(summary)} if _might_gain(summary) else {}
    closest = closest_approach(task.robots, in_task_order(task, summary.plan.robots))
    figures = {"cycle": slot.cycle, "clock_tolerance": slot.tolerance}
    return {"timetable": figures | {"least_separation": closest and closest._asdict()}}


def estimate(summary: Summary) -> float | None:
    """About the peak that a timetable would give, from a short search on a sample of the points."""
    if len(summary.task.robots) > _ROBOTS:
        return None
    served = np.flatnonzero(summary.planned.served)
    highest = served[np.argsort(-summary.planned.peaks[served])[: _POINTS // 5]]
    task = summary.task.select(np.union1d(served[:: len(served) // _POINTS + 1], highest))
    task = replace(task, coordination="clock", ignore_unreachable=True, trim=False)
    plans = in_task_order(task, summary.plan.robots)
    problem = of(task, tuple(map(_course, task.robots, plans)))
    start = [lap.times(plan.speeds) for lap, plan in zip(problem.laps, plans, strict=True)]
    return rough_peak(problem, start, task.wanted_reserve, _SECONDS)


def _might_gain(summary: Summary) -> bool:
    """Whether robots meet, or share a route at different altitudes."""
    routes = number_routes([robot.path for robot in summary.plan.robots])
    return bool(summary.encounters) or len(set(routes)) < len(routes)


def _offer(summary: Summary) -> str:
    opening, peak = "With `coordination: clock` a timetable", estimate(summary)
    if len(summary.task.robots) > _ROBOTS:
        return f"{opening} can keep robots apart, and space out those that share a route."
    if peak is None:
        return f"{opening} might keep the robots apart, but a short search found none."
    return (
        f"{opening} would keep the robots apart, with a peak of about {peak:.3g} "
        f"in place of {summary.plan.peak:.3g}."
    )


def _slot_line(robot: RobotPlan) -> str:
    slot = robot.slot
    assert slot is not None
    line = f"  {robot.name}: phase {slot.phase:.4g} s"
    if slot.laps > 1:
        line += f", {slot.laps} laps a cycle"
    if not slot.windows:
        return f"{line}; meets no other robot"
    count, late = len(slot.windows), min(window.late for window in slot.windows)
    shared = f"{count} shared stretch{'es' * (count > 1)}"
    if slot.has_no_refuge(robot.path.length):
        shared = "shares its whole course"
    return f"{line}; {shared}, where it may be {late:.3g} s late"


def _course(robot: Robot, plan: RobotPlan) -> Course:
    """The course that `plan` drives, which is cheaper to read back than to lay again."""
    lengths, halted = np.diff(plan.edges), plan.rests > 0
    fastest = slow_to_fit(plan.max_speeds, lengths, robot.limits.acceleration, halted)
    limits = plan.min_speeds, plan.max_speeds, np.maximum(fastest, plan.speeds)
    return Course(robot, plan.path, plan.edges, *limits, None, plan.deviation, (), plan.halts)
