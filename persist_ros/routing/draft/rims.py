"""Passes along the walls and round the obstacles, for a brush that must reach their feet."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.routing.ground.floor import Floor
from persist_ros.routing.ground.places import Line, Places, to_points

_STANDOFF = 0.005  # share of the brush's half width by which a pass keeps off the floor's edge
_STRAYS = 0.15  # and by which it may stray from there, so as to run straight past a rough wall
_STRAIGHT = 3  # half widths of smooth wall, which a pass follows exactly
_LONGEST = 20  # half widths after which a pass may be left for another


def rim_passes(floor: Floor, points: Places, half_width: float) -> list[Line]:
    """Open lines along the edges of `floor`, wherever some of `points` lie beyond them."""
    beyond = points[floor.spare(points) < 0]
    if not len(beyond):
        return []
    tree, passes = cKDTree(to_points(beyond)), []
    for ring in _contours(floor, _STANDOFF * half_width):
        useful = tree.query(to_points(ring))[0] < 2 * half_width
        first = int(np.argmin(useful))
        ring, useful = np.roll(ring, -first), np.roll(useful, -first)
        ring, useful = np.append(ring, ring[0]), np.append(useful, useful[0])
        edges = np.flatnonzero(np.diff(useful, prepend=False, append=False))
        for start, stop in edges.reshape(-1, 2).tolist():
            edge = ring[start:stop]
            line = [edge.item(0)]
            for first, last in pairwise(_breaks(edge, _STRAIGHT * half_width)):
                line += _straightened(floor, edge[first : last + 1], _STRAYS * half_width)[1:]
            passes += _cut(line, _LONGEST * half_width)
    return passes


def _contours(floor: Floor, level: float) -> list[Places]:
    """The closed lines on which the floor has `level` metres to spare, by marching squares."""
    room = floor.room - level
    free = room >= 0
    count = free[:-1, :-1].astype(int) + free[1:, :-1] + free[1:, 1:] + free[:-1, 1:]
    following = {}
    for i, j in np.argwhere(count % 4).tolist():
        corners = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)]
        for k in range(-1, 3):
            if free[corners[k]] and not free[corners[k + 1]]:
                back = next(b for b in range(1, 4) if not free[corners[k - b]])
                following[corners[k], corners[k + 1]] = corners[k - back + 1], corners[k - back]
    rings = []
    while following:
        side, sides = next(iter(following)), []
        while side in following:
            sides.append(side)
            side = following.pop(side)
        inner, outer = np.array(sides).transpose(1, 2, 0)
        share = room[tuple(inner)] / (room[tuple(inner)] - room[tuple(outer)])
        x, y = inner + share * (outer - inner)
        rings.append(floor.origin + floor.step * (x + 1j * y))
    return rings


def _breaks(line: Places, shortest: float) -> list[int]:
    """The ends of `line`, and those of its straight runs that are longer than `shortest`."""
    steps = np.diff(line)
    bends = np.abs(np.angle(steps[1:] * steps[:-1].conjugate())) > 1e-3
    corners = np.r_[0, np.flatnonzero(bends) + 1, len(line) - 1]
    runs = np.flatnonzero(np.abs(np.diff(line[corners])) > shortest)
    return sorted({0, *corners[runs].tolist(), *corners[runs + 1].tolist(), len(line) - 1})


def _straightened(floor: Floor, line: Places, strays: float) -> Line:
    """A few of the vertices of `line`, joined by clear legs that keep within `strays` of it."""
    kept, at = [line.item(0)], 0
    while at < len(line) - 1:
        best, misses = at + 1, 0
        for to in range(at + 2, len(line)):
            chord = line.item(to) - line.item(at)
            aside = np.abs(((line[at:to] - line[at]) * chord.conjugate()).imag).max()
            if aside < strays * abs(chord) and floor.clear(line.item(at), line.item(to)):
                best, misses = to, 0
            elif (misses := misses + 1) > 10:
                break
        kept += [*floor.nearest(line[best : best + 1]).tolist()]
        at = best
    return kept


def _cut(line: Line, longest: float) -> list[Line]:
    pieces, length = [line[:1]], 0.0
    for start, end in pairwise(line):
        if length > longest:
            pieces.append([start])
            length = 0.0
        pieces[-1].append(end)
        length += abs(end - start)
    return pieces
