"""From a file's features to a route."""

from __future__ import annotations

import numpy as np

from persist_ros.formats.places.frame import Frame
from persist_ros.formats.places.jitter import remove_jitter
from persist_ros.formats.readers.content import Content, Request
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.text import check_count
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.path import Path

# The leg that closes a route is long if it exceeds both of these.
_TIMES_THE_LONGEST_LEG = 1.25
_SHARE_OF_THE_LAP = 0.02


def read_route(content: Content, request: Request, frame: Frame) -> Floats:
    """(k, 2) the chosen route in metres; several chosen lines are joined in order.

    A recording loses its noise and its pauses, unless the request says to keep them.
    """
    features = content.choose("line", request.select)
    count = sum(len(feature.vertices) for feature in features)
    check_count(content.file, count, caps.VERTICES, "vertices", "Simplify the route.")
    if any(feature.holes for feature in features):
        content.warn("the route is the polygon's outline; its holes were left out.")
    read = np.concatenate([frame.place(f, content, request.crs).vertices for f in features])
    vertices = read if request.jitter == "keep" else remove_jitter(read)
    if vertices is not read:
        before, after = (close_route(v, str(content.file)).length for v in (read, vertices))
        content.warn(
            f"looks recorded, so its jitter and pauses were removed: {len(read):,} points and "
            f"{before:,.2f} m became {len(vertices):,} and {after:,.2f} m. "
            "To drive every point, give `jitter: keep` beside `file`."
        )
    return vertices


def close_route(vertices: Floats, where: str, out_and_back: bool = False) -> Path:
    """The route through `vertices`, less repeated ones, closed directly or by the way it came."""
    try:
        return Path(np.concatenate([vertices, vertices[-2:0:-1]]) if out_and_back else vertices)
    except InputError as error:
        raise InputError(where, error.problem, error.remedy) from None


def long_closing_leg(vertices: Floats) -> str | None:
    """A warning, if closing the route adds a leg that the route's author hardly meant."""
    legs = np.hypot(*(np.roll(vertices, -1, axis=0) - vertices).T)
    if legs[-1] <= max(_TIMES_THE_LONGEST_LEG * legs[:-1].max(), _SHARE_OF_THE_LAP * legs.sum()):
        return None
    return (
        f"closing the route adds a straight leg of {legs[-1]:,.1f} m, {legs[-1] / legs.sum():.0%} "
        "of the lap. For an out-and-back route, give `out_and_back: true` beside `file`."
    )
