"""A plain time-stepping simulation with ray casting, which shares no geometry with the product."""

import numpy as np
from shapely.geometry import Point, Polygon
from shapely.prepared import prep


def in_sight(site_map, eye, points):
    """Whether the line from `eye` to each point misses every square that is not free."""
    x, y, yaw = site_map.pose
    turn = np.array([[np.cos(yaw), -np.sin(yaw)], [np.sin(yaw), np.cos(yaw)]])
    start, ends = ((np.subtract(p, (x, y)) @ turn) / site_map.resolution for p in (eye, points))
    squares = np.argwhere(~site_map.free)[:, ::-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        near, far = ((squares + side - start) / (ends - start)[:, None] for side in (0, 1))
    enters = np.maximum(np.minimum(near, far).max(axis=2), 0)
    leaves = np.minimum(np.maximum(near, far).min(axis=2), 1)
    return ~(enters < leaves).any(axis=1)


def timeline(plan, dt):
    """(seconds, x, y, heading, working) at the middle of each step of one lap."""
    halts = list(plan.halts)
    for cell, speed in enumerate(plan.speeds):
        begin, end = plan.edges[cell : cell + 2]
        heading = float(plan.path.heading_at(begin - 1e-7))
        while halts and halts[0].cell == cell:
            halt = halts.pop(0)
            count = int(halt.seconds / dt) + 1
            for share in (np.arange(count) + 0.5) / count:
                place = plan.path.position_at(begin)
                yield halt.seconds / count, *place, heading + share * halt.turn, halt.working
            heading += halt.turn
        count = int((end - begin) / speed / dt) + 1
        for arc in begin + (end - begin) * (np.arange(count) + 0.5) / count:
            pose = *plan.path.position_at(arc), float(plan.path.heading_at(arc))
            yield (end - begin) / speed / count, *pose, True


def covered(robot, site, pose, points):
    x, y, heading = pose
    body = (points - (x, y)) @ [1, 1j] * np.exp(-1j * heading)
    inside = np.abs(body) <= robot.footprint.reach
    if hasattr(robot.footprint, "vertices"):
        shape = prep(Polygon(robot.footprint.vertices))
        inside[inside] = [shape.contains(Point(z.real, z.imag)) for z in body[inside]]
    if robot.sight:
        inside[inside] = in_sight(site.map, (x, y), points[inside])
    return inside


def stepped_peaks(task, plan, dt, error=lambda: (0, 0), hold=(0, 0.0)):
    """Each point's highest level in three laps, with the robot `error()` out at every step.

    `hold` is the share of the lap at which it is held each lap, doing nothing, and the seconds.
    """
    (robot,), steps = task.robots, []
    for seconds, x, y, heading, working in timeline(plan, dt):
        pose = *np.add((x, y), error()), heading
        under = covered(robot, task.site, pose, task.points) & working
        steps.append(seconds * (task.production - robot.consumption * under))
    steps.insert(int(hold[0] * len(steps)), hold[1] * task.production)
    level, peaks = np.zeros((2, len(task.points)))
    for step in 3 * steps:
        level = np.maximum(level + step, 0)
        peaks = np.maximum(peaks, level)
    return peaks
