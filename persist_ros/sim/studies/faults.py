"""The study of what a real base's faults do to the peak."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.robot import Robot
from persist_ros.model.settings.plant import Plant
from persist_ros.model.task import Task
from persist_ros.planning.analysis.evaluation import in_task_order
from persist_ros.sim.closed_loop import simulate

_LAPS = 4
_TOGETHER = ("heading bias", "lag", "latency", "gain", "noise")


def faults_of(robot: Robot, plan: RobotPlan) -> dict[str, dict[str, Any]]:
    """The `plant` keys of each fault, at a size that is common for a robot of this speed."""
    top, flies = robot.speed.max, robot.plant.fitted_to(robot).base == "multicopter"
    faults: dict[str, dict[str, Any]] = {
        "none": {},
        "heading bias": {"heading_bias": math.radians(5)},
        "lag": {"lag": 0.5},
        "latency": {"latency": 0.2, "stamped": False},
        "gain": {"gain": 1.1},
        "dead band": {"dead_band": 0.12 * top},
        "noise": {"noise": 0.03 * top},
        "jumps": {"noise": 0.03 * top, "jump": 0.5 * top},
        "drift": {"wind": ((0.2 if flies else 0.01) * top, 0.0)},
        "hold-ups": {"hold_up": robot.waits or 0.1 * plan.period},
    }
    faults["together"] = {key: value for name in _TOGETHER for key, value in faults[name].items()}
    return faults


def fault_table(
    task: Task, plan: Plan, seed: int, advance: Callable[[float], object]
) -> dict[str, Any]:
    """A row for each fault, given to every robot at once, and one for the scenario's own plants."""
    plans = in_task_order(task, plan.robots)
    faults = [faults_of(robot, own) for robot, own in zip(task.robots, plans, strict=True)]
    runs = {
        name: [
            Plant(robot.plant.base, robot.plant.turning_radius, seed=seed, **own[name])
            for robot, own in zip(task.robots, faults, strict=True)
        ]
        for name in faults[0]
    }
    if any(robot.plant != Plant() for robot in task.robots):
        runs["your plant"] = [robot.plant for robot in task.robots]
    rows, planned = [], plan.peak
    for name, plants in runs.items():
        robots = [replace(r, plant=plant) for r, plant in zip(task.robots, plants, strict=True)]
        lap = max(own.period + plant.hold_up for own, plant in zip(plans, plants, strict=True))
        seen = simulate(replace(task, robots=tuple(robots)), plan, duration=_LAPS * lap)
        planned = seen.planned_peak
        rows.append(
            {
                "fault": name,
                "size": _describe(faults[0].get(name, {})) if name != "together" else "",
                "peak": seen.peak,
                "rise_percent": 100 * (seen.peak / planned - 1) if planned else 0.0,
                "unstable": seen.unstable,
                "rms_error": max(robot.rms_error for robot in seen.robots),
                "max_error": max(robot.max_error for robot in seen.robots),
            }
        )
        advance(1 / len(runs))
    return {"laps": _LAPS, "planned_peak": planned, "rows": rows}


def _describe(keys: dict[str, Any]) -> str:
    """The size of a fault, which its last number gives."""
    units = {"heading_bias": "rad", "gain": "times", "noise": "m", "jump": "m"}
    units |= {"dead_band": "m/s", "wind": "m/s"}
    sizes = [
        f"{value[0] if key == 'wind' else value:.3g} {units.get(key, 's')}"
        for key, value in keys.items()
        if key != "stamped"
    ]
    return sizes[-1] if sizes else ""
