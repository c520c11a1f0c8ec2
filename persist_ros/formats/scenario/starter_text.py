"""The words of a first scenario."""

from __future__ import annotations

import json
import os
import pathlib
import re
from dataclasses import dataclass

from persist_ros.formats.readers.content import Request
from persist_ros.formats.scenario.resources import share_directory
from persist_ros.formats.schema.forms import FILE_OPTIONS
from persist_ros.formats.schema.presets import PRESETS
from persist_ros.model.site import Origin

CLEARANCE = 0.05  # metres: a cell of a usual map

_TEMPLATE = """\
# yaml-language-server: $schema={schema}
# A first scenario. Its sizes and rates are guesses that suit the {suits}: put in your own.
# Units are metres, seconds and radians; file names are relative to this file.
version: 1
frame: {frame}  # the TF frame of all coordinates
{origin}objective: peak  # keep the worst point as low as can be; or margin, robust, feasible
{settings}
field:
{field}
  production: {production}  # how fast the field (dirt, uncertainty) grows at each point
  # production: {{base: {production}, hotspots: [{{center: {center}, sigma: {radius}, height: {production}}}]}}
  unreachable: trim  # drop the points that no footprint covers well, and say how many

robots:
  - name: {name}  # also its ROS namespace
{robot}
    # ros: {{namespace: ""}}  # for a robot without one; topics, frames and altitude go here too
"""  # noqa: E501

_ORIGIN = """\
# A robot will not start until you say where on Earth its frame has its zero. Until then
# the plan is about the {1}'s first point:
# origin: {{latitude: {0.latitude:.8f}, longitude: {0.longitude:.8f}}}
"""


@dataclass(frozen=True)
class Starter:
    """The makings of a scenario that will be saved as `file`.

    Without a `route`, one is designed. `field` is that section's first lines, and `site` holds
    that section's keys. `center` is a place in the field, and `top` the speed of a robot with no
    `preset`, whose `limits` may be written or only offered.
    """

    file: pathlib.Path
    frame: str
    origin: Origin | None
    field: str
    center: list[float]
    radius: float
    top: float
    warnings: tuple[str, ...]
    route: Request | None = None
    cells: int | None = None
    site: tuple[str, ...] = ()
    sight: bool = False
    preset: str | None = None
    count: int = 1
    clock: bool = False
    limits: bool = False
    inset: float = 0.0
    production: float = 1e-6

    def text(self) -> str:
        """The commented scenario."""
        suits = "route" if self.route else "site"
        settings = []
        if self.clock:
            settings += ["coordination: clock  # keep a timetable, so that the robots never meet"]
        if self.site:
            settings += ["", "site:  # what is in the robots' way", *(f"  {k}" for k in self.site)]
        return _TEMPLATE.format(
            schema=(share_directory() / "config/scenario.schema.json").as_uri(),
            suits=suits,
            frame=self.frame if re.fullmatch("map|odom|world", self.frame) else _yaml(self.frame),
            origin=_ORIGIN.format(self.origin, suits) if self.origin else "",
            settings="".join(f"{line}\n" for line in settings),
            field=self.field,
            production=f"{self.production:g}",
            center=self.center,
            radius=f"{self.radius:g}",
            name="turtle1" if self.preset == "turtlesim" else "robot",
            robot="\n".join(f"    {line}" for line in self._robot()),
        )

    def _robot(self) -> list[str]:
        lines = [f"count: {self.count}  # of this robot, numbered from 1"] * (self.count > 1)
        if self.route:
            lines += ["path:", *(f"  {option}" for option in file_options(self.route, self.file))]
            lines += ["  # out_and_back: true  # return along the route, not straight to its start"]
        else:
            lines += ["path: auto  # the planner designs the route"]
            lines += [f"# via: [{self.center}]  # places that it must pass, such as a dock"]
        footprint = f"radius: {self.radius:g}" + ", sight: true" * self.sight
        footprint += f", inset: {self.inset:g}" * bool(self.inset)
        lines += [f"footprint: {{{footprint}}}  # what the robot cleans or sees"]
        lines += ["consumption: 1.0  # how fast the field falls under the footprint"]
        lines += self._motion()
        if self.site:
            lines += [f"clearance: {CLEARANCE:g}  # the gap to keep round the body"]
        if self.cells:
            lines += [f"cells: {self.cells}  # stretches of constant speed in a lap"]
        return lines

    def _motion(self) -> list[str]:
        if self.preset:
            speed = PRESETS[self.preset]["speed"]
            return [
                f"preset: {self.preset}  # supplies speeds, limits and topics; your keys win",
                f"# speed: {{min: {speed['min']}, max: {speed['max']}}}",
            ]
        limits = f"limits: {{acceleration: {self.top / 2:g}, yaw_rate: 1.0}}"
        return [
            f"speed: {{min: {self.top / 10:g}, max: {self.top:g}}}",
            "# What the vehicle can do; with these, corners are rounded to suit:",
            limits if self.limits else f"# {limits}",
            *["size: 0.5  # the body's diameter"] * bool(self.site),
        ]


def file_options(request: Request, scenario: pathlib.Path) -> list[str]:
    """The `key: value` of a file and of each option for reading it."""
    options = {key: getattr(request, key) for key in FILE_OPTIONS if key != "file"}
    return [
        f"file: {file_name(request.file, scenario)}",
        *(f"{key}: {_yaml(value)}" for key, value in options.items() if value),
    ]


def file_name(target: pathlib.Path, scenario: pathlib.Path) -> str:
    """A quoted name for `target` that holds from the scenario's folder; relative, if it is near."""
    absolute = target.parent.resolve() / target.name
    relative = os.path.relpath(absolute, scenario.parent.resolve())
    return _yaml(str(absolute) if relative.startswith("../../../") else relative)


def _yaml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
