"""Nav2's occupancy maps: a YAML file and the image that it names."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from persist_ros.formats.readers.detect import parse_file
from persist_ros.formats.readers.waypoints.positions import is_number_like
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry, describe
from persist_ros.formats.syntax.text import check_count, read_bytes
from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError
from persist_ros.model.site import SiteMap

_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")  # PPM includes PGM
_MODES = ("trinary", "scale", "raw")
_UNKNOWN_GREY = 205  # what map savers paint unknown cells


class _Pixels(NamedTuple):
    """Each pixel's grey as a whole number, and that of white; for colour, red + green + blue."""

    levels: np.ndarray
    white: int
    opaque: Bools | None = None
    sums: np.ndarray | None = None


def read_map(file: Path) -> tuple[SiteMap, list[str]]:
    """The map as Nav2's map server would serve it, and warnings."""
    document = parse_file(file)
    if not isinstance(document, Entry) or "image" not in document:
        raise InputError(str(file), "is not a Nav2 map", "Give the YAML file with the key `image`.")
    resolution = _within(document["resolution"], 1e-6, 1e6)
    found: list[str] = []
    pose = _read_pose(document["origin"], found)
    mode = str(document.get("mode") or "trinary").lower()
    if mode not in _MODES:
        raise document["mode"].error(f"is {describe(mode)}", f"Choose from {', '.join(_MODES)}.")
    image = document["image"].path()
    levels, white, opaque, sums = _read_pixels(image)
    is_free, is_occupied = _classify(np.arange(white + 1) / white, mode, document)
    free, occupied = is_free[levels], is_occupied[levels]
    if sums is not None:
        averaged = _classify(np.arange(3 * white + 1) / (3 * white), mode, document)
        found += _reconcile(image, free, occupied, *(verdicts[sums] for verdicts in averaged))
    if opaque is not None and mode != "raw":
        free &= opaque
        occupied &= opaque
    grey = round(_UNKNOWN_GREY / 255 * white)
    if is_free[grey] and mode == "trinary" and (count := np.count_nonzero(free & (levels == grey))):
        found.append(
            f"{document['free_thresh'].where}: {document.get('free_thresh')} makes {count:,} cells "
            f"of the grey {_UNKNOWN_GREY}, which means unknown, count as free. "
            "Lower it to 0.196 to leave them out."
        )
    return SiteMap(free[::-1], occupied[::-1], resolution, pose), found


def _read_pose(origin: Entry, found: list[str]) -> tuple[float, float, float]:
    x, y = (_within(origin[i], -caps.COORDINATE, caps.COORDINATE) for i in range(2))
    if str(origin[2].value).lower().lstrip("+-.") == "nan":  # as saved from a zero quaternion
        found.append(f"{origin[2].where}: the map's yaw is not a number, and was taken as 0.")
        return x, y, 0.0
    yaw = _within(origin[2], -caps.COORDINATE, caps.COORDINATE)
    if abs(yaw) > 2 * np.pi + 0.01:
        found.append(f"{origin[2].where}: {yaw:g} was taken as radians, as the map server does.")
    return x, y, yaw


def _reconcile(
    image: Path, free: Bools, occupied: Bools, also_free: Bools, also_occupied: Bools
) -> list[str]:
    """Where two readings of a colour differ, keep the more cautious in `free` and `occupied`."""
    count = np.count_nonzero((free != also_free) | (occupied != also_occupied))
    free &= also_free
    occupied |= also_occupied
    warning = (
        f"{image}: has {count:,} coloured cells that Nav2 reads in two ways: Jazzy's map server "
        "converts colour to grey, and Humble's averages it. They count as free only if both say "
        "so, and as occupied if either does. Save the map in grey to settle it."
    )
    return [warning] * bool(count)


def _within(entry: Entry, low: float, high: float) -> float:
    if not is_number_like(entry.value) or not low <= entry.number() <= high:
        remedy = f"Give the map's own value, a number from {low:g} to {high:g}."
        raise entry.error(f"is {describe(entry.value)}", remedy)
    return entry.number()


def _classify(shades: Floats, mode: str, document: Entry) -> tuple[Bools, Bools]:
    """Which shades, from 0 for black to 1 for white, are free and which are occupied."""
    if mode == "raw":
        percent = np.round(shades * 255)
        return percent == 0, percent == 100
    free, occupied = (_within(document[key], 0, 1) for key in ("free_thresh", "occupied_thresh"))
    if free > occupied:
        raise document["free_thresh"].error("is above occupied_thresh", "Lower it.")
    negate = document.get("negate", 0)
    if negate not in (0, 1, "0", "1"):
        raise document["negate"].error(f"is {describe(negate)}", "Give 0 or 1.")
    occupancy = shades if int(negate) else 1 - shades
    return occupancy <= free, occupancy > max(free, np.nextafter(occupied, -1))


def _read_pixels(file: Path) -> _Pixels:
    data = read_bytes(file)
    remedy = "Crop the map, or save it at a coarser resolution."
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Pillow's own doubts about size and metadata
            Image.init()
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
            check_count(file, image.width * image.height, caps.PIXELS, "pixels", remedy)
            image.load()
            return _brightness(image)
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(
            str(file), f"has more than the limit of {caps.PIXELS:,} pixels", remedy
        ) from None
    except Exception:  # Pillow's decoders raise nearly anything on damaged data
        raise InputError(
            str(file), "is damaged, cut short or no image", "Save the map again, as PGM or PNG."
        ) from None


def _brightness(image: Image.Image) -> _Pixels:
    if image.mode.startswith("I"):
        return _Pixels(np.asarray(image).clip(0, 65535).astype(np.uint16), 65535)
    opaque = None
    if image.mode.endswith("A") or "transparency" in image.info:
        image = image if image.mode in ("LA", "RGBA") else image.convert("RGBA")
        opaque = np.asarray(image.getchannel("A")) == 255
    if image.mode in ("1", "L", "LA"):
        return _Pixels(np.asarray(image.convert("L")), 255, opaque)
    image = image if image.mode in ("RGB", "RGBA") else image.convert("RGB")
    sums = np.zeros((image.height, image.width), dtype=np.uint16)
    for channel in "RGB":
        sums += np.asarray(image.getchannel(channel))
    return _Pixels(np.asarray(image.convert("L")), 255, opaque, sums)  # luma, as in Jazzy's server
