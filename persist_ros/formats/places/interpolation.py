"""Values between scattered samples."""

from __future__ import annotations

import contextlib

import numpy as np

from persist_ros.model.arrays import Floats


def interpolate(places: Floats, values: Floats, points: Floats, method: str) -> Floats:
    """(m,) the value at each of `points`, never outside the range of the samples.

    `linear` interpolates in the triangles between the samples; outside them, and for `nearest`,
    the nearest sample holds. Samples at one place are averaged.
    """
    from scipy.interpolate import LinearNDInterpolator  # slow to load, and often not needed
    from scipy.spatial import QhullError, cKDTree

    places, group = np.unique(places, axis=0, return_inverse=True)
    values = np.bincount(group.ravel(), values) / np.bincount(group.ravel())
    centre = places.mean(axis=0)  # triangulation loses its precision at UTM's magnitudes
    places, points = places - centre, points - centre
    result = np.full(len(points), np.nan)
    if method == "linear":
        with contextlib.suppress(QhullError, ValueError):  # the samples are on one line
            result = LinearNDInterpolator(places, values)(points)
    outside = np.isnan(result)
    result[outside] = values[cKDTree(places).query(points[outside])[1]]
    return result.clip(values.min(), values.max())
