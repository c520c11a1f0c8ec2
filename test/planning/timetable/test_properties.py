"""What a timetable promises, on random teams."""

from dataclasses import replace

import numpy as np
import pytest

from persist_ros import evaluate, plan
from persist_ros.planning.timetable.places import closest_approach
from test.events import history
from test.planning.timetable.teams import STEP, drive, mostly_long, on_time, random_team
from test.tasks import random_task


def peaks_event_by_event(task, robots, cycles=6):
    shares = [-robot.phase / robot.period % 1 for robot in robots]
    duration = cycles * robots[0].slot.cycle
    points = range(len(task.points))
    return np.array([history(task, robots, point, duration, shares)[1].max() for point in points])


@pytest.mark.parametrize("seed", mostly_long(range(8), 2))
def test_the_stated_peak_is_that_of_a_simulation_event_by_event(seed):
    task, planned = random_team(seed)
    simulated = peaks_event_by_event(task, planned.robots)
    assert planned.peak == pytest.approx(simulated.max(), rel=1e-6)
    assert evaluate(task, planned.robots).peaks == pytest.approx(simulated, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", mostly_long(range(8)))
def test_the_peak_is_exact_for_routes_that_retrace_and_footprints_that_overlap(seed):
    task, _ = random_task(seed, robots=3, load=(0.2, 0.6))
    flying = [replace(r, link=replace(r.link, altitude=i)) for i, r in enumerate(task.robots)]
    task = replace(task, robots=flying, coordination="clock")
    planned = plan(task)
    simulated = peaks_event_by_event(task, planned.robots)
    assert planned.peak == pytest.approx(simulated.max(), rel=1e-6)


@pytest.mark.parametrize("seed", mostly_long(range(4)))
def test_no_phases_exceed_the_bound_for_lost_clocks(seed):
    task, planned = random_team(seed)
    assert planned.peak <= planned.peak_if_clocks_lost * (1 + 1e-9)
    for phases in np.random.default_rng(seed).uniform(0, 100, (10, len(task.robots))):
        drifted = [
            replace(robot, slot=robot.slot.delayed(phase, 0.0))
            for robot, phase in zip(planned.robots, phases, strict=True)
        ]
        assert evaluate(task, drifted).peak <= planned.peak_if_clocks_lost * (1 + 1e-9)


@pytest.mark.parametrize("seed", mostly_long(range(8), 2))
def test_bodies_stay_apart_at_the_edges_of_their_windows_and_of_the_clocks_tolerance(seed):
    task, planned = random_team(seed)
    for signs in np.ndindex(*[2] * len(task.robots)):
        strayed = []
        for robot, late in zip(planned.robots, signs, strict=True):
            slot = robot.slot
            seconds = slot.tolerance + min(w.late if late else w.early for w in slot.windows)
            strayed.append(replace(robot, slot=slot.delayed(seconds if late else -seconds, 0.0)))
        assert closest_approach(task.robots, strayed).gap > 0


def troubled_run(seed, laps, timetabled):
    """About one hold-up, one restart and one change of clock error for each robot and lap."""
    task, planned = random_team(seed)
    slots, random = [robot.slot for robot in planned.robots], np.random.default_rng(seed)
    if not timetabled:
        planned = replace(planned, robots=[replace(r, slot=None) for r in planned.robots])
    runners, lap = on_time(task, planned), max(slot.period for slot in slots)
    troubles = {}
    for kind in ("hold", "restart", "clock"):
        for index in range(len(runners)):
            for step in random.integers(laps * lap / STEP, size=laps).tolist():
                troubles.setdefault(step, []).append((kind, index))

    def upset(time):
        for kind, index in troubles.get(round(time / STEP), ()):
            runner, slot = runners[index], slots[index]
            if kind == "hold" and not runner.is_within(slot.windows):
                runner.held_until = time + slot.period * random.uniform() ** 3
            elif kind == "restart":
                runner.restart()
            elif kind == "clock":
                runner.error = slot.tolerance * random.choice([-1.0, 1.0, random.uniform(-1, 1)])

    return drive(task, runners, 0.0, laps * lap, upset)


@pytest.mark.parametrize(
    ("seed", "laps"),
    [(0, 100), *(pytest.param(s, 1000, marks=pytest.mark.long) for s in range(4))],
)
def test_robots_that_are_held_up_and_restarted_never_touch_unless_they_have_no_timetable(
    seed, laps
):
    assert troubled_run(seed, laps, timetabled=True).count == 0
    assert troubled_run(seed, laps, timetabled=False).count > 0
