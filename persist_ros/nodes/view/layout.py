"""Where things go in the view: the site on the left, and a panel of figures on its right."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from persist_ros.model.arrays import Floats
from persist_ros.model.task import Task

PANEL_WIDTH = 44  # in units, of which the view is a hundred high
_GUTTER = 3
_WIDEST = 1.3  # the site's width over the view's height, beyond which all else is scaled up
_MARGIN = 0.05  # of the site's longer side: enough to show the walls round the outermost points


@dataclass(frozen=True)
class Layout:
    """The part of the site that is shown, in metres."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def of(cls, task: Task) -> Layout:
        """Round the points and the routes that were given, so that it needs no plan."""
        routes = [robot.path.vertices for robot in task.robots if robot.path is not None]
        return cls.around(np.vstack([task.points, *routes]))

    @classmethod
    def around(cls, places: Floats) -> Layout:
        """Round (k, 2) places."""
        margin = _MARGIN * float(np.ptp(places, axis=0).max()) or 1.0
        return cls(*(places.min(axis=0) - margin).tolist(), *(places.max(axis=0) + margin).tolist())

    @property
    def unit(self) -> float:
        """The metres in a hundredth of the view's height. Lines and letters are sized in these."""
        return max(self.top - self.bottom, (self.right - self.left) / _WIDEST) / 100

    def panel(self, across: float, down: float) -> tuple[float, float]:
        """The place so many units to the right of the panel's middle, and below its top."""
        x = self.right + (_GUTTER + PANEL_WIDTH / 2 + across) * self.unit
        return x, (self.bottom + self.top) / 2 + (50 - down) * self.unit

    @property
    def corners(self) -> Floats:
        """(2, 2) the lower left and upper right corner of the whole view."""
        return np.array([(self.left, self.panel(0, 105)[1]), self.panel(PANEL_WIDTH / 2, 0)])
