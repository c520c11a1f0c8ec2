"""Gaussian sums over each point's neighbours, at a cost that grows only with the points."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage, sparse
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Floats

_CELLS_A_POINT, _SPARE_CELLS = 4, 10_000  # the grid coarsens, rather than grow beyond this
_TRUNCATE = 3.0  # widths, beyond which a neighbour counts for nothing


def typical_spacing(points: Floats) -> float:
    """The side of the grid that would be as dense as `points`; infinite for a single point."""
    sample = points[:: max(1, len(points) // 2000)]
    distances = cKDTree(points).query(sample, k=[min(len(points), 4)])[0][:, 0]
    distances = distances[distances > 0]  # to the third nearest, which a grid's edge has too
    return float(np.median(distances)) if len(distances) else math.inf


class Neighbours:
    """Spreads values from `points` (m, 2) onto a grid of side `spacing`, blurs, and reads back.

    Widths are in cells of that grid. A neighbour at distance d counts exp(−d²/2·width²).
    """

    def __init__(self, points: Floats, spacing: float) -> None:
        size = np.ptp(points, axis=0)
        cell = spacing if math.isfinite(spacing) else 1.0
        while np.prod(size / cell + 2) > _CELLS_A_POINT * len(points) + _SPARE_CELLS:
            cell *= 1.25
        corner, share = np.divmod((points - points.min(axis=0)) / cell + 1e-9, 1.0)
        self._shape = tuple(corner.max(axis=0).astype(int) + 2)
        self._mixing = 2 * share * (1 - share)
        cells, weights = [], []
        for step in ((0, 0), (0, 1), (1, 0), (1, 1)):
            cells.append(np.ravel_multi_index(tuple((corner + step).astype(int).T), self._shape))
            weights.append(np.where(step, share, 1 - share).prod(axis=1))
        weight, owner = np.concatenate(weights), np.tile(np.arange(len(points)), 4)
        kept = weight > 1e-6  # a point of a regular grid then touches one cell
        self._read = sparse.csr_matrix(
            (weight[kept], (owner[kept], np.concatenate(cells)[kept])),
            shape=(len(points), math.prod(self._shape)),
        )
        self._spread = self._read.T.tocsr()

    def sum(self, values: Floats, width: float, power: int = 1) -> Floats:
        """(m,) the weighted sum of `values` about each point. Variances need a `power` of 2."""
        reach = math.ceil(_TRUNCATE * width)
        kernel = np.exp(-power / 2 * (np.arange(-reach, reach + 1) / width) ** 2)
        grid = (self._spread @ values).reshape(self._shape)
        for axis in (0, 1):
            grid = ndimage.correlate1d(grid, kernel, axis, mode="constant")
        return np.asarray(self._read @ grid.ravel())

    def others(self, values: Floats, width: float, power: int = 1) -> Floats:
        """(m,) the same sum without the point's own value."""
        own = 1 - self._mixing * (1 - math.exp(-power / 2 / width**2))
        return np.asarray(self.sum(values, width, power) - values * own[:, 0] * own[:, 1])

    def mean(self, values: Floats, weights: Floats, width: float) -> Floats:
        """(m,) the weighted mean of `values` about each point; 0 where nothing has weight."""
        return ratio(self.sum(values * weights, width), self.sum(weights, width))


def ratio(above: Floats, below: Floats) -> Floats:
    """`above / below`, and 0 where `below` is not positive."""
    return np.divide(above, below, out=np.zeros(np.shape(below)), where=below > 0)
