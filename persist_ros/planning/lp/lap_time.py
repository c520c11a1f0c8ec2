"""Makes a large LP's rows sparse, by giving the lap's time a variable of its own.

Where each point is passed once a lap, as in a sweep, its rows have one coefficient on nearly every
cell. Such a row is that coefficient times the sum of the cells, plus a few terms.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from persist_ros.model.arrays import Floats
from persist_ros.planning.lp.highs import Optimum, minimise_last

_DENSE = 150_000  # coefficients, below which the solver is quick anyway
_WORTHWHILE = 0.25  # the share of them that may remain
_ALIKE = 1e-10  # of a coefficient; rows are cumulative sums, so equal ones differ by rounding


def minimise_over_lap(
    cells: int,
    rows: Any,
    limits: Floats,
    equalities: Any,
    totals: Floats,
    bounds: Floats,
    cushions: Floats,
) -> Optimum | None:
    """`minimise_last`, for a program whose first variables are one robot's `cells`."""
    factored = _factored(sparse.csr_matrix(rows), cells) if rows.nnz > _DENSE else rows
    if factored.nnz > _WORTHWHILE * rows.nnz or factored is rows:
        return minimise_last(rows, limits, equalities, totals, bounds, cushions, False)
    mean = np.r_[-1.0, np.full(cells, 1 / cells), np.zeros(len(bounds) - cells)]
    equalities = sparse.hstack([sparse.csr_matrix((len(totals), 1)), equalities])
    found = minimise_last(
        factored, limits, sparse.vstack([equalities, sparse.csr_matrix(mean)]),
        np.append(totals, 0.0), np.vstack([[-np.inf, np.inf], bounds]), cushions, False,
    )  # fmt: skip
    return found and found._replace(
        values=found.values[1:], equality_prices=found.equality_prices[:-1]
    )


def _factored(rows: Any, cells: int) -> Any:
    """`rows` after a new first column, which is that of the mean of the cells."""
    usual, data = np.zeros(rows.shape[0]), rows.data.copy()
    for row in np.flatnonzero(np.diff(rows.indptr) >= cells).tolist():
        held = slice(rows.indptr[row], rows.indptr[row + 1])
        own, on_cells = data[held], rows.indices[held] < cells
        if np.count_nonzero(on_cells) == cells:
            usual[row] = middle = np.median(own[on_cells])
            rest = own[on_cells] - middle
            own[on_cells] = np.where(np.abs(rest) > _ALIKE * abs(middle), rest, 0.0)
    rest = sparse.csr_matrix((data, rows.indices.copy(), rows.indptr.copy()), rows.shape)
    rest.eliminate_zeros()
    return sparse.hstack([sparse.csr_matrix(cells * usual[:, None]), rest], format="csr")
