"""The route that a list of MAVLink mission items flies."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from persist_ros.formats.readers.content import Content, Feature, pairs
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.text import check_count
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError

# MAV_CMD and MAV_FRAME numbers.
WAYPOINT, RETURN_TO_LAUNCH, TAKEOFF, ARC_WAYPOINT, SPLINE_WAYPOINT = 16, 20, 22, 36, 82
JUMP, CHANGE_SPEED, JUMP_TAG, JUMP_TO_TAG = 177, 178, 600, 601
_GLOBAL_FRAMES = (0, 3, 5, 6, 10, 11)
_LAST_NAVIGATION = 95
_STATIONARY = (80, 83, 93, 95)  # among the navigation commands: a camera's target, and waits
_ENDS = {
    **dict.fromkeys((TAKEOFF, 24, 84), "take-off"),
    **dict.fromkeys((21, 23, 85), "landing"),
    RETURN_TO_LAUNCH: "return-to-launch",
}
_MOVERS = {
    **_ENDS,
    **dict.fromkeys((17, 18, 19, 31), "loiter"),
    **dict.fromkeys((34, 35), "orbit"),
    **dict.fromkeys((94, 30001), "payload"),
    **dict.fromkeys(range(31000, 31005), "user-defined waypoint"),
    176: "change-of-mode",
    192: "reposition",
    213: "heading-and-speed",
    42702: "script",
    42703: "attitude",
}

MOST_ITEMS, _MOST_JUMPS = 65_535, 100
_ARC_STEP = math.radians(0.5)  # chords are then short of the arc by 3 parts in a million
_SAME_PLACE = 2e-5  # degrees, about 2 m
_ECCENTRICITY_SQUARED = 0.00669438  # of WGS84


@dataclass(frozen=True)
class Item:
    """`number` is what a jump refers to. A parameter that is unset is None."""

    where: str
    number: float | None
    command: float
    frame: float
    params: Sequence[float | None]

    @property
    def is_waypoint(self) -> bool:
        """Whether the route passes through this item."""
        return self.command in (WAYPOINT, ARC_WAYPOINT, SPLINE_WAYPOINT)

    @property
    def has_position(self) -> bool:
        """Zero for both latitude and longitude means wherever the vehicle is."""
        return any(self.params[4:6])

    def position(self) -> tuple[float, float]:
        """The longitude and latitude."""
        latitude, longitude = self.params[4:6]
        if self.frame not in _GLOBAL_FRAMES or latitude is None or longitude is None:
            raise InputError(
                self.where,
                f"has no latitude and longitude (its MAV_FRAME is {self.frame:g})",
                "Give the waypoint both, in a global frame.",
            )
        return longitude, latitude


def add_routes(items: list[Item], content: Content) -> None:
    """Add each circuit that a jump back makes; and the whole mission, spare if there is one."""
    jumps = [index for index, item in enumerate(items) if item.command in (JUMP, JUMP_TO_TAG)]
    check_count(content.file, len(items), MOST_ITEMS, "mission items", "Thin it out.")
    check_count(content.file, len(jumps), _MOST_JUMPS, "jumps", "Keep the one circuit.")
    turned = sum(abs(item.params[0] or 0) for item in items if item.command == ARC_WAYPOINT)
    vertices = math.radians(turned) / _ARC_STEP * (1 + len(jumps))
    check_count(content.file, vertices, caps.VERTICES, "vertices", "Use fewer arcs.")
    targets = {index: _target(items[index], items) for index in jumps}
    circuits = [(target, index) for index, target in targets.items() if target < index]
    skips = {i: target for i, target in targets.items() if target > i and items[i].params[1]}
    if skips:
        content.warn("jumps forward, so the items that it skips were left out.")
    sizes = []
    for number, (start, end) in enumerate(circuits, start=1):
        flown = list(_flown(items, start, end, skips))
        sizes.append(sum(item.is_waypoint for item in flown))
        content.add(_route(f"circuit {number}" if len(circuits) > 1 else "circuit", flown, True))
    flown = list(_flown(items, 0, len(items), skips))
    if sum(item.is_waypoint for item in flown) not in sizes:
        content.add(_route("whole mission", flown, False, spare=bool(content.features)))
    elif left := _left_out([item for item in flown if item.command not in _ENDS], False):
        content.notes += [f"Of the whole mission, the route {text}" for text in left]
    others = Counter(item.command for item in items if item.command and not item.is_waypoint)
    if others:
        commands = ", ".join(f"{command:g}" for command in list(others)[:20])
        content.notes.append(f"{others.total()} items are no waypoints (commands {commands}).")
    if not content.features:
        content.warnings += [f"{content.file}: {text}" for text in _left_out(flown, True)]


def _target(jump: Item, items: list[Item]) -> int:
    wanted = jump.params[0]
    for index, item in enumerate(items):
        tag = item.params[0] if item.command == JUMP_TAG else None
        if wanted is not None and wanted == (item.number if jump.command == JUMP else tag):
            return index
    raise InputError(jump.where, f"jumps to item {wanted}, which is not there", "Correct the jump.")


def _flown(items: list[Item], index: int, end: int, skips: dict[int, int]) -> Iterator[Item]:
    while index < end:
        yield items[index]
        index = skips.get(index, index + 1)


def _route(name: str, flown: list[Item], repeats: bool, spare: bool = False) -> Feature:
    waypoints = [item for item in flown if item.is_waypoint and item.has_position]
    places = pairs([item.position() for item in waypoints])
    parts = [place[None] for place in places]
    caveats = _left_out(flown, repeats)
    for index, item in enumerate(waypoints):
        if item.command == ARC_WAYPOINT and (angle := item.params[0]):
            if abs(angle) < 360 and (index or repeats):
                arc = _arc(places[index - 1], places[index], math.radians(angle))
                parts[index - 1] = np.concatenate([parts[index - 1], arc])
            else:
                caveats.append("has an arc with no start or of a whole turn, taken as straight.")
    if any(item.command == SPLINE_WAYPOINT for item in waypoints):
        caveats.append("has spline waypoints, whose curves were taken as straight legs.")
    vertices = np.concatenate([pairs([]), *parts])
    return Feature("line", name, vertices, spare=spare, caveats=tuple(dict.fromkeys(caveats)))


def _arc(start: Floats, end: Floats, angle: float) -> Floats:
    """The places between two on a circle that turns clockwise through `angle`, in degrees."""
    latitude = math.radians((start[1] + end[1]) / 2)
    flattening = (1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2) / (1 - _ECCENTRICITY_SQUARED)
    east = math.cos(latitude) * flattening  # a degree east, in degrees north
    chord = complex(math.remainder(end[0] - start[0], 360) * east, end[1] - start[1])
    turns = np.linspace(0, angle, math.ceil(abs(angle) / _ARC_STEP) + 1)[1:-1]
    offsets = chord * (np.exp(-1j * turns) - 1) / (cmath.exp(-1j * angle) - 1)
    return start + np.column_stack([offsets.real / east, offsets.imag])


def _left_out(flown: list[Item], repeats: bool) -> list[str]:
    """Warnings about the items that move the vehicle, and are no part of the route.

    To take off at the first waypoint, or to land at the last or at home, needs no warning.
    """
    placed = [i for i, item in enumerate(flown) if item.is_waypoint and item.has_position]
    counts: Counter[str] = Counter()
    for index, item in enumerate(flown):
        command = int(item.command)
        if item.is_waypoint:
            counts["waypoints without a position"] += not item.has_position
        elif command in _ENDS and placed and not repeats and not placed[0] < index < placed[-1]:
            ends = flown[placed[0]], flown[placed[-1]]
            counts[f"{_ENDS[command]} items"] += not any(_is_at(item, end) for end in ends)
        elif command in _MOVERS:
            counts[f"{_MOVERS[command]} items"] += 1
        elif 0 < command <= _LAST_NAVIGATION and command not in _STATIONARY:
            counts[f"navigation items of command {command}"] += 1
    return [f"left out {count} {what}." for what, count in counts.items() if count]


def _is_at(item: Item, waypoint: Item) -> bool:
    here, there = ([value or 0.0 for value in one.params[4:6]] for one in (item, waypoint))
    return not item.has_position or math.dist(here, there) < _SAME_PLACE
