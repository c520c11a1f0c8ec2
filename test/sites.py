"""Sites for the tests: seeded random ones, and their obstacles as shapely works them out."""

import numpy as np
from shapely.affinity import rotate, translate
from shapely.geometry import Point, box
from shapely.ops import unary_union

from persist_ros.model.path import Path
from persist_ros.model.site import Site, SiteMap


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
    cells = [
        box(column * size, row * size, (column + 1) * size, (row + 1) * size)
        for row, column in np.argwhere(~site_map.free).tolist()
    ]
    floor = _placed(box(0, 0, columns * size, rows * size).difference(unary_union(cells)), site_map)
    if site.keep_out is not None:
        floor = floor.difference(site.keep_out)
    return floor if site.boundary is None else floor.intersection(site.boundary)


def true_gap(floor, shape):
    return floor.boundary.distance(shape) if floor.contains(shape) else 0.0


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
