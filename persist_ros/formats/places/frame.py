"""Bringing the coordinates of every file into one flat frame."""

from __future__ import annotations

import dataclasses

import numpy as np

from persist_ros.formats.readers.content import LOCAL, Content, Feature
from persist_ros.formats.syntax import caps
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.site import Origin


class Frame:
    """The frame of a scenario. If no `origin` is given, the first place on Earth becomes it."""

    def __init__(self, origin: Origin | None = None) -> None:
        self.origin = origin
        self._metric: dict[str, float] = {}  # how far from zero each source in metres reaches

    def admit(self, points: Floats, where: str) -> Floats:
        """Take (k, 2) metres as they are."""
        if not np.abs(points).max() <= caps.COORDINATE:
            raise InputError(
                where, f"has a coordinate past the limit of {caps.COORDINATE:g} m", "Give metres."
            )
        self._metric[where] = max(self._metric.get(where, 0.0), np.hypot(*points.T).max())
        return points

    def place(self, feature: Feature, content: Content, crs: str | None) -> Feature:
        """A file's feature in metres. `crs` is the user's, and overrides the file's."""
        rings = [feature.vertices, *feature.holes]
        points = self._convert(np.concatenate(rings), content, crs)
        vertices, *holes = np.split(
            points, np.cumsum([len(ring) for ring in rings[:-1]], dtype=int)
        )
        return dataclasses.replace(feature, vertices=vertices, holes=tuple(holes))

    def _convert(self, points: Floats, content: Content, crs: str | None) -> Floats:
        where, system = str(content.file), crs or content.crs
        if system.lower() == LOCAL:
            return self.admit(points, where)
        from persist_ros.formats.places import (
            geography,  # pyproj is slow to load, and often not needed
        )

        if not crs and not self.origin and geography.is_true_to_scale(points[0], system, where):
            content.notes.append(f"Coordinates are metres in {system}, and were kept as they are.")
            return self.admit(points, where)
        degrees = geography.from_crs(points, system, where)
        self.origin = self.origin or geography.origin_at(degrees)
        return geography.to_local(degrees, self.origin, where)

    def check_mixture(self) -> list[str]:
        """Refuse metres that cannot be about the origin, and warn of those that may not be."""
        if not self.origin:
            return []
        for where, reach in self._metric.items():
            if reach > caps.FLAT_RADIUS:
                raise InputError(
                    where,
                    f"is in metres and reaches {reach / 1e3:,.0f} km from the scenario's origin on "
                    f"Earth, past the limit of {caps.FLAT_RADIUS / 1e3:.0f} km for a flat frame",
                    "For UTM or a national grid, put the coordinates in a file and give its `crs`.",
                )
        if self.origin.given or not self._metric:
            return []
        return [
            f"{next(iter(self._metric))}: is in metres, while other files are in latitude and "
            f"longitude. It was taken as east and north of their first point (latitude "
            f"{self.origin.latitude:.7f}, longitude {self.origin.longitude:.7f}). "
            "Give `origin` to say where its zero is."
        ]
