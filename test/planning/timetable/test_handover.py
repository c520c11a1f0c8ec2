"""A new timetable takes over at one moment, and safely."""

from dataclasses import replace

import numpy as np
import pytest

from persist_ros import evaluate, plan
from persist_ros.planning.timetable.handover import NOTICE, announce
from test.planning.timetable.teams import (
    crossing,
    drive,
    mostly_long,
    on_time,
    random_team,
    ring,
    robot,
    shared_route,
    team,
)

NOW = 1.8e9


def with_a_hot_spot(task, seed):
    production = task.production.copy()
    production[np.random.default_rng(seed).integers(len(production))] = 0.5
    return replace(task, production=production)


@pytest.mark.parametrize("scene", mostly_long([shared_route, crossing, lambda: random_team(1)]))
def test_robots_change_over_without_touching_and_are_soon_on_time(scene):
    task, running = scene()
    hot = with_a_hot_spot(task, 0)
    fresh = plan(hot)
    announced = announce(fresh, running, NOW)
    (start,) = {robot.slot.start for robot in announced.robots}
    assert NOW + NOTICE <= start <= NOW + NOTICE + 1 + running.robots[0].slot.cycle
    assert evaluate(hot, announced.robots).peak == pytest.approx(fresh.peak)

    runners = on_time(task, running, NOW)
    assert drive(task, runners, NOW, start).count == 0
    for runner, robot_plan in zip(runners, announced.robots, strict=True):
        runner.adopt(robot_plan)
    assert drive(task, runners, start, start + 5 * announced.robots[0].slot.cycle).count == 0
    assert max(abs(runner.advice.lateness) for runner in runners) < 0.3


def test_the_same_plan_again_moves_nobody():
    _, running = shared_route()
    announced = announce(running, running, NOW)
    for old, new in zip(running.robots, announced.robots, strict=True):
        assert np.sin(np.pi * (new.phase - old.phase) / old.period) == pytest.approx(0, abs=1e-5)


def test_there_is_no_handover_to_other_courses_or_to_another_order_on_one_route():
    _, running = shared_route()
    moved = plan(team(*(robot(name, ring(1.0)) for name in "abc")))
    assert announce(moved, running, NOW) is None
    a, b, c = running.robots
    swapped = (a, replace(b, slot=c.slot), replace(c, slot=b.slot))
    assert announce(replace(running, robots=swapped), running, NOW) is None


@pytest.mark.parametrize("now", [NOW, NOW + 7, NOW + 15])
def test_a_queue_at_the_first_vertex_sets_off_without_touching(now):
    task, planned = shared_route()
    announced = announce(planned, None, now, queued=True)
    assert [r.phase for r in announced.robots] == [r.phase for r in planned.robots]
    runners = on_time(task, announced)
    for place, runner in enumerate(runners):
        runner.arc, runner.speed = -1.0 * place % runner.plan.path.length, 0.0
    assert drive(task, runners, now, now + 4 * planned.robots[0].period).count == 0
    assert [runner.advice.lateness for runner in runners] == pytest.approx([0, 0, 0], abs=0.3)
