"""A multicopter that flies a .plan file step by step, by the rules of PX4's position smoother.

It shares nothing with the planner's own model of a flight.
"""

import cmath
import json
import math

import numpy as np

from persist_ros.formats.places.geography import to_local
from persist_ros.model.motion import Pose
from persist_ros.sim.field import Field

STEP = 0.05  # seconds


def read_lap(file, origin):
    """The repeated waypoints: place, hold, radius, and the speed that is commanded after each."""
    items = json.loads(file.read_text())["mission"]["items"]
    jump = next(item for item in items if item["command"] == 177)
    lap = []
    for item in items[int(jump["params"][0]) - 1 : items.index(jump)]:
        params = item["params"]
        if item["command"] == 16:
            place = complex(*to_local(np.array([params[5:3:-1]]), origin, "mission")[0])
            lap.append([place, params[0], params[1], lap[-1][3] if lap else None])
        else:
            assert (item["command"], params[0], params[2]) == (178, 1, -1)  # ground speed
            lap[-1][3] = params[1]
    return lap


def fly(lap, laps, acceleration, jerk=math.inf):
    """Each step's lap number and place. With a finite `jerk` the vehicle brakes sooner."""
    delay = 2 * acceleration / jerk
    here, velocity = lap[0][0], 0j
    for number in range(1, laps * len(lap) + 1):
        cruise = lap[(number - 1) % len(lap)][3]
        (target, hold, radius, _), (after, *_) = (lap[(number + i) % len(lap)] for i in (0, 1))
        left = None
        while left is None or left > 0:
            distance = abs(target - here)
            opening = abs(cmath.phase((after - target) / ((here - target) or 1)))
            through = math.sqrt(acceleration / 2 * radius * math.tan(min(opening, 3.14) / 2))
            through = 0 if hold or abs(after - target) < radius else min(through, cruise)
            early = acceleration * max(delay, STEP)
            braking = math.sqrt(early**2 + 2 * acceleration * distance + through**2) - early
            speed = min(cruise, max(braking, through))
            change = (target - here) * speed / (distance or 1) - velocity
            velocity += change * min(1, acceleration * STEP / (abs(change) or 1))
            here += velocity * STEP
            yield (number - 1) // len(lap), here
            if left is not None:
                left -= STEP
            elif abs(target - here) <= radius:
                left = hold


def peaks(task, served, flight):
    """The field's highest level in each lap."""
    field, highest, before = Field.of(task, served), {}, None
    for step, (lap, place) in enumerate(flight):
        if step % 4 == 0:
            pose = Pose(place.real, place.imag, 0.0)
            field.advance(4 * STEP, [before or pose], [pose])
            highest[lap], before = max(highest.get(lap, 0), field.level.max()), pose
    return list(highest.values())
