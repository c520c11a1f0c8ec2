"""Planning the speeds of missions, on the legs that will really be flown."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError, SolverError
from persist_ros.model.mission import MOST_ITEMS, OTHER_ITEMS, Mission, Missions
from persist_ros.model.plan import Plan, RobotPlan
from persist_ros.model.robot import Limits, Robot
from persist_ros.model.task import Task
from persist_ros.planning import problem
from persist_ros.planning.analysis.evaluation import Evaluation, evaluate, in_task_order
from persist_ros.planning.choice import Choice, OverloadError
from persist_ros.planning.course.acceleration import slow_to_fit
from persist_ros.planning.course.course import Course
from persist_ros.planning.course.deviation import deviation
from persist_ros.planning.mission.flight import Flight, acceleration_of
from persist_ros.planning.mission.legs import SHORTEST_LEG, Layout, lay_legs
from persist_ros.planning.mission.nudging import clear, draw_towards, least_gap, rim_points

# The fineness of the legs and the share of the usual radius, tried until one is close to the plan.
_ATTEMPTS = ((1, 1), (1 / 2, 1), (1 / 4, 1), (1 / 4, 1 / 2), (1 / 8, 1 / 4))
_CLOSE = 1.1  # times the plan's peak
_WORTHWHILE = 0.95  # times the peak: what more waypoints must achieve
_CORRECTIONS = 3  # solves, each of which makes up for the cover that the last lost in its ramps
_GENTLY = 0.5  # the share of the acceleration that is planned with: a ramp takes half a leg at most
_SEARCH_TIME = 2.0  # seconds for a team's peak, in each solve
_RADII = (10, 5, 3, 2, 1, 0.5, 0.3, 0.2, 0.1, 0.05)  # metres; 10 is PX4's own
_TOO_FAR = 0.25  # of the footprint's reach: a flight this far from the course gets a warning


class _Laid(NamedTuple):
    robot: Robot
    layout: Layout
    flight: Flight
    deviation: float
    warnings: list[str]


class _Trial(NamedTuple):
    """Commanded speeds, what they achieve, and the share of production that they have to spare."""

    laid: list[_Laid]
    speeds: list[Floats]
    flown: list[RobotPlan]
    figures: Evaluation
    reserve: float


def plan_missions(
    task: Task,
    plan: Plan,
    items: int = MOST_ITEMS,
    radius: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Missions:
    """A mission of at most `items` for each robot of `plan`, serving the points that it serves.

    `radius` is the acceptance radius in metres, or None for one that suits each robot.
    """
    plans = in_task_order(task, plan.robots)
    if any(robot.slot for robot in plans):
        raise InputError(
            "coordination",
            "is clock, and a mission cannot keep to a timetable",
            "Fly it with the controller, or plan without `coordination`.",
        )
    planned = evaluate(task, plans)
    task = replace(
        task.select(np.flatnonzero(planned.served)), objective=plan.objective, trim=False,
        ignore_unreachable=False, search_time=min(task.search_time, _SEARCH_TIME),
    )  # fmt: skip
    asked = task.wanted_reserve
    enough = min(asked, _reserve(task, planned.capacity[planned.served])) / 2

    def rank(trial: _Trial) -> tuple[int, float, float]:
        return trial.figures.unstable, max(enough - trial.reserve, 0.0), trial.figures.peak

    best = None
    for fineness, share in _ATTEMPTS[: 3 if radius else None]:
        laid = [
            _lay(
                task, robot, own, [radius] if radius else _radii(robot, own, share), fineness, items
            )
            for robot, own in zip(task.robots, plans, strict=True)
        ]
        if progress:
            progress(f"Planning a mission of {max(len(one.layout.low) for one in laid)} waypoints")
        trial = min(_trials(task, laid), key=rank)
        better = not best or rank(trial) < (*rank(best)[:2], _WORTHWHILE * best.figures.peak)
        best = trial if better or not best else best
        if rank(best) <= (0, 0.0, _CLOSE * planned.peak if better else np.inf):
            break
    assert best
    return _missions(best, enough)


def _radii(robot: Robot, plan: RobotPlan, share: float) -> list[float]:
    """The radii to try: a tenth of the footprint's reach, or 1 m if that is under a quarter."""
    size = min(robot.footprint.reach, plan.path.length / 4)
    usual = max(size / 10, min(size / 4, 1.0))
    return [radius for radius in _RADII if radius <= share * usual] or [_RADII[-1]]


