"""Array types, and the checks that keep bad numbers out of the model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from persist_ros.model.errors import InputError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Floats = NDArray[np.float64]
    Complexes = NDArray[np.complex128]
    Ints = NDArray[np.intp]
    Bools = NDArray[np.bool_]
else:
    Floats = Complexes = Ints = Bools = np.ndarray


def finite(values: ArrayLike, where: str) -> Floats:
    """Return a read-only float copy of `values`, refusing NaN and infinity."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(where, "is not an array of numbers", "Give numbers only.") from None
    if not np.isfinite(array).all():
        raise InputError(where, "holds NaN or infinity", "Give finite numbers.")
    array.flags.writeable = False
    return array


def coordinates(values: ArrayLike, where: str) -> Floats:
    """Return `values` as a read-only (k, 2) array of finite x, y pairs."""
    array = finite(values, where)
    if array.ndim != 2 or array.shape[1] != 2 or not len(array):
        raise InputError(where, "is not a list of [x, y] pairs", "Write it as [[x, y], ...].")
    return array


def rates(values: ArrayLike, count: int, where: str) -> Floats:
    """Return one rate for each of `count` points, from a number or a list."""
    array = finite(values, where)
    if array.shape not in ((), (count,)):
        raise InputError(
            where, f"has {array.size} values for {count} points", "Give one, or one per point."
        )
    if (array < 0).any():
        raise InputError(where, "is negative", "Give rates of zero or more.")
    return np.broadcast_to(array, (count,))


def ranges(starts: Ints, counts: Ints) -> Ints:
    """Concatenate `arange(start, start + count)` for each pair."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def totals(bins: Ints, values: Floats, count: int) -> Floats:
    """(count,) the sum of the `values` that fall in each bin."""
    return np.bincount(bins, values, count).astype(float, copy=False)


def store(instance: object, **fields: Any) -> None:
    """Set fields of a frozen dataclass to their checked form, from `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
