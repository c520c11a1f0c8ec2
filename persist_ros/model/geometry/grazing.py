"""The outer band of a footprint, in which a point is only grazed."""

from __future__ import annotations

from persist_ros.model.footprint import Footprint
from persist_ros.model.robot import Robot
from persist_ros.model.site import Site

RIM = 0.1  # share of a footprint's depth; a disk covers a point there for 44 % as long
_NARROW_RIM = 0.05  # and there for 31 %


def rim(robot: Robot, site: Site) -> float:
    """The width of the band, in metres.

    A brush that is hardly wider than the body and its clearance reaches the foot of a wall with
    its edge alone, on any route. Its band is narrower, so that the strip along the walls counts.
    """
    footprint = robot.planned_footprint
    walled = any(part is not None for part in (site.map, site.keep_out, site.boundary))
    narrow = walled and footprint.reach - RIM * footprint.depth < robot.berth
    return (_NARROW_RIM if narrow else RIM) * footprint.depth


def core(robot: Robot, site: Site) -> Footprint:
    """The footprint that is planned with, less that band."""
    return robot.planned_footprint.shrunk(rim(robot, site))
