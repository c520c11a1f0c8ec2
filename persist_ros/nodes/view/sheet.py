"""Flat shapes and text, as RViz markers that keep their true colours."""

from __future__ import annotations

import math
from collections import Counter
from enum import IntEnum, auto
from functools import cached_property
from typing import TypeAlias

import numpy as np
from geometry_msgs.msg import Point, Quaternion, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker

from persist_ros.model.arrays import Floats
from persist_ros.nodes.view import colours
from persist_ros.nodes.view.layout import Layout

Paint: TypeAlias = ColorRGBA | list[ColorRGBA]  # one colour, or one for each point
Place = tuple[float, float]

LETTERS = 3.0  # the height of ordinary text, in units
_SPACE = 0.42  # of that height; RViz would make a space about a metre wide
_LAYER = 0.05  # units between layers: fifty times what the depth buffer resolves, yet no parallax
# RViz shades every face of a cube list but the one towards -y, so that one is turned up.
_FACE_UP = Quaternion(x=-math.sqrt(0.5), w=math.sqrt(0.5))


class Layer(IntEnum):
    """What is drawn over what, from the bottom up."""

    FLOOR = auto()
    FIELD = auto()
    WALLS = auto()
    COURSES = auto()
    SPEEDS = auto()
    PLACES = auto()
    FOOTPRINTS = auto()
    SHADOWS = auto()
    ROBOTS = auto()
    LABELS = auto()
    TEXT = auto()


class Sheet:
    """Collects `markers`, and numbers them within each group, which is a namespace in RViz.

    Places are in metres, and the sizes of lines and letters in the layout's units.
    """

    def __init__(self, header: Header, layout: Layout) -> None:
        self.layout = layout
        self.markers: list[Marker] = []
        self._header = header
        self._counts: Counter[str] = Counter()

    def clear(self) -> None:
        """Remove all that the topic showed before."""
        self.markers.append(Marker(header=self._header, action=Marker.DELETEALL))

    def remove(self, group: str, number: int) -> None:
        """Remove one marker that the topic showed before."""
        self.markers.append(Marker(header=self._header, ns=group, id=number, action=Marker.DELETE))

    def text(
        self, group: str, place: Place, text: str, paint: ColorRGBA, size: float = LETTERS
    ) -> None:
        """Text, centred on `place`."""
        height = size * self.layout.unit
        marker = self._add(group, Marker.TEXT_VIEW_FACING, place, Layer.TEXT, paint)
        marker.scale, marker.text = Vector3(x=_SPACE * height, z=height), text

    def lines(self, group: str, ends: Floats, width: float, paint: Paint, layer: float) -> None:
        """Thin straight lines between (k, 2, 2) pairs of ends."""
        self._shape(group, Marker.LINE_LIST, ends, layer, paint).scale.x = width * self.layout.unit

    def ribbon(self, group: str, places: Floats, width: float, paint: Paint, layer: float) -> None:
        """A wide closed line through (k, 2) places, in one colour or one for each step.

        RViz would tilt a line towards the camera, and so sink one side of it into the field.
        """
        spots = places @ [1, 1j]
        headings = np.exp(1j * np.angle(np.diff(spots)))
        bisectors = np.exp(1j * np.angle(headings + np.roll(headings, 1)))
        side = 0.5j * width * self.layout.unit * np.append(bisectors, bisectors[0])
        left, right = spots + side, spots - side
        corners = np.column_stack([left[:-1], right[:-1], right[1:], left[1:]])
        self.patches(group, np.dstack([corners.real, corners.imag]), paint, layer)

    def triangles(self, group: str, corners: Floats, paint: Paint, layer: float) -> None:
        """Filled triangles with (k, 3, 2) corners."""
        if not isinstance(paint, list):  # RViz lights those that have no colour for each corner
            paint = [paint] * (3 * len(corners))
        self._shape(group, Marker.TRIANGLE_LIST, corners, layer, paint)

    def patches(self, group: str, corners: Floats, paint: Paint, layer: float) -> None:
        """Filled shapes with (k, 4, 2) corners, in one colour or one each."""
        fan = [(0, 1, 2), (0, 2, 3)]
        if isinstance(paint, list):
            paint = [shade for shade in paint for _ in range(6)]
        self.triangles(group, corners[:, fan].reshape(-1, 3, 2), paint, layer)

    def disc(self, group: str, place: Place, diameter: float, paint: Paint, layer: float) -> None:
        """A disc of so many units across."""
        marker = self._add(group, Marker.CYLINDER, place, layer, paint)
        width, thickness = diameter * self.layout.unit, _LAYER * self.layout.unit / 100
        marker.scale = Vector3(x=float(width), y=float(width), z=thickness)

    def tiles(self, group: str, tiles: Tiles, paint: Paint, layer: float) -> None:
        """Tiles, which RViz outlines. They cost a sixth of what `patches` do."""
        marker = self._add(group, Marker.CUBE_LIST, tiles.origin, layer, paint)
        marker.pose.orientation, marker.points = _FACE_UP, tiles.points
        marker.scale = Vector3(x=tiles.width, y=_LAYER * self.layout.unit / 2, z=tiles.height)

    def _shape(self, group: str, kind: int, places: Floats, layer: float, paint: Paint) -> Marker:
        places = places.reshape(-1, 2)
        marker = self._add(group, kind, places[0].tolist(), layer, paint)
        marker.points = [Point(x=x, y=y) for x, y in (places - places[0]).tolist()]
        return marker

    def _add(self, group: str, kind: int, place: Place, layer: float, paint: Paint) -> Marker:
        marker = Marker(header=self._header, ns=group, id=self._counts[group], type=kind)
        self._counts[group] += 1
        height = float(layer * _LAYER * self.layout.unit)
        marker.pose.position = Point(x=float(place[0]), y=float(place[1]), z=height)
        marker.scale = Vector3(x=1.0, y=1.0, z=1.0)
        if isinstance(paint, list):
            marker.color, marker.colors = colours.TEXT, paint
        else:
            marker.color = paint
        self.markers.append(marker)
        return marker


