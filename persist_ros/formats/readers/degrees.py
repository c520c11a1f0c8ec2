"""Noticing degrees that pass for metres, degrees in doubtful order, and fixes that are none."""

from __future__ import annotations

from typing import Literal

import numpy as np

from persist_ros.formats.readers.content import LOCAL, WGS84, Content, Request
from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError

_CENTIMETRES = 0.2  # no route in metres is this small
# A site in metres is seldom far from its zero, for its size, and one in degrees always is.
_FAR, _VERY_FAR = 2, 20
_SCALED_DEGREES = 1e8  # no grid reaches so many metres, but MAVLink's degrees times 1e7 do
_OFF_ANY_MAP = 1e5  # metres from zero

_SAY_WHICH = (
    "Name them lat and lon; or give `crs: EPSG:4326` and `columns`, longitude first: [1, 2] if "
    "that is the first number, or [2, 1] if latitude is (--crs, --columns). If they are metres, "
    "give `crs: local`."
)


def likeness(points: Floats) -> Literal["no", "maybe", "likely"]:
    """Whether (k, 2) numbers look like degrees, in either order."""
    sizes, extent = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    if not extent > 0 or not 1 < sizes.max() <= 360 or sizes.min() > 90:
        return "no"
    distance = np.abs(points).min(axis=0).max() / extent
    decimals = next((d for d in range(3) if (points == points.round(d)).all()), 3)
    if decimals == 3 and (extent < _CENTIMETRES or (extent < 1 and distance > _VERY_FAR)):
        return "likely"
    return "maybe" if distance > (np.inf, _VERY_FAR, 2 * _FAR, _FAR)[decimals] else "no"


def check_units(content: Content, request: Request) -> None:
    """Refuse, or warn of, numbers that would be taken in the wrong unit or the wrong order."""
    features = [feature for feature in content.features if not feature.spare]
    looks = {likeness(feature.vertices) for feature in features}
    if request.crs and request.crs.lower() == LOCAL:
        if content.crs == WGS84 and "likely" in looks:
            content.warn("is in degrees, but `crs: local` makes them metres. Remove it.")
    elif content.crs != LOCAL or not features:
        return
    elif request.crs:
        _check_order(content, request, features[0].vertices)
    elif "likely" in looks:
        raise InputError(
            str(content.file),
            "is ambiguous: as metres its points span less than one, and they look like degrees",
            _SAY_WHICH,
        )
    elif "maybe" in looks and not (content.frame or content.in_metres):
        content.warn(f"was taken as metres, but could be in degrees. {_SAY_WHICH}")
    elif any(np.abs(feature.vertices).max() > _SCALED_DEGREES for feature in features):
        content.warn("was taken as metres, but could be in degrees times 1e7. Name them lat, lon.")


def _check_order(content: Content, request: Request, points: Floats) -> None:
    """Nothing in the file says which number is the longitude, so say which was taken."""
    if not request.columns and np.abs(points).max() <= 90 and _is_in_degrees(str(request.crs)):
        longitude, latitude = points[0]
        content.warn(
            f"was taken as longitude first, so it starts at latitude {latitude:.6g}, longitude "
            f"{longitude:.6g}. Confirm that with `columns: [1, 2]`, or give `columns: [2, 1]` if "
            "latitude is first (--columns)."
        )


def _is_in_degrees(crs: str) -> bool:
    from persist_ros.formats.places.geography import is_geographic  # pyproj is slow to load

    return is_geographic(crs)


def drop_null_fixes(content: Content, request: Request) -> None:
    """Leave out the 0, 0 that a receiver reports without a fix, unless the site is there."""
    system = request.crs or content.crs
    for index, feature in enumerate(content.features):
        null = np.abs(feature.vertices).max(axis=1) < 1e-6
        if feature.kind != "polygon" and _is_astray(feature.vertices, null, system):
            content.features[index] = feature.only(~null)
            content.warn(
                f"left out {null.sum():,} points at 0, 0, which a receiver reports when it has no "
                f"fix; the first is point {null.argmax() + 1}."
            )


def _is_astray(points: Floats, null: Bools, system: str) -> bool:
    if null.all() or not null.any():
        return False
    others = points[~null]
    distance, extent = np.abs(others).max(axis=1).min(), np.ptp(others, axis=0).max()
    if distance <= max(1, _FAR * extent):
        return False
    if distance > _OFF_ANY_MAP or likeness(others) == "likely":
        return True
    return system.lower() != LOCAL and _is_in_degrees(system)