def _lay(
    task: Task, robot: Robot, plan: RobotPlan, radii: list[float], fineness: float, items: int
) -> _Laid:
    """The legs with the first of `radii` that fits between the halts and the obstacles."""
    robot, reach = replace(robot, path=robot.path or plan.path), robot.planned_footprint.reach
    braking = plan.max_speeds.max() ** 2 / (2 * acceleration_of(robot.limits))
    rim = rim_points(task.points, plan.path, reach)
    laid, place = None, None
    for radius in radii:
        layout = lay_legs(robot, plan, radius, braking, fineness, (items - OTHER_ITEMS) // 2)
        if not layout.legs.are_long:
            continue
        legs = draw_towards(layout.legs, *rim, most=_TOO_FAR * reach / 2)
        if plan.obstacles and (berth := least_gap(plan.path, plan.obstacles, plan.berth)):
            legs, place = clear(legs, plan.obstacles, berth)
        flight = Flight(legs, robot.limits)
        strays, _ = deviation(plan.path, flight.path)
        laid = _Laid(robot, layout._replace(legs=legs), flight, strays, [])
        if place is None:
            return laid
    if laid is None or place is None:
        raise InputError(
            f"robot {robot.name}",
            f"has halts less than {SHORTEST_LEG:g} acceptance radii of {radii[-1]:g} m apart",
            "Lower --acceptance-radius, or give one stop for both.",
        )
    fault = f"has a mission that comes too near an obstacle at ({place[0]:.7g}, {place[1]:.7g})"
    remedy = "Lower --acceptance-radius, raise --mission-items, or give the route more room there."
    if task.site.declared or robot.clearance is not None:
        raise InputError(f"robot {robot.name}", fault, remedy)
    return laid._replace(warnings=[f"{robot.name}: {fault}. {remedy}"])


def _trials(task: Task, laid: list[_Laid]) -> Iterator[_Trial]:
    """The plan's own times on each leg, and then the speeds planned for the legs.

    The planner sees one speed on each stretch. Where the ramps then cost a point some of its
    cover, the next solve takes that point's production to be so much higher.
    """
    yield _try(task, laid, [one.layout.mean for one in laid])
    courses, wanted = [_course(one) for one in laid], replace(task, ignore_unreachable=True)
    for _ in range(_CORRECTIONS):
        try:
            robots = Choice(problem.of(wanted, courses)).plans()
        except (OverloadError, SolverError):
            return
        trial = _try(task, laid, [robot.speeds for robot in robots])
        yield trial
        kept = trial.figures.capacity / np.maximum(evaluate(task, robots).capacity, 1e-300)
        if kept.min() > 0.99:
            return
        production = np.maximum(wanted.production, task.production / np.clip(kept, 0.5, 1.0))
        wanted = replace(wanted, production=production)


def _course(laid: _Laid) -> Course:
    flight, (_, low, high, mean) = laid.flight, laid.layout
    top, halts = flight.mean_speeds(high), flight.halts(mean)
    limits = Limits(acceleration=_GENTLY * flight.acceleration)
    halted = np.isin(np.arange(len(top)), [halt.cell for halt in halts])
    fastest = slow_to_fit(top, np.diff(flight.edges), limits.acceleration, halted)
    return Course(
        replace(laid.robot, limits=limits), flight.path, flight.edges,
        np.minimum(low, fastest), top, fastest,
        basis=None, deviation=laid.deviation, warnings=(), halts=halts,
    )  # fmt: skip


def _try(task: Task, laid: list[_Laid], means: list[Floats]) -> _Trial:
    speeds = [
        _rounded(one.flight.commands(own, one.layout.low, one.layout.high), one.layout)
        for one, own in zip(laid, means, strict=True)
    ]
    flown = [one.flight.flown(one.robot.name, own) for one, own in zip(laid, speeds, strict=True)]
    figures = evaluate(task, flown)
    return _Trial(laid, speeds, flown, figures, _reserve(task, figures.capacity))


def _rounded(speeds: Floats, layout: Layout) -> Floats:
    """Three digits, so that legs at much the same speed need no item between them."""
    speeds = np.where(speeds > 0.99 * layout.high, layout.high, speeds)
    return np.clip([float(f"{speed:.3g}") for speed in speeds], layout.low, layout.high)


def _reserve(task: Task, capacity: Floats) -> float:
    producing = task.production > 0
    return float((capacity[producing] / task.production[producing]).min(initial=np.inf)) - 1


def _missions(trial: _Trial, enough: float) -> Missions:
    figures, robots, warnings = trial.figures, [], []
    for laid, speeds, flown in zip(trial.laid, trial.speeds, trial.flown, strict=True):
        name, flight = laid.robot.name, laid.flight
        robots.append(
            Mission(name, flight.legs, speeds, flight.acceleration, flown.period, laid.deviation)
        )
        warnings += laid.warnings
        if laid.deviation > _TOO_FAR * laid.robot.footprint.reach:
            warnings.append(
                f"{name}: the mission is up to {laid.deviation:.3g} m from the course. "
                "Raise --mission-items, or lower --acceptance-radius."
            )
    remedy = "Raise --mission-items or `reserve`, lower --acceptance-radius, or use the controller."
    if figures.unstable:
        warnings.append(
            f"The mission is not stable: the field grows without bound at {figures.unstable} of "
            f"{len(figures.peaks)} points. {remedy}"
        )
    elif trial.reserve < enough:
        warnings.append(
            f"The mission keeps a reserve of only {trial.reserve:.3g}, so it may not be stable "
            f"when flown. {remedy}"
        )
    return Missions(tuple(robots), figures.peak, figures.unstable, tuple(warnings))
