"""The one call to the LP solver, and the sparse rows that it takes."""

from __future__ import annotations

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeWarning, linprog

from persist_ros.model.arrays import Floats, Ints
from persist_ros.model.errors import SolverError

_GOAL_COST, _CUSHION_REWARD = 100.0, 1e-5  # so far apart that cushions only break ties
_SIMPLEX = ("highs-ds", {"presolve": False})  # presolve costs more than it saves on these
_INTERIOR = (
    "highs-ipm",
    {"presolve": False, "run_crossover": "off", "ipm_optimality_tolerance": 1e-6},
)
_FALLBACKS = (("highs-ds", {"presolve": True}), ("highs-ipm", {"presolve": True}))
_INFEASIBLE = 2  # linprog's status


class Optimum(NamedTuple):
    """The variables, each inequality's slack, and the dual price of every row."""

    values: Floats
    slack: Floats
    prices: Floats
    equality_prices: Floats


def minimise_last(
    rows: Any,
    limits: Floats,
    equalities: Any,
    totals: Floats,
    bounds: Floats,
    cushions: Floats,
    central: bool,
) -> Optimum | None:
    """Minimise the last variable; None if infeasible.

    Where it costs nothing, the first rows are left as much slack as their `cushions`.
    `central` asks for the middle of the set of optima, instead of a vertex.
    """
    width, extra = len(bounds), len(cushions)
    program = (
        np.r_[np.zeros(width - 1), _GOAL_COST, np.full(extra, -_CUSHION_REWARD)],
        sparse.hstack([rows, matrix(len(limits), (np.arange(extra), 1.0)).T]),
        limits,
        sparse.hstack([equalities, sparse.csr_matrix((len(totals), extra))]),
        totals,
        np.vstack([bounds, np.c_[np.zeros(extra), cushions]]),
    )
    for method, options in (_INTERIOR if central else _SIMPLEX, *_FALLBACKS):
        with warnings.catch_warnings():
            # SciPy does not list run_crossover. Old releases ignore it, and only take longer.
            warnings.simplefilter("ignore", OptimizeWarning)
            result = linprog(*program, method=method, options=options)
        if result.status == _INFEASIBLE:
            return None
        if result.success:
            slack = result.slack + np.pad(result.x[width:], (0, len(limits) - extra))
            prices = (-part.marginals / _GOAL_COST for part in (result.ineqlin, result.eqlin))
            return Optimum(result.x[:width], slack, *prices)
    raise SolverError(f"The LP solver failed: {result.message} Try fewer cells or other units.")


def matrix(width: int, *terms: tuple[Ints | int, Floats | float]) -> Any:
    """Sparse rows, to each of which every term adds a column and a value."""
    count = np.size(terms[0][0])
    columns, values = (
        np.concatenate([np.broadcast_to(item, count) for item in part])
        for part in zip(*terms, strict=True)
    )
    rows = np.tile(np.arange(count), len(terms))
    return sparse.csr_matrix((values, (rows, columns)), shape=(count, width))


def widened(rows: Any, width: int) -> Any:
    """Sparse `rows`, with empty columns added up to `width`."""
    rows = sparse.csr_matrix(rows)
    return sparse.csr_matrix((rows.data, rows.indices, rows.indptr), (rows.shape[0], width))
