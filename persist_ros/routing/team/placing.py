"""Which part of a site each robot works in, where walls or narrow gaps split it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Bools, Ints
from persist_ros.model.diagnosis import Conflict, Diagnosis
from persist_ros.model.errors import InfeasibleError, InputError
from persist_ros.model.geometry.obstacles import Obstacles
from persist_ros.model.robot import Robot
from persist_ros.model.task import Task
from persist_ros.routing.ground.floor import Floor
from persist_ros.routing.ground.places import Places, to_places
from persist_ros.routing.ground.scout import Scout
from persist_ros.routing.single import pinned_places

_WORTH_A_ROBOT = 0.1  # share of the points; a smaller part gets no robot if it may be left out
_NAMED = 8  # points


def ability(robot: Robot) -> float:
    """About the area that a robot sweeps in a second."""
    return 2 * robot.footprint.reach * robot.speed.max


def place_robots(task: Task, robots: list[Robot], wanted: Bools) -> list[Scout]:
    """A scout for each of `robots`, in parts chosen so that they reach the points `wanted`.

    Robots that are alike, and in one part, have one scout between them.
    """
    places, obstacles = to_places(task.points), Obstacles.of(task.site)
    held = np.concatenate([places, *(to_places(pinned_places(robot)) for robot in robots)])
    reach = max(robot.footprint.reach for robot in robots)
    floors = {berth: Floor.of(obstacles, berth, held, reach) for berth in {r.berth for r in robots}}
    least = _WORTH_A_ROBOT * wanted.sum() if task.ignore_unreachable else 0
    known: dict[tuple[object, ...], Scout] = {}
    scouts: dict[str, Scout] = {}
    working = np.zeros(len(places))  # at each point, the ability of the robots that can reach it
    for robot in sorted(robots, key=lambda r: (not pinned_places(r), -r.berth, -ability(r))):
        floor = floors[robot.berth]
        if not floor.free.any():
            raise _no_room(task, robot)
        part = _pinned_part(robot, floor)
        if not part:
            parts, unserved = floor.part_at(places), wanted & (working == 0)
            near = floor.spare(places) > -robot.footprint.reach
            counts = np.bincount(parts, unserved & near)
            if counts.max() <= least:
                counts = np.bincount(parts, (wanted & near) / (working + ability(robot)))
            part = int(np.argmax(counts)) or int(parts[0])
        kind = (robot.berth, part, robot.planned_footprint.outline.tobytes(), robot.sight)
        if kind not in known:
            known[kind] = Scout(task, robot, floor.only(part))
        scouts[robot.name] = known[kind]
        working += ability(robot) * known[kind].plain
    return [scouts[robot.name] for robot in robots]


def explain_unserved(task: Task, robots: list[Robot], scouts: list[Scout], left: Ints) -> Diagnosis:
    """Why no designed route serves the points `left`."""
    robot = min(robots, key=lambda robot: robot.berth)
    obstacles, places = Obstacles.of(task.site), to_places(task.points)
    reason = f"{len(left)} of {len(places)} points are out of the reach of the designed "
    reason += "route." if len(robots) == 1 else "routes."
    remedy = "Widen a footprint, or set field.unreachable to trim."
    if any(scout.plain[left].all() for scout in scouts):
        remedy = f"A route to them may exist: raise design.effort. Or {remedy.lower()}"
    if obstacles:
        floor = scouts[robots.index(robot)].floor
        roomy = obstacles.distance(task.points[left]) > robot.berth + floor.step
        if (apart := left[roomy & (floor.spare(places[left]) < 0)]).size:
            x, y = task.points[apart[0]]
            reason += (
                f" The site is split: no way wide enough for {_body(robot)} leads to "
                f"({x:.7g}, {y:.7g})."
            )
            remedy = "Open a way, give each part a robot, or set field.unreachable to trim."
            left = np.concatenate([apart, np.setdiff1d(left, apart)])
    named = tuple(
        Conflict(point, x, y, float(task.production[point]), 1 / len(left))
        for point, (x, y) in zip(left.tolist(), task.points[left[:_NAMED]].tolist(), strict=False)
    )
    found = Diagnosis(reason, proven=False, sustainable_share=0.0, conflicts=named)
    if task.ignore_unreachable and len(left) < np.count_nonzero(task.production):
        return found
    return replace(found, reason=f"Infeasible: {reason} {remedy} For example:")


def _pinned_part(robot: Robot, floor: Floor) -> int:
    """The part that holds the places that the robot must pass, or 0 if there are none."""
    pins: Places = to_places(pinned_places(robot))
    if not len(pins):
        return 0
    keys = ["via"] * len(robot.via) + ["stops"] * len(robot.stops)
    for key, pin, nearest in zip(keys, pins, floor.nearest(pins), strict=True):
        if abs(pin - nearest) > robot.size / 2:
            raise InputError(
                f"robot {robot.name}, {key}",
                f"{_body(robot)} has no room at {_place(pin)}",
                f"Move it clear of obstacles; the nearest room is at {_place(nearest)}.",
            )
    parts = floor.part_at(pins)
    if (parts != parts[0]).any():
        reason = (
            f"Infeasible: the site is split, and no way wide enough for {_body(robot)} joins "
            f"{_place(pins[0])} and {_place(pins[np.argmax(parts != parts[0])])}, which "
            f"{robot.name} must both pass. Open a way, or give one of them to another robot."
        )
        raise InfeasibleError(Diagnosis(reason, proven=False, sustainable_share=0.0))
    return int(parts[0])


def _no_room(task: Task, robot: Robot) -> InfeasibleError:
    reason = (
        f"Infeasible: the site has no room for {robot.name}, as no place in it is wide enough for "
        f"{_body(robot)}. Check size and clearance"
    )
    reason += ", and the map's resolution." if task.site.map else "."
    return InfeasibleError(Diagnosis(reason, proven=False, sustainable_share=0.0))


def _body(robot: Robot) -> str:
    gap = f" with {robot.clearance:g} m of clearance" if robot.clearance else ""
    return f"a body of {robot.size:g} m{gap}"


def _place(place: complex) -> str:
    return f"({place.real:.7g}, {place.imag:.7g})"
