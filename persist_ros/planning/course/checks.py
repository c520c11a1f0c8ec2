"""Whether a route suits its site and its stops, before any of it is rounded."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.geometry.obstacles import ROUNDING, Obstacles
from persist_ros.model.robot import Robot
from persist_ros.model.site import Site

_SPLITS, _ROUNDS = 16, 6  # a place is found to within 16⁻⁶ of its segment's length
_MOVE = "Move the route there, or add waypoints that lead round."


def check_route(robot: Robot, site: Site) -> list[str]:
    """Refuse a route that misses a stop or is too close to an obstacle, naming the robot's key.

    Where the scenario says nothing of `site` or `clearance`, being too close is only a warning.
    """
    for index, stop in enumerate(robot.stops):
        arcs, distances = robot.route.project(stop.x, stop.y)
        if distances.min() > robot.size / 2:
            nearest = robot.route.position_at(arcs[np.argmin(distances)])
            raise InputError(
                f"stops[{index}]",
                f"({stop.x:.7g}, {stop.y:.7g}) is {distances.min():.3g} m off the route",
                f"Move the stop to the nearest place on it, {_named(nearest)}, "
                "or lead the route through the stop.",
            )
    fault = _too_close(robot, site)
    if fault and (site.declared or robot.clearance is not None):
        raise InputError("path", *fault)
    return [f"{robot.name}: the route {fault[0]}. {fault[1]}"] if fault else []


def _too_close(robot: Robot, site: Site) -> tuple[str, str] | None:
    """The problem at the route's worst place, and its remedy."""
    obstacles, route = Obstacles.of(site), robot.route
    if not obstacles:
        return None
    ends = np.roll(route.vertices, -1, axis=0)
    gaps = obstacles.gaps(route.vertices, ends, robot.berth)
    if gaps.min() >= robot.berth - ROUNDING:
        return None
    worst = np.argmax(gaps <= gaps.min() + ROUNDING / 1000)
    place = _first_place(obstacles, route.vertices[worst], ends[worst], gaps[worst])
    if not gaps[worst]:
        past = place + ROUNDING * route.tangents[worst]
        what, remedy = _entered(obstacles, past)
        return f"{what}, first at {_named(place)}", remedy
    needs = f"a body {robot.size:g} m wide"
    if robot.clearance:
        needs += f" with {robot.clearance:g} m of clearance"
    return (
        f"passes {gaps[worst]:.3g} m from an obstacle at {_named(place)}, "
        f"and {needs} needs {robot.berth:.3g} m",
        "Move the route there, or check `size` and `clearance`.",
    )


def _first_place(obstacles: Obstacles, start: Floats, end: Floats, gap: float) -> Floats:
    """Where a straight line first comes within its least `gap` of an obstacle."""
    for _ in range(_ROUNDS):
        places = np.linspace(start, end, _SPLITS + 1)
        gaps = obstacles.gaps(places[:-1], places[1:])
        first = np.argmax(gaps <= max(gap, gaps.min()) + ROUNDING / 1000)
        start, end = places[first], places[first + 1]
    return end


def _entered(obstacles: Obstacles, place: Floats) -> tuple[str, str]:
    """What kind of obstacle a route has entered at `place`, and the remedy."""
    if obstacles.keep_out and Obstacles(keep_out=obstacles.keep_out).blocked(place)[0]:
        return "enters a keep-out area", _MOVE
    if obstacles.boundary and Obstacles(boundary=obstacles.boundary).blocked(place)[0]:
        return (
            "is outside the boundary",
            "Move the route there, or check that both are in one frame.",
        )
    if site_map := obstacles.map:
        if Obstacles(replace(site_map, free=np.ones_like(site_map.free))).blocked(place)[0]:
            return "leaves the map", "Check that both are in one frame."
        if Obstacles(replace(site_map, free=~site_map.occupied)).blocked(place)[0]:
            return "crosses an occupied cell", _MOVE
        if obstacles.blocked(place)[0]:
            return "crosses a cell that the map marks unknown", _MOVE
    return "touches an obstacle", _MOVE


def _named(place: Floats) -> str:
    x, y = place.round(2) + 0.0  # no minus before a zero
    return f"({x:.2f}, {y:.2f})"
