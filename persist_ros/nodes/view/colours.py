"""The view's colours, chosen for a dark background and for colour-blind readers."""

from __future__ import annotations

import numpy as np
from std_msgs.msg import ColorRGBA

from persist_ros.model.arrays import Floats, Ints


def colour(code: int) -> ColorRGBA:
    """The colour 0xRRGGBB."""
    red, green, blue = ((code >> shift & 255) / 255 for shift in (16, 8, 0))
    return ColorRGBA(r=red, g=green, b=blue, a=1.0)


class Ramp:
    """256 colours through the given ones (0xRRGGBB), for values from 0 to 1."""

    def __init__(self, *anchors: int) -> None:
        places, steps = np.linspace(0, 1, len(anchors)), np.linspace(0, 1, 256)
        red, green, blue = (
            np.rint(np.interp(steps, places, [anchor >> shift & 255 for anchor in anchors]))
            for shift in (16, 8, 0)
        )
        self.packed = (red * 65536 + green * 256 + blue).astype(np.uint32)
        self._colours = [colour(code) for code in self.packed.tolist()]

    @staticmethod
    def steps(values: Floats) -> Ints:
        """The index of each value's colour."""
        return np.clip(values * 255, 0, 255).astype(np.intp)

    def colours(self, values: Floats) -> list[ColorRGBA]:
        """Each value's colour."""
        return [self._colours[step] for step in self.steps(values).tolist()]


# Each grows steadily lighter. The first follows viridis, and the last magma.
LEVELS = Ramp(0x440154, 0x3B528B, 0x21918C, 0x5EC962, 0xFDE725)
SPEEDS = Ramp(0x000000, 0xFFFFFF)
RATES = Ramp(0x3B0F70, 0x8C2981, 0xDE4968, 0xFE9F6D, 0xFCFDBF)

TEXT, SHADOW, ALARM = colour(0xF2F2F2), colour(0x101010), colour(0xFF5A4A)
WALL, UNKNOWN, UNSERVED = colour(0xD0D0D0), colour(0x383838), colour(0x585858)

# Light shades of the hues that the report gives the same robots.
_ROBOTS = [colour(c) for c in (0x56C4FF, 0xFF9A4D, 0x4DF0B0, 0xFF9AD5, 0xFFD23F, 0xC3B1FF)]


def robot_colour(index: int) -> ColorRGBA:
    """The colour of a robot's body, name, footprint and course."""
    return _ROBOTS[index % len(_ROBOTS)]
