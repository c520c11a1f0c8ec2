"""Learning and replanning together, over a field whose rates the planner does not know."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import persist_ros
from persist_ros.formats.scenario.loader import parse_task
from persist_ros.model.errors import InputError
from persist_ros.model.learning import Sensor, Truth
from persist_ros.replanning import routes
from persist_ros.report.figures import render
from persist_ros.report.learning import learning_figure
from persist_ros.sim.collisions import Collisions
from persist_ros.sim.drivers import tracked
from persist_ros.sim.learning import LearningWorld
from persist_ros.sim.studies.learning import ideal_world, learning_study
from test.learning import survey

SMALL = """
field:
  points: [[0, 2], [-2, 0], [0, -2], [2, 0]]
  production: 0.03
robots:
  - &rover
    name: rover
    path: {shape: circle, center: [0, 0], radius: 2}
    footprint: {radius: 0.8}
    consumption: 1.0
    speed: {min: 0.2, max: 1.2}
    limits: {acceleration: 1.5, yaw_rate: 2.0}
    cells: 40
    size: 0.3
learning: {}
truth:
  production: [0.25, 0.03, 0.03, 0.03]
  changes: [{at: 100, production: [0.03, 0.03, 0.25, 0.03]}]
  sensor: {noise: 0.1, rate: 4}
"""


def small(*edits):
    text = SMALL
    for old, new in edits:
        text = text.replace(old, new)
    return parse_task(text, Path("small.yaml"))


def driven(task, duration):
    """The world after `duration` under real controllers, the least speed, and the contacts."""
    plan = persist_ros.plan(task)
    drivers = tracked(task, plan.robots, None)
    world = LearningWorld(task, drivers, persist_ros.evaluate(task, plan.robots).served, plan)
    contacts, slowest = Collisions(task.robots, None), np.inf
    for _ in world.run(duration):
        contacts.observe(world.time, world.poses)
        slowest = min(slowest, *(driver.vehicle.velocity.linear for driver in drivers))
    return world, slowest, contacts


@pytest.mark.long
def test_the_study_shows_a_fixed_plan_diverge_and_learning_follow_the_known_rates():
    task = small()
    table = learning_study(task, persist_ros.plan(task), 0, lambda _: None)
    last = table["rows"][-1]
    assert last["fixed"] > 5 * last["known"]
    assert last["learning"] == pytest.approx(last["known"], rel=0.15)
    assert min(table["replans"]) < 50 and any(time > 100 for time in table["replans"])
    assert render(learning_figure(table)).startswith(b"\x89PNG")


def test_a_robot_changes_plan_without_stopping():
    world, slowest, _ = driven(small(), 60)
    assert world.replans and not world.evaluate().unstable
    assert slowest > 0.15


def test_the_truth_holds_without_learning_too():
    task = small(("learning: {}", ""), ("at: 100", "at: 50"))
    world = ideal_world(task, persist_ros.plan(task))
    world.skip(49)
    assert not world.replans and world.field.level.argmax() == 0 and world.field.level[0] > 4
    world.skip(70)
    assert world.field.level.argmax() == 2


def test_changes_out_of_order_are_refused():
    with pytest.raises(InputError, match=r"truth.changes\[1\].at: is not after 100 s"):
        small(("0.25, 0.03]}]", "0.25, 0.03]}, {at: 50, production: 1}]"))


@pytest.mark.long
def test_rates_are_learned_from_events():
    task = small(("noise: 0.1", "reports: events"), ("{}", "{event_size: 0.05}"))
    world = ideal_world(task, persist_ros.plan(task))
    world.skip(400)
    assert world.learner.estimate.rate == pytest.approx(task.truth.rates[1], rel=0.25)
    assert not world.evaluate().unstable


@pytest.mark.long
def test_a_timetable_stays_safe_through_replans():
    second = "    size: 0.3\n  - {<<: *rover, name: second}\ncoordination: clock\n"
    world, _, contacts = driven(small(("    size: 0.3\n", second), ("0.25", "0.4")), 240)
    assert len(world.replans) >= 2 and not world.evaluate().unstable
    assert contacts.count == 0


@pytest.mark.long
@pytest.mark.parametrize("reroute", [False, True])
def test_a_designed_route_changes_only_if_that_is_allowed(reroute):
    task = small(
        ("{shape: circle, center: [0, 0], radius: 2}", "auto"),
        ("0.25", "0.12"),
        ("learning: {}", f"learning: {{reroute: {str(reroute).lower()}}}"),
    )
    first = persist_ros.plan(task).robots[0]
    world, slowest, _ = driven(task, 90)
    assert world.replans and slowest > 0.1
    # A route that was designed for the guess may only graze the busy point.
    assert not (reroute and world.evaluate().unstable)
    assert routes.is_same(first, world.plan.robots[0]) != reroute


@pytest.mark.long
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("noise", "laps"), [(0.3, 50), (0.1, 8)])
def test_the_survey_is_learned_kept_and_followed(noise, laps, seed, record_property):
    """From a flat guess: four laps to learn, so many with constant rates, and then a move."""
    rates = survey.TRUE.production, survey.rates_at(survey.TRUE.points, busy=(470, 480))
    best = [persist_ros.plan(replace(survey.TRUE, production=each)).peak for each in rates]
    move = 1450 + laps * 335 + 33 * seed  # at some moment of a lap
    truth = Truth((0.0, move), rates, Sensor(noise=noise, seed=seed))
    world = ideal_world(replace(survey.GUESS, truth=truth), survey.first_plan())

    def worst(duration, best):
        """The highest true peak of any plan that is in force in that time, over the best."""
        plan, peaks = None, []
        for _ in world.run(round(duration)):
            if plan is not world.plan:
                plan = world.plan
                peaks.append(world.evaluate().peak)
        return max(peaks) / best

    for _ in range(4):
        world.skip(round(world.lap))
    learning = len(world.replans)
    assert move - world.time > laps * world.lap
    steady = worst(move - world.time - 1, best[0])
    replans = len(world.replans) - learning
    for _ in range(6):
        world.skip(round(world.lap))
    followed = worst(4 * world.lap, best[1])
    record_property("figures", f"{steady:.3f} {replans} {followed:.3f}")
    assert steady < 1.1 and replans <= 1 and followed < 1.1
