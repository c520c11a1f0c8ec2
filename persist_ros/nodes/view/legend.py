"""The panel that explains the view, and the scale."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from std_msgs.msg import ColorRGBA

from persist_ros.model.arrays import Floats
from persist_ros.nodes.view import colours
from persist_ros.nodes.view.layout import PANEL_WIDTH
from persist_ros.nodes.view.sheet import LETTERS, Layer, Place, Sheet, Tiles, box

READOUT = 20  # units at the top of the panel, which are left to the running field's figures
ROW = 1.3 * LETTERS
_GROUP = "legend"
_BAR_WIDTH, _BAR_HEIGHT, _BAR_STEPS = PANEL_WIDTH - 10, 2.0, 64
_INSET_HEIGHT, _INSET_TILES = 21, 1100


class Legend:
    """Fills the panel from the top down."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._down = float(READOUT)

    def title(self, text: str) -> None:
        """A line of text."""
        self._sheet.text(_GROUP, self._take(ROW), text, colours.TEXT)

    def bar(self, ramp: colours.Ramp, top: float) -> None:
        """The colours of the values from zero to `top`, with numbers."""
        unit = self._sheet.layout.unit
        x, y = self._take(_BAR_HEIGHT)
        shares = (np.arange(_BAR_STEPS) + 0.5) / _BAR_STEPS
        places = np.column_stack([x + (shares - 0.5) * _BAR_WIDTH * unit, np.full(_BAR_STEPS, y)])
        tiles = Tiles(places, (_BAR_WIDTH * unit / _BAR_STEPS, _BAR_HEIGHT * unit), _BAR_STEPS)
        self._sheet.patches(_GROUP, tiles.corners, ramp.colours(shares), Layer.PLACES)
        x, y = self._take(ROW)
        for share in (0, 0.5, 1):
            place = x + (share - 0.5) * _BAR_WIDTH * unit, y
            self._sheet.text(_GROUP, place, figure(share * top), colours.TEXT)
        self._take(1.5)

    def inset(self, points: Floats, pitch: Place | None, shares: Floats) -> None:
        """A small map of the rates at `points`, as `shares` of the highest."""
        unit, extent = self._sheet.layout.unit, np.ptp(points, axis=0) + (pitch or 0)
        shrink = unit / max(*extent / (_BAR_WIDTH, _INSET_HEIGHT), unit)
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        places = (points - middle) * shrink + self._take(extent[1] * shrink / unit + 2)
        small = (pitch[0] * shrink, pitch[1] * shrink) if pitch else (unit, unit)
        tiles = Tiles(places, small, _INSET_TILES)
        paint = colours.RATES.colours(tiles.highest(shares))
        self._sheet.patches("rates", tiles.corners, paint, Layer.FIELD)

    def symbol(self, draw: Callable[[Sheet, str, Place], None], meaning: str) -> None:
        """A symbol, which `draw` puts in a group at a place, and what it means."""
        x, y = self._take(ROW)
        draw(self._sheet, _GROUP, (x - _BAR_WIDTH / 2 * self._sheet.layout.unit, y))
        self._sheet.text(_GROUP, (x, y), meaning, colours.TEXT)

    def swatch(self, paint: ColorRGBA, meaning: str) -> None:
        """A square of one colour, and what it means."""
        self.symbol(lambda sheet, group, place: square(sheet, group, place, paint), meaning)

    def _take(self, height: float) -> Place:
        """The middle of the next `height` units of the panel."""
        self._down += height
        return self._sheet.layout.panel(0, self._down - height / 2)


def square(sheet: Sheet, group: str, place: Place, paint: ColorRGBA) -> None:
    """A small square."""
    sheet.patches(group, (box(-1, -1, 1, 1) * sheet.layout.unit + place)[None], paint, Layer.PLACES)


def draw_scale(sheet: Sheet) -> None:
    """A line of a round length, under the site."""
    layout = sheet.layout
    longest = 25 * layout.unit
    power = 10 ** math.floor(math.log10(longest))
    length = max(step * power for step in (1, 2, 5) if step * power <= longest * 1.001)
    x, y, tick = layout.left + 3 * layout.unit, layout.bottom - layout.unit, 0.7 * layout.unit
    ticks = [[(end, y - tick), (end, y + tick)] for end in (x, x + length)]
    line = np.array([[(x, y), (x + length, y)], *ticks])
    sheet.lines("scale", line, 0.3, colours.TEXT, Layer.PLACES)
    sheet.text("scale", (x + length + 7 * layout.unit, y), f"{length:g} m", colours.TEXT)


def figure(value: float) -> str:
    """A number to three figures, with no exponent in the thousands."""
    return f"{value:.0f}" if 100 <= value < 1e6 else f"{value:.3g}"
