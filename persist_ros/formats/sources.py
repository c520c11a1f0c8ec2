"""The geometry that a scenario gives."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry import Polygon

from persist_ros.formats.entry import Entry
from persist_ros.model.arrays import Floats
from persist_ros.model.site import Origin


class Sources:
    """Turns a scenario's entries into geometry in one frame."""

    def __init__(self, document: Entry) -> None:
        self.origin = Origin(**document.get("origin")) if "origin" in document else None
        self.warnings: list[str] = []

    def route(self, entry: Entry) -> Floats:
        """(k, 2) the vertices of a route."""
        if not isinstance(entry.value, list):
            raise entry.error("is not a list", "Write it as [[x, y], ...].")
        return np.array(entry.value, dtype=float)

    def area(self, entry: Entry) -> Any:
        """A shapely polygon."""
        return Polygon(self.route(entry))
