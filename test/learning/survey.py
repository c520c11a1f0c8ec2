"""The reference survey, flown on the plan for a flat guess, and logged in many ways."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import persist_ros
from persist_ros.model.learning import Learning, Log
from persist_ros.replanning.best_effort import with_rates
from persist_ros.sim.drivers import Ideal
from persist_ros.sim.world import World
from test.tasks import reference

TRUE = reference("aerial")
GUESS = replace(TRUE, production=TRUE.production.mean(), learning=Learning())
BEST_PEAK = 165.679
STEP, LAPS = 0.25, 5


def mostly_long(values, *quick):
    """Parameters of which only the `quick` ones are run by default."""
    return [pytest.param(each, marks=() if each in quick else pytest.mark.long) for each in values]


def rates_at(places, busy=(200, 450)):
    """The survey's production anywhere, with its busiest place at `busy`."""

    def hotspot(centre, sigma):
        return np.exp(-((places - centre) ** 2).sum(axis=1) / (2 * sigma**2))

    return 0.027 + 0.63 * hotspot(busy, 80) + 0.45 * hotspot((480, 200), 100)


@cache
def first_plan():
    return persist_ros.plan(GUESS)


class Flight(NamedTuple):
    """The `levels` at `places` after each step, and whether each was `covered` then."""

    places: np.ndarray
    levels: np.ndarray
    covered: np.ndarray


@cache
def flight(offset=0.0):
    """Five laps over places that are `offset` metres north and east of the scenario's points."""
    places = TRUE.points + offset
    task = replace(TRUE, points=places, production=rates_at(places))
    world = World(task, [Ideal(first_plan().robots[0])], np.ones(len(places), bool), STEP)
    steps = round(LAPS * world.lap / STEP)
    levels, covered = np.zeros((steps, len(places)), "f4"), np.zeros((steps, len(places)), bool)
    for step, level in enumerate(world.run(steps * STEP)):
        levels[step], covered[step, world.field.under(0, world.poses[0])] = level, True
    return Flight(places, levels, covered)


def _taken(style, covered):
    steps = np.arange(len(covered))[:, None]
    arriving, leaving = ~covered & np.roll(covered, -1, 0), covered & ~np.roll(covered, -1, 0)
    if style == "each second from arrival":
        since = steps - np.maximum.accumulate(np.where(arriving, steps, 0), 0)
        return arriving | (covered & (since % 4 == 0))
    return {
        "each second": lambda: covered & (steps % 4 == 0),
        "every five seconds": lambda: covered & (steps % 20 == 0),
        "at random": lambda: covered & (np.random.default_rng(0).random(covered.shape) < 0.2),
        "on arrival": lambda: arriving,
        "just after arrival": lambda: np.roll(arriving, 1, 0),
        "on arrival and on leaving": lambda: arriving | leaving,
        "all the time": lambda: (steps % 16 == 0) & np.ones_like(covered),
    }[style]()


def log_of(style, noise, offset=0.0, seed=0):
    """The rows that a logger of that `style` gives, shuffled."""
    random, (places, levels, covered) = np.random.default_rng(seed), flight(offset)
    steps, points = random.permutation(np.argwhere(_taken(style, covered))).T
    read = levels[steps, points] * np.maximum(random.normal(1, noise, len(steps)), 0)
    return Log("log.csv", steps * STEP, places[points], read)


def peak_when_planned_for(rates):
    """The true peak of the plan for `rates`, over the best. It is infinite if a point diverges."""
    plan = persist_ros.plan(with_rates(GUESS, rates))
    return persist_ros.evaluate(TRUE, plan.robots).peak / BEST_PEAK


def assert_learned(estimate, bias=0.05):
    """The busy points are right on average, and the cautious rate is nearly always high enough."""
    shares = estimate.rate / TRUE.production
    assert estimate.seen.mean() > 0.5
    assert abs(shares[estimate.seen & (TRUE.production > 0.3)].mean() - 1) < bias
    assert abs(np.median(shares[estimate.seen]) - 1) < 2 * bias
    assert (estimate.cautious >= TRUE.production)[estimate.seen].mean() >= 0.95
