"""Sites for the tests: seeded random ones, and their obstacles as shapely works them out."""

from pathlib import Path as File

import numpy as np
import pytest
from shapely.affinity import rotate, translate
from shapely.geometry import LineString, Point, box
from shapely.ops import unary_union

from persist_ros.model.path import Path
from persist_ros.model.site import Site, SiteMap

SHARED = File(__file__).parents[2] / "shared/cases/sites"
needs_the_depot = pytest.mark.skipif(not SHARED.is_dir(), reason="the depot's map is not here")
# A scrubber in four lanes, with a brush ahead of it and most of the dirt in the first lane.
LANES = """\
version: 1
field:
  grid: {bounds: [-0.2, 0.3, 1.4, 2.7], shape: [17, 25]}
  production: {base: 0.002, hotspots: [{center: [0, 1.5], sigma: 0.5, height: 0.02}]}
robots:
  - name: scrubber
    path: [[0, -0.4], [0, 3], [0.4, 3], [0.4, 0], [0.8, 0], [0.8, 3], [1.2, 3], [1.2, -0.4]]
    footprint: {polygon: [[0.1, -0.25], [0.4, -0.25], [0.4, 0.25], [0.1, 0.25]]}
    consumption: 1.0
    speed: {min: 0.1, max: 1.0}
    limits: {acceleration: 0.5, yaw_rate: 1.0}
    size: 0.6
    corner_tolerance: 0
    stops: [{at: [1.2, 1.5], seconds: 3}]
"""


def room(width, height, *blocks, resolution=0.05, pose=(0.0, 0.0, 0.0)):
    """A map of a room with blocks in it, each (x0, y0, x1, y1) in metres from its corner."""
    free = np.ones((round(height / resolution), round(width / resolution)), dtype=bool)
    for block in blocks:
        x0, y0, x1, y1 = (round(value / resolution) for value in block)
        free[y0:y1, x0:x1] = False
    return SiteMap(free, ~free, resolution, pose)


def random_site(random):
    """A turned and shifted room of 12 m by 10 m, with blocks, specks, a pond and a fence."""
    corners = random.uniform(0, 10, (7, 2))
    blocks = np.hstack([corners, corners + random.uniform(0.2, 2.0, (7, 2))])
    pose = (*random.uniform(-50, 50, 2), random.uniform(-3, 3))
    site_map = room(12, 10, *blocks, resolution=0.1, pose=pose)
    site_map.free[random.random(site_map.free.shape) < 0.001] = False
    pond = Point(random.uniform(2, 8, 2)).buffer(0.9, 4)
    pond = pond.difference(pond.centroid.buffer(0.4, 2))
    fence = Point(6, 5).buffer(7, 3)
    return Site(site_map, _placed(pond, site_map), _placed(fence, site_map), declared=True)


def free_floor(site):
    """The shapely shape of all that is no obstacle."""
    site_map, size = site.map, site.map.resolution
    rows, columns = site_map.free.shape
    changes = np.argwhere(np.diff(~site_map.free, prepend=False, append=False)).tolist()
    cells = [
        box(first * size, row * size, last * size, (row + 1) * size)
        for (row, first), (_, last) in zip(changes[::2], changes[1::2], strict=True)
    ]
    floor = _placed(box(0, 0, columns * size, rows * size).difference(unary_union(cells)), site_map)
    if site.keep_out is not None:
        floor = floor.difference(site.keep_out)
    return floor if site.boundary is None else floor.intersection(site.boundary)


def true_gap(floor, shape):
    return floor.boundary.distance(shape) if floor.contains(shape) else 0.0


def course_gap(site, path):
    """The least distance from a closed polyline to an obstacle."""
    return true_gap(free_floor(site), LineString(path.stretch(0, path.length)))


def _placed(shape, site_map):
    x, y, yaw = site_map.pose
    return translate(rotate(shape, yaw, origin=(0, 0), use_radians=True), x, y)


def clear_route(random, obstacles, berth, corners=8):
    """A random route that keeps `berth`, and doubles back wherever it cannot be closed."""
    site_map = obstacles.map
    span = max(site_map.free.shape) * site_map.resolution
    places = site_map.pose[:2] + random.uniform(-1.5 * span, 1.5 * span, (3000, 2))
    places = places[obstacles.distance(places) > berth]
    for start in places:
        vertices = [start]
        for _ in range(corners):
            ends = places[random.integers(len(places), size=12)]
            ends = vertices[-1] + (ends - vertices[-1]) * 10 ** random.uniform(-1.5, 0.5, (12, 1))
            gaps = obstacles.gaps(vertices[-1], ends)
            gaps[(gaps < berth) | (np.hypot(*(ends - vertices[-1]).T) < 0.01)] = np.inf
            if gaps.min() < np.inf:
                vertices.append(ends[np.argmin(gaps)])  # the one that shaves an obstacle closest
        if np.ptp(vertices, axis=0).max() > 2:
            closes = obstacles.is_clear(vertices[-1], start, berth)
            return Path(vertices if closes else vertices + vertices[-2:0:-1])
    raise AssertionError("the site has no room")
