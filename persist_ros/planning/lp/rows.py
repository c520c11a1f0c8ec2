"""Rows of the linear programs: quantities of a few points, as coefficients on the cell times."""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Floats, Ints, ranges, totals
from persist_ros.planning.analysis.demand import Service
from persist_ros.planning.analysis.steady_state import Windows


def cover_rows(service: Service, edges: Floats) -> Floats:
    """(k, n) rows that give each point's cover time."""
    points, starts, ends = service.coverage.flatten()
    ones = np.ones(len(points))
    return _rows(len(service.consumption), edges, [(points, ends, ones), (points, starts, -ones)])


def window_rows(
    service: Service, edges: Floats, production: Floats, windows: Windows, waits: bool = False
) -> Floats:
    """(k, n) rows that give what each point gains over its window (X_{k,b}).

    That is p times the window's duration, less c times the visits that fall in it. With `waits`,
    the last cell is the robot's wait, and a window that does not pass it is given it.
    """
    coverage, (after, before, laps) = service.coverage, windows
    points, starts, ends = coverage.flatten()
    visit = ranges(np.zeros_like(coverage.counts), coverage.counts)
    passes = laps[points] + (visit < before[points]) - (visit <= after[points])
    consumed = service.consumption[points] * passes
    each = np.arange(len(production))
    rows = _rows(
        len(production),
        edges,
        [
            (each, coverage.starts[coverage.first + before], production),
            (each, coverage.ends[coverage.first + after], -production),
            (each, np.full(len(each), edges[-1]), production * laps),
            (points, ends, -consumed),
            (points, starts, consumed),
        ],
    )
    if waits:
        rows[:, -1] += production * (after < before)
    return rows


def worst_offenders(excess: Floats, most: int) -> Ints:
    """Up to `most` points with a positive `excess`, spread out over the ground.

    Neighbours have nearly the same row, so each run of offenders sends only its worst.
    """
    offenders = np.flatnonzero(excess > 0)
    if len(offenders) <= most:
        return offenders
    size = -(-len(offenders) // (2 * most))
    runs = np.pad(offenders, (0, -len(offenders) % size), mode="edge").reshape(-1, size)
    worst = runs[np.arange(len(runs)), excess[runs].argmax(axis=1)]
    return worst[np.argsort(-excess[worst])[:most]]


def _rows(count: int, edges: Floats, marks: list[tuple[Ints, Floats, Floats]]) -> Floats:
    """Sum, into each mark's row, its weight times the time taken to reach its arc length."""
    rows, arcs, weights = (np.concatenate(part) for part in zip(*marks, strict=True))
    cells = len(edges) - 1
    cell = np.clip(np.searchsorted(edges, arcs) - 1, 0, cells - 1)
    share = (arcs - edges[cell]) / np.diff(edges)[cell]
    return elapsed_rows(count, cells, rows, cell, share, weights)


def elapsed_rows(
    count: int, cells: int, rows: Ints, cell: Ints, share: Floats, weights: Floats
) -> Floats:
    """(count, cells) rows that sum `weights` times the time at a `share` of the way in a `cell`.

    Such a moment moves by all of each earlier cell, and by that share of its own.
    """
    whole, partial = (
        totals(rows * cells + cell, part, count * cells).reshape(count, cells)
        for part in (weights, weights * share)
    )
    result: Floats = np.cumsum(whole[:, ::-1], axis=1)[:, ::-1] - whole + partial
    return result
