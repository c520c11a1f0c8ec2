"""The order in which a waypoint file's places are visited, and what else could change it."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator, Sequence
from typing import Any

from persist_ros.formats.readers.waypoints.lists import (
    Group,
    is_called_order,
    is_plural,
    last_key,
    may_be_order,
)
from persist_ros.formats.readers.waypoints.parameters import COUNT
from persist_ros.formats.readers.waypoints.positions import is_number_like
from persist_ros.formats.syntax.entry import Entry, is_number
from persist_ros.formats.syntax.text import quote, suggest

_RANKS = ("order", "sequence", "seq", "index", "idx")
_EXCLUDES = re.compile(r"skip|exclude|disable|block|avoid|ignore")
# Keys that would change a route, each with the values that leave it as it is.
_MODIFIERS: dict[re.Pattern[str], tuple[Any, ...]] = {
    re.compile(r"(^|_)(reversed?|backwards?|ping_?pong|mirror|relative|random|shuffle)($|_)"): (0,),
    re.compile(r"(^|_)(skip|skipped|disabled|exclude|excluded|next|edges|neighbou?rs)($|_)"): (0,),
    re.compile(r"(^|_)(offset|origin|datum)($|_)"): (0,),
    re.compile(r"(^|_)(order|sequence)$"): (),
    re.compile(r"^(scale|scale_factor|enabled?|active)$"): (1,),
    re.compile(r"^(length_|position_)?units?$"): ("m", "meter", "meters", "metre", "metres"),
    re.compile(r"^(crs|epsg|utm_zone|coordinate_(system|frame|type))$"): ("map", "local"),
}


def follow(entry: Entry, places: dict[str, Entry], groups: Sequence[Group]) -> Group | None:
    """The route that `entry` makes, if it lists the names or numbers of `places`."""
    steps = _steps(entry, places)
    names = [str(step.value).strip().lower() for step in steps]
    known = sum(name in places for name in names)
    if may_be_order(entry) and known < len(names):
        return _by_index(entry, groups)
    is_route = is_called_order(entry) or is_plural(entry)
    if len(names) < 2 or known < (1 if is_route else max(2, len(names) / 2)):
        return None
    for step, name in zip(steps, names, strict=True):
        if name not in places:
            remedy = suggest(name, places, "Give its position, or remove it.")
            raise step.error(f"names {quote(step.value)}, which has no position", remedy)
    waypoints = [places[name] for name in names]
    source = next(group for group in groups if waypoints[0].key in {w.key for w in group.waypoints})
    is_route |= bool(source.keys) and len(set(names)) > len(source.waypoints) / 2
    return _route(entry, waypoints, source, not is_route or bool(_EXCLUDES.search(last_key(entry))))


def _steps(entry: Entry, places: dict[str, Entry]) -> list[Entry]:
    """The names in `[a, b]`, in `"a, b"`, or in `[{goal: a, wait: 5}, {goal: b, wait: 0}]`."""
    value = entry.value
    if isinstance(value, str) and (is_called_order(entry) or is_plural(entry)):
        return [dataclasses.replace(entry, value=w) for w in re.findall(r"\w+(?:-\w+)*", value)]
    if not isinstance(value, list) or not value:
        return []
    if not isinstance(value[0], dict):
        return [] if any(isinstance(item, dict | list) for item in value) else list(entry)
    keys = [key for key, item in value[0].items() if str(item).lower() in places]
    keys = [key for key in keys if isinstance(value[0][key], str)] or keys
    return [step[keys[0]] for step in entry if keys[0] in step] if len(keys) == 1 else []


def _by_index(entry: Entry, groups: Sequence[Group]) -> Group | None:
    lists = [group for group in groups if not group.spare]
    indices = entry.value
    if len(lists) != 1 or len(indices) < 2:
        return None
    waypoints = lists[0].waypoints
    firsts = [i for i in (0, 1) if min(indices) >= i and max(indices) < len(waypoints) + i]
    if len(firsts) != 1:
        raise entry.error(
            "may count the waypoints from 0 or from 1"
            if firsts
            else f"does not fit the {len(waypoints)} waypoints",
            "Give each waypoint an `id`, and list those.",
        )
    return _route(entry, [waypoints[index - firsts[0]] for index in indices], lists[0], False)


def _route(entry: Entry, waypoints: list[Entry], source: Group, spare: bool) -> Group:
    visited = {waypoint.key for waypoint in waypoints}
    left = [last_key(point) for point in source.waypoints if point.key not in visited]
    warning = f"follows {quote(entry.key)}, which does not visit {', '.join(left[:10])}."
    return Group(entry, waypoints, spare=spare, warnings=[warning] * bool(left))


def rank(group: Group) -> None:
    """Sort waypoints that each carry their `order`; warn if only their `id` would sort them."""
    for key in (*_RANKS, "id"):
        ranks = [waypoint.get(key) for waypoint in group.waypoints]
        if all(map(is_number_like, ranks)):
            numbers = [waypoint[key].number() for waypoint in group.waypoints]
            order = sorted(range(len(numbers)), key=numbers.__getitem__)
            if key == "id" and numbers != sorted(numbers):
                group.warnings.append("took the waypoints as they stand, and not by their `id`.")
            elif key != "id" and len(set(numbers)) == len(numbers):
                group.waypoints = [group.waypoints[i] for i in order]
                group.keys = group.keys and [group.keys[i] for i in order]
                group.warnings = [f"took the waypoints by their `{key}`."] * (
                    numbers != sorted(numbers)
                )
            return


def unused(rest: Sequence[Entry], groups: Sequence[Group], places: dict[str, Entry]) -> list[Entry]:
    """Those of the `rest`, and of the waypoints' own keys, that could change the route."""
    found = [e for e in rest if _modifies(last_key(e), e.value) or _names_places(e, places)]
    sizes = [len(group.waypoints) for group in groups]
    found += [e for e in rest if COUNT.fullmatch(last_key(e)) and e.value not in sizes]
    for group in groups:
        records = [w for w in group.waypoints if isinstance(w.value, dict)]
        for key in dict.fromkeys(key for record in records for key in record.value):
            if key not in _RANKS and any(pattern.search(key) for pattern in _MODIFIERS):
                found += [r[key] for r in records if _modifies(key, r.get(key))][:1]
    return found


def _modifies(key: str, value: Any) -> bool:
    return any(
        pattern.search(key) and any(leaf not in neutral for leaf in _leaves(value))
        for pattern, neutral in _MODIFIERS.items()
    )


def _names_places(entry: Entry, places: dict[str, Entry]) -> bool:
    """Whether `entry` refers to places, as `start: door` or a list of edges does."""
    if last_key(entry) in ("name", "title", "description", "frame_id", "frame"):
        return False
    return any(isinstance(leaf, str) and leaf in places for leaf in _leaves(entry.value))


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _leaves(item)
    elif value is not None:
        yield value if is_number(value) or isinstance(value, bool) else str(value).strip().lower()
