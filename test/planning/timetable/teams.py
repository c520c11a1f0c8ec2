"""Teams on a timetable, and a quick simulation of robots that keep it along their courses."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from persist_ros import plan
from persist_ros.control.guidance.timekeeping import Timekeeper
from persist_ros.control.timeline import Timeline
from persist_ros.model.footprint import Disk
from persist_ros.model.path import Path
from persist_ros.model.robot import Limits, Robot, Speed
from persist_ros.model.task import Task
from persist_ros.sim.collisions import Collisions, starting_moments
from test.tasks import circle

STEP = 0.1


def mostly_long(cases, quick=1):
    """`cases` as a test's parameters, of which only the first few are run by default."""
    cases = list(cases)
    return [*cases[:quick], *(pytest.param(c, marks=pytest.mark.long) for c in cases[quick:])]


def robot(name, vertices, **changes):
    defaults = {"footprint": Disk(2.0), "consumption": 2.0, "speed": Speed(0.1, 1.5), "cells": 40}
    return Robot(name, Path(vertices), **defaults | changes)


def team(*robots, production=0.02, **changes):
    """A task with points along every route, on one clock."""
    spots = [r.path.position_at(np.arange(0.5, 12) / 12 * r.path.length) for r in robots]
    return Task(np.vstack(spots), production, robots, **{"coordination": "clock"} | changes)


def ring(x=0.0, y=0.0, radius=5.0):
    return circle(radius, 60) + np.array([x, y])


def crossing_pair(**changes):
    return team(robot("a", ring(), **changes), robot("b", ring(6.0), **changes))


@cache
def crossing():
    """Two robots whose rings cross twice, and their plan."""
    task = crossing_pair(limits=Limits(acceleration=1.0, yaw_rate=1.5))
    return task, plan(task)


@cache
def shared_route():
    """Three robots on one ring, and their plan."""
    task = team(*(robot(name, ring(), limits=Limits(acceleration=1.0)) for name in "abc"))
    return task, plan(task)


@cache
def random_team(seed):
    """Two or three robots on ovals that cross, and their plan."""
    random = np.random.default_rng(seed)
    robots = []
    for index in range(random.integers(2, 4)):
        turn = index * np.pi / 3 + random.uniform(0, 0.4)
        rotation = [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]]
        oval = circle(1.0, 48) * [random.uniform(6, 11), random.uniform(2.5, 4.5)] @ rotation
        robots.append(
            robot(
                f"r{index}",
                (oval + random.uniform(-2, 2, 2))[:: random.choice([1, -1])],
                footprint=Disk(random.uniform(1.5, 3.0)),
                speed=Speed(0.1, random.uniform(1.0, 2.5)),
                limits=Limits(acceleration=random.choice([1.5, 3.0, math.inf])),
                size=random.uniform(0.3, 0.7),
            )
        )
    task = team(*robots)
    task = replace(task, production=random.uniform(0.01, 0.08, len(task.points)))
    return task, plan(task)


class Runner:
    """A robot that is always on its course, and changes speed within its limit."""

    def __init__(self, plan, moment, error=0.0):
        self.arc = float(np.interp(moment, plan.times, plan.edges))
        self.error, self.held_until, self.doubt = error, -math.inf, ""
        self.adopt(plan)
        self.speed, self.advice = self._planned()[1], None

    def adopt(self, plan):
        self.plan, self.keeper = plan, plan.slot and Timekeeper(plan)
        self._timeline = Timeline(plan)

    def restart(self):
        """Stop dead, and forget everything."""
        self.keeper, self.speed = self.plan.slot and Timekeeper(self.plan), 0.0

    def is_within(self, windows):
        length = self.plan.path.length
        return any((self.arc - w.enter) % length <= w.leave - w.enter for w in windows)

    def step(self, time):
        moment, wanted = self._planned()
        if self.keeper:
            advice = self.keeper.advise(time + self.error, self.arc, moment, self.speed, self.doubt)
            self.advice, wanted = advice, min(wanted * advice.pace, advice.ceiling)
        change = self.plan.limits.acceleration * STEP
        self.speed = max(self.speed - change, min(wanted, self.speed + change))
        if time < self.held_until:
            self.speed = 0.0
        self.arc = (self.arc + self.speed * STEP) % self.plan.path.length

    def _planned(self):
        """The seconds into its lap at which the plan is here, and its speed for the next step."""
        moment = self._timeline.time_at(self.arc)
        return moment, (self._timeline.arc_at(moment + STEP) - self.arc) / STEP


def on_time(task, planned, clock=0.0):
    moments = starting_moments(task.robots, planned.robots, clock)
    return list(map(Runner, planned.robots, moments))


def drive(task, runners, start, end, upset=lambda time: None):
    """Step the `runners` from one clock time to another, and return the record of collisions."""
    times, arcs = np.arange(start, end, STEP), []
    for time in times.tolist():
        upset(time)
        for runner in runners:
            runner.step(time)
        arcs.append([runner.arc for runner in runners])
    places = [
        r.plan.path.position_at(own) for r, own in zip(runners, np.array(arcs).T, strict=True)
    ]
    collisions = Collisions(task.robots)
    for time, poses in zip(times.tolist(), np.stack(places, axis=1).tolist(), strict=True):
        collisions.observe(time, poses)
    return collisions
