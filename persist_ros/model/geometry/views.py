"""What can be seen from a few places among straight walls: their visibility polygons.

The ends of the walls cut the view round an eye into wedges, and a wall that enters a wedge spans
it. The nearest wall along each side of a wedge gives a corner of the polygon. That is exact unless
walls cross, and then it errs towards "not seen".
"""

from __future__ import annotations

import numpy as np

from persist_ros.model.arrays import Bools, Complexes, Floats, Ints, ranges

_SPAN = 8.0  # above 2π, so that eye·_SPAN + bearing sorts by eye and then by bearing
_DIGITS = 9  # of a bearing, so that no wedge is as thin as a rounding error
_EDGE_ON = 1e-5  # metres from a wall's line, within which the wall hides nothing
_ON_WALL = 1e-6  # share of its distance by which a point may lie behind a wall, and be seen


class Views:
    """The views from `count` eyes.

    Wall j runs anticlockwise from `starts[j]` to `ends[j]`, as seen from `eyes[j]`; both are
    complex and relative to that eye. Walls that run clockwise face away, and are passed over.
    Every view is also cut into `sectors` equal wedges, which must be at least 3.
    """

    def __init__(
        self, count: int, eyes: Ints, starts: Complexes, ends: Complexes, sectors: int = 4
    ) -> None:
        area = (starts.conj() * ends).imag
        facing = np.flatnonzero(area > _EDGE_ON * np.abs(ends - starts))
        eyes, starts, ends = eyes[facing], starts[facing], ends[facing]
        normals = -1j * (ends - starts) / area[facing]  # a wall's line is normal·place = 1

        # The sides of the wedges. Each eye has one at either end of its range of bearings.
        begin, end = _key(eyes, np.angle(starts)), _key(eyes, np.angle(ends))
        even = _key(np.arange(count)[:, None], np.linspace(-np.pi, np.pi, sectors + 1))
        self._sides = np.unique(np.concatenate([begin, end, even.ravel()]))
        self._directions = -np.exp(1j * (self._sides % _SPAN))

        # The wedges that each wall spans; in two runs if it passes behind the eye.
        wraps = np.flatnonzero(end < begin)
        wall = np.r_[np.arange(len(eyes)), wraps]
        begin, end = np.r_[begin, even[eyes[wraps], 0]], np.r_[end, end[wraps]]
        end[wraps] = even[eyes[wraps], -1]
        first, last = np.searchsorted(self._sides, np.stack([begin, end]))
        wedges, normals = ranges(first, last - first), np.repeat(normals[wall], last - first)

        # 1/distance to the nearest wall along both sides of each wedge; 0 where there is none.
        self._nearness = np.zeros((2, len(self._sides) - 1))
        for side, nearness in enumerate(self._nearness):
            np.maximum.at(nearness, wedges, _dot(normals, self._directions[wedges + side]))
        right, left = self._directions[:-1], self._directions[1:]
        sine = np.maximum((right.conj() * left).imag, 10.0**-_DIGITS / 2)
        self._normals = 1j * (self._nearness[1] * right - self._nearness[0] * left) / sine

    def see(self, eyes: Ints, places: Complexes) -> Bools:
        """Which of `places`, complex and relative to the eye of the same index, are in view."""
        bearings = np.clip(np.angle(places) + np.pi, 0.0, 2 * np.pi - 10.0**-_DIGITS)
        wedges = self._sides.searchsorted(_SPAN * eyes + bearings, side="right") - 1
        return _dot(self._normals[wedges], places) <= 1 + _ON_WALL

    def corners(self, reach: float) -> Complexes:
        """The complex corners of a lone eye's polygon, cut off at `reach`."""
        directions = np.stack([self._directions[:-1], self._directions[1:]])
        return (directions / np.maximum(self._nearness, 1 / reach)).T.ravel()


def _key(eyes: Ints, bearings: Floats) -> Floats:
    return _SPAN * eyes + np.round(bearings + np.pi, _DIGITS)


def _dot(one: Complexes, other: Complexes) -> Floats:
    return one.real * other.real + one.imag * other.imag