class Tiles:
    """At most `most` tiles over (m, 2) `points`, each of which stands for its highest point.

    `pitch` is the (x, y) size of the smallest tile that may be used.
    """

    def __init__(self, points: Floats, pitch: Place, most: int) -> None:
        corner = points.min(axis=0)
        cells = np.rint((points - corner) / pitch).astype(np.int64)
        merge = 1
        while True:
            keys = (cells // merge) @ [1 << 32, 1]
            self._order = np.argsort(keys)
            _, self._starts = np.unique(keys[self._order], return_index=True)
            if len(self._starts) <= most:
                break
            merge = max(merge + 1, int(merge * math.sqrt(len(self._starts) / most)))
        centres = (cells[self._order[self._starts]] // merge * merge + (merge - 1) / 2) * pitch
        self.origin: Place = corner[0], corner[1]
        self.width, self.height = float(pitch[0] * merge), float(pitch[1] * merge)
        self._centres = centres

    @cached_property
    def points(self) -> list[Point]:
        """The centres from `origin`, in the axes of a cube list that has been turned face up."""
        return [Point(x=x, z=y) for x, y in self._centres.tolist()]

    @property
    def corners(self) -> Floats:
        """(k, 4, 2) each tile's corners."""
        tile = box(-self.width, -self.height, self.width, self.height) / 2
        return (self._centres + self.origin)[:, None] + tile

    def highest(self, values: Floats) -> Floats:
        """For each tile, the highest of its points' (m,) `values`."""
        return np.maximum.reduceat(values[self._order], self._starts)


def box(left: float, bottom: float, right: float, top: float) -> Floats:
    """(4, 2) a rectangle's corners."""
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
