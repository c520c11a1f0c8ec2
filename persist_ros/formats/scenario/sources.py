"""The geometry that a scenario gives, inline or in files, in one frame."""

from __future__ import annotations

import contextlib
import pathlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from shapely.geometry import Polygon
from shapely.ops import unary_union
from shapely.validation import explain_validity

from persist_ros.formats.places.frame import Frame
from persist_ros.formats.places.routes import close_route, long_closing_leg, read_route
from persist_ros.formats.readers.content import Content, Feature, Kind, Request
from persist_ros.formats.readers.degrees import likeness
from persist_ros.formats.readers.detect import read_content
from persist_ros.formats.scenario.shapes import draw_shape
from persist_ros.formats.schema.forms import FILE_OPTIONS
from persist_ros.formats.syntax import caps
from persist_ros.formats.syntax.entry import Entry
from persist_ros.formats.syntax.text import check_count, check_file
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError
from persist_ros.model.path import Path
from persist_ros.model.site import Origin


class Sources:
    """Reads validated entries, and gathers the `warnings` of all of them."""

    def __init__(self, document: Entry) -> None:
        origin = document.get("origin")
        self.frame = Frame(origin and Origin(float(origin["latitude"]), float(origin["longitude"])))
        self.warnings: list[str] = []
        self._frame_name = document.get("frame", "map")
        self._paths: dict[str, Path] = {}  # a team may share one long route
        self._vertices = 0
        self.rates: dict[str, Floats] = {}  # and one array of rates

    def path(self, entry: Entry) -> Path:
        """The route of a robot's `path`."""
        key = repr(entry.value)
        if key not in self._paths:
            self._paths[key] = self._read_path(entry)
        self._vertices += len(self._paths[key].vertices)
        check_count(
            entry.where, self._vertices, caps.TEAM_VERTICES, "vertices in all routes together",
            "Simplify the routes.",
        )  # fmt: skip
        return self._paths[key]

    def _read_path(self, entry: Entry) -> Path:
        out_and_back = entry.get("out_and_back", False)
        if "shape" in entry:
            return close_route(self.frame.admit(draw_shape(entry), entry.where), entry.where)
        if "points" in entry or isinstance(entry.value, list):
            vertices = self._inline(entry.unwrap("points")).vertices
            return close_route(vertices, entry.where, out_and_back)
        with self._reading(entry) as (request, content):
            vertices = read_route(content, request, self.frame)
            path = close_route(vertices, str(request.file), out_and_back)
            if "out_and_back" not in entry and (warning := long_closing_leg(vertices)):
                content.warn(warning)
        return path

    def features(self, entry: Entry, purpose: Kind, select: str | None = None) -> list[Feature]:
        """An inline list, or what is chosen from a file; `select` is the default choice."""
        if isinstance(entry.value, list):
            return [self._inline(entry)]
        with self._reading(entry) as (request, content):
            chosen = content.choose(purpose, request.select or select)
            return [self.frame.place(feature, content, request.crs) for feature in chosen]

    def area(self, entry: Entry) -> Any:
        """The shapely shape of the chosen polygons together."""
        return unary_union([to_polygon(f, entry) for f in self.features(entry, "polygon")])

    def _inline(self, entry: Entry) -> Feature:
        points = np.array(entry.value, dtype=float)
        if likeness(points) == "likely":
            self.warnings.append(
                f"{entry.where}: was taken as metres, but looks like degrees. "
                "Put degrees in a file, under the names lat and lon."
            )
        return Feature("points", "", self.frame.admit(points, entry.where))

    def open(self, entry: Entry) -> tuple[Request, Content]:
        """The options and the content of a file, whose warnings are the caller's to gather."""
        options = {key: entry.get(key) for key in FILE_OPTIONS if key != "file"}
        request = Request(existing_file(entry.unwrap("file")), **options)
        content = read_content(request)
        if content.frame and content.frame != self._frame_name:
            content.warn(
                f"is in the frame {content.frame!r}, but was taken as it stands for "
                f"{self._frame_name!r}. Set `frame` if the two differ."
            )
        return request, content

    @contextlib.contextmanager
    def _reading(self, entry: Entry) -> Iterator[tuple[Request, Content]]:
        request, content = self.open(entry)
        try:
            yield request, content
        finally:
            self.warnings += content.warnings


def existing_file(entry: Entry) -> pathlib.Path:
    """The file that `entry` names; if it is missing, the error names the entry too."""
    file = entry.path()
    try:
        check_file(file)
    except InputError as error:
        raise entry.error(
            f"names {file}, which {error.problem}",
            f"{error.remedy} Names are relative to the scenario.",
        ) from None
    return file


def to_polygon(feature: Feature, entry: Entry) -> Any:
    """The valid shapely polygon of a feature that `entry` gave."""
    remedy = "List three or more corners in order round the outline, and keep holes inside it."
    if any(len(np.unique(ring, axis=0)) < 3 for ring in (feature.vertices, *feature.holes)):
        raise entry.error("has an outline of fewer than three corners", remedy)
    polygon = Polygon(feature.vertices, feature.holes)
    if not polygon.is_valid:
        raise entry.error(f"is no valid polygon ({explain_validity(polygon)})", remedy)
    return polygon
