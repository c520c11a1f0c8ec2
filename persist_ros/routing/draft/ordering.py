"""From stations and lanes to a route that drives them all."""

from __future__ import annotations

import math
import random

import numpy as np

from persist_ros.routing.draft.tour import shortest_tour
from persist_ros.routing.ground.places import Line
from persist_ros.routing.ground.roadmap import Roadmap

_KICKED = 300  # single places; past these, more kicks take seconds and gain little
_MOST_PIECES = 700  # more are ordered in halves, since the distances are held for every pair


def join_pieces(
    pieces: list[Line], roadmap: Roadmap, kicks: float, rng: random.Random, radius: float = 0.0
) -> Line:
    """A short closed line that drives each of `pieces`, one way or the other.

    A piece is an open line or a single place. The tour gets up to `kicks` kicks for each. Lanes
    that are too close for a turn of `radius` between them are not driven one after the other.
    """
    if len(pieces) > _MOST_PIECES:
        starts = np.array([piece[0] for piece in pieces])
        wide = np.ptp(starts.real) > np.ptp(starts.imag)
        halves = np.array_split(np.argsort(starts.real if wide else starts.imag, kind="stable"), 2)
        one, other = (
            join_pieces([pieces[k] for k in half], roadmap, kicks, rng, radius) for half in halves
        )
        return splice(one, other, roadmap)
    if all(len(piece) == 1 for piece in pieces):
        places = np.array(pieces).ravel()
        count = int(kicks * min(len(places), _KICKED))
        order = shortest_tour(roadmap.distances(places), count, rng)
        return connect(places[order].tolist(), roadmap)

    distances = roadmap.distances(np.array([[piece[0], piece[-1]] for piece in pieces]).ravel())
    distances += math.tau * radius * ((distances < 2 * radius) & (distances > 1e-9))
    ends = np.arange(len(distances))
    distances[ends, ends ^ 1] = -10 * distances.max() - 1  # so that a piece's ends stay together
    order = shortest_tour(distances, 2 * int(kicks * len(pieces)), rng)
    if order[0] != order[1] ^ 1:
        order = order[1:] + order[:1]
    driven = [pieces[end // 2][:: -1 if end % 2 else 1] for end in order[::2]]
    return connect([place for piece in driven for place in piece], roadmap)


def connect(places: Line, roadmap: Roadmap) -> Line:
    """The closed line through `places`, with ways round whatever lies between them."""
    route: Line = []
    for start, end in zip(places, places[1:] + places[:1], strict=True):
        if start != end:
            route += [start, *roadmap.way(start, end)]
    return route or places[:1]


def splice(one: Line, other: Line, roadmap: Roadmap) -> Line:
    """One closed line that drives both, and crosses over near where they are closest."""
    here, there = np.array(one), np.array(other)
    j = int(np.argmin(roadmap.distances_from(one[0], there)))
    i = int(np.argmin(roadmap.distances_from(other[j], here)))
    j = int(np.argmin(roadmap.distances_from(one[i], there)))
    return connect(one[: i + 1] + other[j:] + other[: j + 1] + one[i:], roadmap)
