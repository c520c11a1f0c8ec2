"""The reference survey and team, scaled up."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.signal import resample
from scipy.spatial import cKDTree

from persist_ros.model.arrays import Floats
from persist_ros.model.footprint import Disk, Polygon
from persist_ros.model.path import Path
from persist_ros.model.task import Task
from test.tasks import reference, with_robots

SIDE = 665.0


def survey(points: int, cells: int = 560) -> Task:
    """The reference survey on a square grid of about so many points."""
    side = np.linspace(0, SIDE, round(points**0.5))
    grid = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    task = reference("aerial")
    # A fine grid has points on the very rim of the reach, which no speed could serve.
    route = task.robots[0].path
    distances, _ = cKDTree(route.position_at(np.linspace(0, route.length, 1000))).query(grid)
    grid = grid[distances < 130]
    return with_robots(replace(task, points=grid, production=_production(grid)), cells=cells)


def with_polygon(task: Task) -> Task:
    """An eight-cornered footprint with a notch at the rear."""
    corners = [[170, 110], [110, 170], [-160, 170], [-90, 20]]
    return with_robots(task, footprint=Polygon([*corners, *np.multiply(corners, [1, -1])[::-1]]))


def with_vertices(task: Task, count: int) -> Task:
    """The same six leaves, drawn smoothly through `count` vertices."""
    return with_robots(task, path=Path(resample(task.robots[0].path.vertices, count)))


def spread_team(points: int) -> Task:
    """Twenty robots, each with a small copy of the route over its own part of the field."""
    task = survey(points)
    (robot,) = task.robots
    pitch = SIDE / np.array([5, 4])
    robots = [
        replace(
            robot,
            name=f"r{column}_{row}",
            path=Path((robot.path.vertices / SIDE + [column, row]) * pitch),
            footprint=Disk(45),
        )
        for column, row in np.ndindex(5, 4)
    ]
    return replace(task, robots=tuple(robots), objective="robust")


def stacked_team(points: int) -> Task:
    """Twenty robots that each fly the whole route, turned a little, over the whole field."""
    task = survey(points)
    (robot,) = task.robots
    centred = (robot.path.vertices - SIDE / 2) @ [1, 1j]
    robots = []
    for index in range(20):
        turned = centred * np.exp(1j * np.pi * index / 60)
        path = Path(np.column_stack([turned.real, turned.imag]) + SIDE / 2)
        robots.append(replace(robot, name=f"r{index}", path=path, consumption=0.25))
    return replace(task, robots=tuple(robots), objective="robust")


def _production(points: Floats) -> Floats:
    def hotspot(x: float, y: float, sigma: float) -> Floats:
        return np.exp(-((points - [x, y]) ** 2).sum(axis=1) / (2 * sigma**2))

    return 0.027 + 0.63 * hotspot(200, 450, 80) + 0.45 * hotspot(480, 200, 100)
