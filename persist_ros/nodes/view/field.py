"""The running field in the view: markers of bounded cost, and a cloud with every point."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from persist_ros.model.arrays import Floats
from persist_ros.model.motion import Pose
from persist_ros.msg import FieldState
from persist_ros.nodes.support.clouds import cloud_message
from persist_ros.nodes.view import colours
from persist_ros.nodes.view.layout import PANEL_WIDTH, Layout
from persist_ros.nodes.view.legend import ROW, figure
from persist_ros.nodes.view.plan import top_level
from persist_ros.nodes.view.sheet import LETTERS, Layer, Place, Sheet, Tiles, box
from persist_ros.sim.outlines import placed

MAX_DISCS = 100
MAX_TILES = 4096
_ARROW = np.array([[[0.5, 0], [-0.4, 0.35], [-0.2, 0]], [[0.5, 0], [-0.2, 0], [-0.4, -0.35]]])
_LEAST_BODY = 4.0  # units, so that a small robot on a large site can be seen
_LETTER_WIDTH = 0.55  # of a letter's height, on average


class Figure(NamedTuple):
    """A robot as it is now. `outlines` are the (k, 2) corners of each part of its footprint."""

    name: str
    size: float
    pose: Pose | None
    outlines: Sequence[Floats] = ()
    state: str = "tracking"


class FieldView:
    """Draws the field at `points` (m, 2), dark at zero and lightest at the planned peak."""

    def __init__(self, points: Floats, spacing: Place | None, layout: Layout, peak: float) -> None:
        self._points, self._spacing, self._layout = points, spacing, layout
        self._top = top_level(peak)
        self._drawn: set[tuple[str, int]] = set()

    def cloud(self, header: Header, level: Floats) -> PointCloud2:
        """Every point, with its level as `intensity` and its colour as `rgb`."""
        codes = colours.LEVELS.packed[colours.Ramp.steps(level / self._top)]
        return cloud_message(header, self._points, {"intensity": level, "rgb": codes.view("<f4")})

    def markers(self, state: FieldState, robots: Sequence[Figure], contacts: int) -> MarkerArray:
        """The field, the robots, the peak against the plan, and how often bodies have touched."""
        sheet, shares = Sheet(state.header, self._layout), np.asarray(state.levels) / self._top
        if self._spacing is None and len(shares) <= MAX_DISCS:
            self._draw_discs(sheet, shares)
        else:
            paint = colours.LEVELS.colours(self._tiles.highest(shares))
            sheet.tiles("field", self._tiles, paint, Layer.FIELD)
        for index, robot in enumerate(robots):
            _draw_robot(sheet, index, robot)
        _draw_readout(sheet, state, contacts)

        first, drawn = not self._drawn, {(marker.ns, marker.id) for marker in sheet.markers}
        for group, number in sorted(self._drawn - drawn):  # each time, as RViz may skip a message
            sheet.remove(group, number)
        self._drawn |= drawn
        if first:  # those of the last plan
            sheet.clear()
            sheet.markers.insert(0, sheet.markers.pop())
        return MarkerArray(markers=sheet.markers)

    @cached_property
    def _tiles(self) -> Tiles:
        side = 1.5 * self._layout.unit
        return Tiles(self._points, self._spacing or (side, side), MAX_TILES)

    def _draw_discs(self, sheet: Sheet, shares: Floats) -> None:
        diameters = 1.5 + 7 * np.sqrt(np.minimum(shares, 4))
        ranks = np.argsort(np.argsort(diameters)) / len(shares)  # the larger, the lower
        for index, paint in enumerate(colours.LEVELS.colours(shares)):
            x, y = self._points[index]
            sheet.disc("field", (x, y), diameters[index], paint, Layer.FIELD - ranks[index])


def _draw_robot(sheet: Sheet, index: int, robot: Figure) -> None:
    if robot.pose is None:
        return
    paint, unit = colours.robot_colour(index), sheet.layout.unit
    for outline in robot.outlines:
        if len(sides := _west_of(outline, sheet.layout.panel(-PANEL_WIDTH / 2, 0)[0])):
            sheet.lines("footprints", sides, 0.3, paint, Layer.FOOTPRINTS)
    size = max(robot.size, _LEAST_BODY * unit)
    place = robot.pose.x, robot.pose.y
    sheet.disc("robots", place, 1.1 * size / unit, colours.SHADOW, Layer.SHADOWS)
    sheet.triangles("robots", placed(_ARROW * size, robot.pose), paint, Layer.ROBOTS)

    label = robot.name if robot.state == "tracking" else f"{robot.name}: {robot.state}"
    x, y = robot.pose.x, robot.pose.y + size / 2 + 0.9 * LETTERS * unit
    half = np.array([(len(label) + 1) * _LETTER_WIDTH, 1.1]) * LETTERS * unit / 2
    card = box(-1, -1, 1, 1) * half + (x, y)
    sheet.patches("names", card[None], colours.SHADOW, Layer.LABELS)
    sheet.text("names", (x, y), label, paint)


def _west_of(outline: Floats, edge: float) -> Floats:
    """(k, 2, 2) the sides of an outline, cut off at the x of `edge` to keep the legend clear."""
    sides = np.stack([outline, np.roll(outline, -1, axis=0)], axis=1)
    sides = sides[sides[:, :, 0].min(axis=1) < edge]
    side, end = np.nonzero(sides[:, :, 0] > edge)
    inner, step = sides[side, 1 - end], sides[side, end] - sides[side, 1 - end]
    sides[side, end] = inner + step * (edge - inner[:, :1]) / step[:, :1]
    return sides


def _draw_readout(sheet: Sheet, state: FieldState, contacts: int) -> None:
    peak = "peak" if state.steady else "peak so far"
    rows = [
        (f"highest now: {figure(state.highest)}", colours.TEXT),
        (f"{peak}: {figure(state.peak)}", colours.ALARM if state.exceeding else colours.TEXT),
        (f"planned peak: {figure(state.planned_peak)}", colours.TEXT),
    ]
    if state.silent:
        rows.append((textwrap.shorten(f"no pose: {', '.join(state.silent)}", 28), colours.ALARM))
    if contacts:
        rows.append((f"collisions: {contacts}", colours.ALARM))
    for row, (text, paint) in enumerate(rows):
        sheet.text("figures", sheet.layout.panel(0, (row + 0.5) * ROW), text, paint)
