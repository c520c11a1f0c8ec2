"""RViz's settings, fitted to a task."""

from __future__ import annotations

import math

import numpy as np
import yaml

from persist_ros.formats.scenario.resources import share_directory
from persist_ros.model.task import Task
from persist_ros.nodes.view.layout import Layout

_ASPECT = 1.45  # of the picture in the window that the settings ask for
_HEIGHT_SEEN = 2 * math.tan(math.radians(45) / 2)  # metres, from a metre away
_ROOM = 1.05
_NEAR_CLIP = 0.01  # of the distance; any nearer, and lines sink into the field and break up
_POINT_UNITS = 1.5  # the side of a cloud's point where there is no grid to fill


def rviz_config(task: Task) -> str:
    """Our RViz configuration, looking straight down on the whole of `task` and the legend."""
    config = yaml.safe_load((share_directory() / "config" / "persist_ros.rviz").read_text())
    layout, manager = Layout.of(task), config["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = task.frame
    (x, y), (width, height) = layout.corners.mean(axis=0), np.ptp(layout.corners, axis=0)
    distance = float(_ROOM * max(height, width / _ASPECT) / _HEIGHT_SEEN)
    view = manager["Views"]["Current"]
    view["Focal Point"] = {"X": float(x), "Y": float(y), "Z": 0}
    view["Distance"], view["Near Clip Distance"] = distance, _NEAR_CLIP * distance
    for display in manager["Displays"]:
        if "Size (m)" in display:
            display["Size (m)"] = float(min(task.spacing or [_POINT_UNITS * layout.unit]))
    return yaml.safe_dump(config)
