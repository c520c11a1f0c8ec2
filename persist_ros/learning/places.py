"""Which rows of a log were read at the same place.

A rise means something only between readings of one place, and those places need not be the
scenario's points.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Floats, Ints, totals

_ON_A_POINT = 0.35  # spacings; of places strewn at random, 38 % would be as near
_MOST = 0.9  # of the rows
_BIN = 0.2  # spacings; readings in touching bins of this side form a cluster
_COMPACT = 0.3  # spacings: the root mean square radius of a cluster that is still one place


def find_places(rows: Floats, points: Floats, spacing: float) -> tuple[Floats, Ints]:
    """The field's `points` followed by any other places, and which of them each of `rows` read."""
    distinct, which = _distinct(rows)
    distances, nearest = cKDTree(points).query(distinct)
    on_points = np.mean(distances[which] <= _ON_A_POINT * spacing) >= _MOST
    repeated = 2 * len(distinct) <= len(rows)
    shared = len(distinct) > len(np.unique(nearest))  # some point has several places nearest to it
    if on_points and (shared or distances.max() <= _BIN * spacing / 10):
        return points, nearest[which]
    cluster = _clusters(distinct, _BIN * spacing)[which]
    if repeated and cluster.max() >= len(distinct) / 2:  # most places stand alone
        return np.vstack([points, distinct]), len(points) + which
    size = np.bincount(cluster)
    centres = np.column_stack([totals(cluster, axis, len(size)) / size for axis in rows.T])
    spread = np.sqrt(totals(cluster, ((rows - centres[cluster]) ** 2).sum(1), len(size)) / size)
    if np.mean(((spread <= _COMPACT * spacing) & (size > 1))[cluster]) >= _MOST:
        return np.vstack([points, centres]), len(points) + cluster
    if repeated:
        return np.vstack([points, distinct]), len(points) + which
    return points, nearest[which]


def _distinct(places: Floats) -> tuple[Floats, Ints]:
    values, which = np.unique(places[:, 0] + 1j * places[:, 1], return_inverse=True)
    return np.column_stack([values.real, values.imag]), which


def _clusters(places: Floats, side: float) -> Ints:
    """Number the groups of `places` whose bins touch."""
    bins, which = _distinct(np.floor(places / side))
    pairs = cKDTree(bins).query_pairs(1.5, output_type="ndarray")
    links = sparse.coo_matrix((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(bins), len(bins)))
    return np.asarray(connected_components(links, directed=False)[1][which], dtype=np.intp)
