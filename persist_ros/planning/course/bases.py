"""Smooth bases for the pace, 1/speed, along a course.

A plan has one speed a cell, whatever its basis. The functions are sampled at the cells' centres
and the limits are imposed on every cell, so they hold at every place on the course.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg

from persist_ros.model.arrays import Floats
from persist_ros.model.robot import Basis


def basis_matrix(basis: Basis, edges: Floats) -> Floats | None:
    """(n, k) orthonormal columns that span the cell times allowed; None if any are."""
    if basis.type == "rectangular" or basis.size >= len(edges) - 1:
        return None
    place = ((edges[:-1] + edges[1:]) / 2 / edges[-1])[:, None]
    index = np.arange(basis.size)
    if basis.type == "fourier":  # 1, then the sine and cosine of each harmonic
        pace = np.cos(2 * np.pi * ((index + 1) // 2) * place - (index % 2) * np.pi / 2)
    else:  # evenly spaced bells, scaled so that constant speed is among their sums
        apart = (place - index / basis.size + 0.5) % 1 - 0.5
        pace = np.exp(-0.5 * (apart * basis.size / 0.7) ** 2)
        pace /= pace.sum(axis=1, keepdims=True)
    columns: Floats = scipy.linalg.orth(pace * np.diff(edges)[:, None])
    return columns
