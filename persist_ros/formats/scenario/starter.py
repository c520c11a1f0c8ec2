"""A first scenario for a route, with sizes and speeds that suit it."""

from __future__ import annotations

import json
import math
import os
import pathlib
import re
from dataclasses import dataclass

import numpy as np

from persist_ros.formats.places import lattice
from persist_ros.formats.places.frame import Frame
from persist_ros.formats.places.routes import close_route, read_route
from persist_ros.formats.readers.content import Request
from persist_ros.formats.readers.detect import read_content
from persist_ros.formats.readers.nav2_map import read_map
from persist_ros.formats.scenario.resources import share_directory
from persist_ros.formats.schema.forms import FILE_OPTIONS
from persist_ros.formats.schema.presets import PRESETS
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits
from persist_ros.model.site import Origin

_MOST_POINTS = 2000

_TEMPLATE = """\
# yaml-language-server: $schema={schema}
# A first scenario. Its sizes and rates are guesses that suit the route: put in your own.
# Units are metres, seconds and radians; file names are relative to this file.
version: 1
frame: {frame}  # the TF frame of all coordinates
{origin}objective: peak  # keep the worst point as low as can be; or margin, robust, feasible

field:
{field}
  production: {production}  # how fast the field (dirt, uncertainty) grows at each point
  # production: {{base: {production}, hotspots: [{{center: {center}, sigma: {radius}, height: {production}}}]}}
  unreachable: ignore  # drop the points that the footprint never covers, and say how many

robots:
  - name: {name}  # also its ROS namespace
    path:
{path}
      # out_and_back: true  # return along the route, not straight to its start
    footprint: {{radius: {radius}}}  # what the robot cleans or sees
    consumption: 1.0  # how fast the field falls under the footprint
{motion}
    cells: {cells}  # stretches of constant speed in a lap
    # ros: {{namespace: ""}}  # for a robot without one; topics, frames and altitude go here too
"""  # noqa: E501

_ORIGIN = """\
# A robot will not start until you say where on Earth its frame has its zero. Until then
# the plan is about the route's first point:
# origin: {{latitude: {0.latitude:.8f}, longitude: {0.longitude:.8f}}}
"""


def round_down(value: float) -> float:
    """The greatest of 1, 1.5, 2, 3, 5 or 7 times a power of ten that is at most `value`."""
    power = math.floor(math.log10(value))
    steps = (float(f"{digits}e{e}") for e in (power - 1, power) for digits in (1, 1.5, 2, 3, 5, 7))
    return max(step for step in steps if step <= value)


@dataclass
class Starter:
    """The makings of a scenario that will be saved as `file`."""

    file: pathlib.Path
    route: Request
    path: Path
    frame: str
    origin: Origin | None
    preset: str | None
    radius: float
    field: str
    warnings: list[str]

    def text(self, production: float) -> str:
        """The commented scenario."""
        options = {key: getattr(self.route, key) for key in FILE_OPTIONS}
        options["file"] = _relative(self.route.file, self.file)
        return _TEMPLATE.format(
            schema=(share_directory() / "config/scenario.schema.json").as_uri(),
            frame=self.frame if re.fullmatch("map|odom|world", self.frame) else _yaml(self.frame),
            origin=_ORIGIN.format(self.origin) if self.origin else "",
            field=self.field,
            production=f"{production:g}",
            center=self.path.vertices[0].round(2).tolist(),
            radius=f"{self.radius:g}",
            name="turtle1" if self.preset == "turtlesim" else "robot",
            path="\n".join(
                f"      {key}: {_yaml(value)}" for key, value in options.items() if value
            ),
            motion=self._motion(),
            cells=int(round_down(np.clip(2 * self.path.length / self.radius, 50, 300))),
        )

    def _motion(self) -> str:
        if self.preset:
            speed = PRESETS[self.preset]["speed"]
            return (
                f"    preset: {self.preset}  # supplies speeds, limits and topics; your keys win\n"
                f"    # speed: {{min: {speed['min']}, max: {speed['max']}}}"
            )
        top = round_down(np.clip(self.path.length / 60, 0.3, 10))
        return (
            f"    speed: {{min: {top / 10:g}, max: {top:g}}}\n"
            "    # What the vehicle can do; with these, corners are rounded to suit:\n"
            f"    # limits: {{acceleration: {top / 2:g}, yaw_rate: 1.0}}"
        )


def draft_scenario(
    file: pathlib.Path, route: Request, map_file: pathlib.Path | None, preset: str | None
) -> Starter:
    """Read the route and the map, and choose a footprint and a field along the route."""
    content, frame = read_content(route), Frame()
    path = close_route(read_route(content, route, frame), str(route.file))
    radius = round_down(max(np.hypot(*np.ptp(path.vertices, axis=0)) / 25, _least_radius(preset)))
    within = radius / 2
    spacing = round_down(max(radius / 3, math.sqrt(path.length * radius / _MOST_POINTS)))
    field = (
        "  # The points that matter: here a strip along the route. Or points, grid, area or map.\n"
        f"  corridor: {{spacing: {spacing:g}, within: {within:g}}}"
    )
    warnings = []
    if map_file:
        site_map, _ = read_map(map_file)
        # The route may dwarf the map, so make sure of a few points on it.
        coarsest = max(min(site_map.free.shape) // 20, 1)
        stride = min(max(round(spacing / site_map.resolution), 1), coarsest)
        key = (
            f"map: {{file: {_yaml(_relative(map_file, file))}, "
            f"spacing: {stride * site_map.resolution:.9g}, within: {within:g}}}"
        )
        points = lattice.fill_map(site_map, stride, str(map_file))
        if len(points) and lattice.near_routes(points, [path], within).any():
            field = f"  # The free cells near the route; without `within`, all of them.\n  {key}"
        else:
            field += f"\n  # {key}"
            warnings.append(
                f"{map_file}: has no free cell near the route, so the field is a strip along the "
                "route instead. Check that the two are in one frame."
            )
    name = content.frame or "map"
    return Starter(file, route, path, name, frame.origin, preset, radius, field, warnings)


def _least_radius(preset: str | None) -> float:
    """A footprint well above what rounding takes off a corner."""
    if not preset:
        return 0.5
    keys = PRESETS[preset]
    turn = Limits(**keys.get("limits", {})).tightest_radius(keys["speed"]["min"])
    return max(0.5, 6 * turn)


def _relative(target: pathlib.Path, scenario: pathlib.Path) -> str:
    """A name for `target` that holds from the scenario's folder: relative, if they are near."""
    absolute = target.parent.resolve() / target.name
    relative = os.path.relpath(absolute, scenario.parent.resolve())
    return str(absolute) if relative.startswith("../../../") else relative


def _yaml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
