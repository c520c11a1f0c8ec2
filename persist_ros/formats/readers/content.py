"""What a reader finds in a file, and choosing among it."""

from __future__ import annotations

import pathlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from persist_ros.formats.readers.tables.table import Table
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.text import check_count, quote
from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.errors import InputError

WGS84 = "EPSG:4326"
LOCAL = "local"
_MOST_LISTED = 30

Kind = Literal["line", "polygon", "points"]


@dataclass(frozen=True)
class Request:
    """A file and the options for reading it, as in the scenario."""

    file: pathlib.Path
    select: str | int | None = None
    columns: Sequence[str | int] | None = None
    decimal: str | None = None
    crs: str | None = None
    stride: int | None = None
    jitter: str | None = None


@dataclass(frozen=True, eq=False)
class Feature:
    """A line, a polygon or a set of points.

    `vertices` and each of a polygon's `holes` are (k, 2), x or longitude first. `table` has a row
    for each point, or one for a polygon. The parts of a multi-part shape have the same `owner`.
    A `spare` feature is a route only if the user selects it. An `implied` one holds the places of
    another, so nothing is lost by passing it over. `caveats` are warnings, if it becomes a route.
    """

    kind: Kind
    name: str
    vertices: Floats
    holes: tuple[Floats, ...] = ()
    table: Table | None = None
    owner: int | None = None
    spare: bool = False
    implied: bool = False
    caveats: tuple[str, ...] = ()

    def only(self, kept: Bools) -> Feature:
        """The feature with some of its vertices."""
        table = self.table and self.table.only(kept)
        return replace(self, vertices=self.vertices[kept], table=table)


@dataclass
class Content:
    """A file's features. `notes` say how it was understood; `frame` is the TF frame it names.

    `in_metres` is whether the file says that its coordinates are lengths.
    """

    file: pathlib.Path
    format: str
    crs: str
    features: list[Feature] = field(default_factory=list)
    frame: str | None = None
    in_metres: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, feature: Feature) -> None:
        """Keep a feature, unless it is empty."""
        if len(feature.vertices):
            self.features.append(feature)
        check_count(self.file, len(self.features), caps.FEATURES, "features", "Export fewer.")

    def warn(self, text: str) -> None:
        """Keep a warning about this file."""
        self.warnings.append(f"{self.file}: {text}")

    def labels(self, features: Sequence[Feature] | None = None) -> list[str]:
        """The number, name and size of the first few `features`, or of the first few of all."""
        features = self.features if features is None else features
        labels = [
            f"{self.features.index(feature) + 1}{f' {quote(feature.name)}' * bool(feature.name)} "
            f"({feature.kind}, {len(feature.vertices)} vertices{self._oversize(feature)})"
            for feature in features[:_MOST_LISTED]
        ]
        more = len(features) - len(labels)
        return labels + [f"and {more} more"] * (more > 0)

    def _oversize(self, feature: Feature) -> str:
        if self.crs != WGS84:
            return ""
        from persist_ros.formats.places.geography import origin_at, reach  # pyproj is slow to load

        distance = reach(feature.vertices, origin_at(feature.vertices))
        return ", too large for a flat frame" * (distance > caps.FLAT_RADIUS)

    def choose(self, purpose: Kind, select: str | int | None) -> list[Feature]:
        """The features that the user selected, or else the only one that suits `purpose`."""
        if not self.features:
            raise InputError(
                str(self.file), "holds no coordinates", "Export it again, with the route or area."
            )
        suited = self._suited(purpose)
        remedy = "Choose by number or name with `select` in the scenario, or with --select."
        if select is not None:
            chosen = suited if select == "all" else self._named(str(select))
            problem = f"has no candidate {quote(select)}"
        else:
            owners = {feature.owner for feature in suited}
            one_area = purpose == "polygon" and len(owners) == 1 and None not in owners
            chosen = suited if len(suited) == 1 or one_area else []
            problem = f"holds {len(suited)} candidates" if suited else "holds no route"
        if not chosen:
            raise InputError(
                str(self.file), f"{problem}; it has {'; '.join(self.labels())}", remedy
            )
        taken = set(chosen)
        others = [
            f
            for f in self.features
            if not (f in taken or f.implied or (f.spare and f.kind == "polygon"))
        ]
        if purpose == "line":
            for caveat in dict.fromkeys(text for feature in chosen for text in feature.caveats):
                self.warn(caveat)
        if others and select is None:
            took, left = ("; ".join(self.labels(features)) for features in (chosen, others))
            self.warn(f"took {took}, and not {left}. {remedy}")
        return chosen

    def _suited(self, purpose: Kind) -> list[Feature]:
        """The features of the first kinds, in order of preference, that the file has."""
        preferences = {
            "line": (("line", "polygon"), ("points",)),
            "polygon": (("polygon",), ("line",), ("points",)),
            "points": (("points",), ("line",), ("polygon",)),
        }[purpose]
        features = [f for f in self.features if not f.spare or f.kind == purpose == "polygon"]
        groups = ([f for f in features if f.kind in kinds] for kinds in preferences)
        return next(filter(None, groups), [])

    def _named(self, name: str) -> list[Feature]:
        numbered = [f for number, f in enumerate(self.features, 1) if str(number) == name]
        name = name.casefold()
        return (
            numbered
            or [f for f in self.features if f.name.casefold() == name]
            or [f for f in self.features if f.name.casefold().endswith(f".{name}")]
        )


def pairs(positions: Sequence[Sequence[float]]) -> Floats:
    """(k, 2) from a list of x, y pairs, which may be empty."""
    return np.array(positions, dtype=float).reshape(-1, 2)


def join_touching(parts: Sequence[Floats]) -> list[Floats]:
    """Join each line to the last where it starts at that one's end, across the antimeridian too."""
    chains: list[list[Floats]] = []
    for part in filter(len, parts):
        gap = np.abs(part[0] - chains[-1][-1][-1]).tolist() if chains else None
        if gap in ([0, 0], [360, 0]):
            chains[-1].append(part)
        else:
            chains.append([part])
    return [np.concatenate(chain) for chain in chains]
