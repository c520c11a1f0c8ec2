"""Between places on Earth and east-north-up metres about an origin."""

from __future__ import annotations

import functools
import re

import numpy as np
import pyproj

from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.text import quote
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.site import Origin

_GEOD = pyproj.Geod(ellps="WGS84")
_ONE_SITE = 1.0  # degrees: about the flat frame's reach
_WGS84_NAMES = ("CRS84", "CRS84H", "WGS84", ":4326")
_EPSG = re.compile(r"(?:.{0,60}epsg(?:[:/][\d.]{0,9})?[:/])?(\d{4,6})", re.IGNORECASE)


@functools.lru_cache
def _plane(origin: Origin) -> pyproj.Proj:
    """The ellipsoidal orthographic projection, which is ENU's east and north."""
    return pyproj.Proj(proj="ortho", ellps="WGS84", lat_0=origin.latitude, lon_0=origin.longitude)


@functools.lru_cache
def _to_wgs84(code: int) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(pyproj.CRS.from_epsg(code), 4326, always_xy=True)


def _columns(points: Floats) -> tuple[list[float], list[float]]:
    return points[:, 0].tolist(), points[:, 1].tolist()  # pyproj mistakes arrays of one for scalars


def reach(degrees: Floats, origin: Origin) -> float:
    """The metres from `origin` to the farthest of (k, 2) longitudes and latitudes."""
    start = np.broadcast_to([origin.longitude, origin.latitude], degrees.shape)
    return float(max(_GEOD.inv(*_columns(start), *_columns(degrees))[2]))


def origin_at(degrees: Floats) -> Origin:
    """The first of these places, as an origin that no user gave."""
    longitude, latitude = degrees[0].tolist()
    wrapped = longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180
    return Origin(latitude, wrapped, given=False)


def to_local(degrees: Floats, origin: Origin, where: str) -> Floats:
    """(k, 2) east and north, from longitude and latitude."""
    distance = reach(degrees, origin)
    if distance > caps.FLAT_RADIUS:
        raise InputError(
            where,
            f"reaches {distance / 1e3:,.0f} km from the origin (latitude {origin.latitude:.5f}, "
            f"longitude {origin.longitude:.5f}), an extent too large for a flat frame, whose "
            f"limit is {caps.FLAT_RADIUS / 1e3:.0f} km",
            _explain_distance(degrees, origin),
        )
    return np.column_stack(_plane(origin)(*_columns(degrees)))


def _explain_distance(degrees: Floats, origin: Origin) -> str:
    """The likeliest remedy for places that are too far from `origin`."""
    if np.abs(degrees).max() <= 90 and reach(degrees[:, ::-1], origin) <= caps.FLAT_RADIUS:
        return "Latitude and longitude are swapped, here or in the origin: put them in order."
    apart = np.abs(degrees - np.median(degrees, axis=0)).max(axis=1) > _ONE_SITE
    if not apart.any():
        return "Take a smaller site, or give an `origin` in the middle of this one."
    if apart.mean() < 0.5 and len(degrees) > 3:
        longitude, latitude = degrees[apart.argmax()]
        return (
            f"Point {apart.argmax() + 1}, at latitude {latitude:.6g} and longitude "
            f"{longitude:.6g}, is far from most others: correct or remove it."
        )
    return "Take a smaller site. If the numbers are not degrees but metres, give `crs: local`."


def to_degrees(points: Floats, origin: Origin) -> Floats:
    """(k, 2) longitude and latitude, from east and north."""
    if np.hypot(*points.T).max() > 2 * caps.FLAT_RADIUS:
        raise InputError("origin", "is too far from the route", "Give an origin on the site.")
    return np.column_stack(_plane(origin)(*_columns(points), inverse=True))


def check_degrees(degrees: Floats, where: str) -> None:
    """Refuse what cannot be longitude and latitude. Longitudes from 0 to 360 pass."""
    wrong = ~(np.abs(degrees) <= [360, 90]).all(axis=1)
    if wrong.any():
        longitude, latitude = degrees[wrong.argmax()]
        raise InputError(
            where,
            f"has latitude {latitude:.9g} and longitude {longitude:.9g} at point "
            f"{wrong.argmax() + 1}, which is no place on Earth",
            "Check that the two are not swapped. If they are not degrees, give `crs`: "
            "an EPSG code, or `local` for plain metres.",
        )


def from_crs(points: Floats, crs: str, where: str) -> Floats:
    """(k, 2) WGS84 longitude and latitude, from x (east) and y in the system named `crs`."""
    code = _EPSG.fullmatch(crs.strip())
    if not crs.strip().upper().endswith(_WGS84_NAMES):
        try:
            transformer = _to_wgs84(int(code[1]) if code else 0)
            points = np.column_stack(transformer.transform(*_columns(points)))
        except pyproj.exceptions.ProjError:
            raise InputError(
                where,
                f"is in the unknown coordinate system {quote(crs)}",
                "Give `crs` as a code such as EPSG:32633, or `local` for plain metres.",
            ) from None
    check_degrees(points, where)
    return points


def is_geographic(crs: str) -> bool:
    """Whether the system named `crs` is known, and in degrees."""
    code = _EPSG.fullmatch(crs.strip())
    if crs.strip().upper().endswith(_WGS84_NAMES):
        return True
    try:
        return bool(code and pyproj.CRS.from_epsg(int(code[1])).is_geographic)
    except pyproj.exceptions.ProjError:
        return False


def is_true_to_scale(point: Floats, crs: str, where: str) -> bool:
    """Whether a unit of `crs` is a metre on the ground at `point`, as in UTM, to within 1 %."""
    try:
        degrees = from_crs(point + np.array([[0, 0], [1, 0], [0, 1]]), crs, where)
    except InputError:
        return False
    return all(abs(reach(degrees[[i]], origin_at(degrees)) - 1) < 0.01 for i in (1, 2))
