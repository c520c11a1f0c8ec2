"""Seeded floor plans with rooms, doors and furniture, and tasks on them."""

from dataclasses import replace

import numpy as np

from persist_ros.formats.places.lattice import fill_map
from persist_ros.model.footprint import Disk
from persist_ros.model.robot import Limits, Robot, Speed
from persist_ros.model.settings.design import Design
from persist_ros.model.site import Site, SiteMap
from persist_ros.model.task import Task

RESOLUTION = 0.05
GUARD = Robot(
    "guard", None, Disk(2.0), 1000.0, Speed(0.1, 1.0), Limits(0.5, 1.0), clearance=0.05, sight=True
)
SCRUBBER = replace(GUARD, name="scrubber", footprint=Disk(0.35), consumption=1e5, sight=False)


def building(seed, width, height, door=0.9, pose=(0.0, 0.0, 0.0)):
    """A map of rooms 3 to 7 m wide. Each inner wall has a door, and most rooms a table."""
    random = np.random.default_rng(seed)
    free = np.ones((round(height / RESOLUTION), round(width / RESOLUTION)), dtype=bool)
    free[:2] = free[-2:] = free[:, :2] = free[:, -2:] = False
    doors = free.copy() & False
    _divide(free[2:-2, 2:-2], doors[2:-2, 2:-2], round(door / RESOLUTION), random)
    return SiteMap(free, ~free, RESOLUTION, pose)


def _divide(free, doors, door, random):
    if free.shape[0] < free.shape[1]:
        free, doors = free.T, doors.T
    length, width = free.shape
    rows = [row for row in range(60, length - 60) if not doors[row - 3 : row + 5, [0, -1]].any()]
    if length < 140 or not rows:
        if random.random() < 0.7:
            row, column = random.integers(20, length - 36), random.integers(20, width - 32)
            free[row : row + 16, column : column + 12] = False
        return
    row, gap = random.choice(rows), random.integers(4, width - door - 4)
    free[row : row + 2, :gap] = free[row : row + 2, gap + door :] = False
    doors[row - 1 : row + 3, gap : gap + door] = True
    _divide(free[:row], doors[:row], door, random)
    _divide(free[row + 2 :], doors[row + 2 :], door, random)


def indoors(site_map, *robots, spacing=0.4, effort=1.0, **keys):
    """A task with even rates on the free cells of a map."""
    points = fill_map(site_map, round(spacing / site_map.resolution), "map")
    keys = {"ignore_unreachable": True, "trim": True, "design": Design(effort), **keys}
    site = Site(site_map, declared=True)
    return Task(points, 1.0, robots or (GUARD,), spacing=(spacing, spacing), site=site, **keys)


def copies(robot, count):
    return tuple(replace(robot, name=f"{robot.name}_{k + 1}") for k in range(count))
