"""A few places from which a wide footprint covers every point."""

from __future__ import annotations

import heapq

import numpy as np
from scipy.spatial import cKDTree

from persist_ros.routing.ground.places import Line, Places, to_points
from persist_ros.routing.ground.targets import Targets

_WELL_WITHIN = 0.93  # share of the reach within which a station is trusted to cover a point


def choose_stations(targets: Targets, nodes: Places, radius: float) -> Line:
    """A greedy cover of `targets` by disks of `radius` at `nodes`, or else at their own spots."""
    tree = cKDTree(to_points(targets.places))
    covers = _covers(targets, tree, nodes, radius)
    left = np.ones(len(targets.places), dtype=bool)
    left[np.concatenate(covers)] = False
    lonely = np.flatnonzero(left)
    own = _covers(targets, tree, targets.spots[lonely], radius)
    covers += [np.union1d(cover, point) for cover, point in zip(own, lonely, strict=True)]
    places = np.concatenate([nodes, targets.spots[lonely]])

    # Points that few places cover count for more, so that they are not left for last.
    worth = np.bincount(np.concatenate(covers), minlength=len(left)) ** -0.5
    queue = [(-float(worth[cover].sum()), k) for k, cover in enumerate(covers) if len(cover)]
    heapq.heapify(queue)
    chosen = []
    while queue:
        k = heapq.heappop(queue)[1]
        gain = float(worth[covers[k]].sum())
        if gain and queue and gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, k))
        elif gain:
            chosen.append(k)
            worth[covers[k]] = 0.0

    counts = np.bincount(np.concatenate([covers[k] for k in chosen]), minlength=len(left))
    stations = []
    for k in reversed(chosen):
        if counts[covers[k]].min() > 1:
            counts[covers[k]] -= 1
        else:
            stations.append(places.item(k))
    return stations


def _covers(targets: Targets, tree: cKDTree, places: Places, radius: float) -> list[np.ndarray]:
    """The targets that each of `places` covers."""
    covers = []
    for k, found in enumerate(tree.query_ball_point(to_points(places), max(radius, 0.0))):
        near = np.array(found, dtype=np.intp)
        apart = np.abs(targets.places[near] - places[k])
        near = near[apart <= _WELL_WITHIN * radius - targets.margin[near]]
        if targets.views:
            near = near[targets.views.table[targets.keys[near] + targets.views.cell(places[k])]]
        covers.append(near)
    return covers
