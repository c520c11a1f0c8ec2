"""A robot keeps its slot by its own clock and its own place."""

import math
from dataclasses import replace

import numpy as np
import pytest

from persist_ros import plan
from persist_ros.control.clock import ClockWatch
from persist_ros.model.robot import Limits, Speed
from persist_ros.model.settings.plant import Plant
from persist_ros.sim.collisions import Collisions
from persist_ros.sim.drivers import tracked
from test.planning.timetable.teams import (
    STEP,
    Runner,
    crossing,
    crossing_pair,
    drive,
    on_time,
    random_team,
    shared_route,
)
from test.tasks import with_robots


def follow(runner, start, end):
    """Each step's arc, speed and lateness."""
    rows = []
    for time in np.arange(start, end, STEP).tolist():
        runner.step(time)
        rows.append((runner.arc, runner.speed, runner.advice.lateness))
    return np.array(rows).T


def alone(robot_plan):
    return replace(robot_plan, slot=replace(robot_plan.slot, windows=()))


def test_a_late_robot_catches_up_within_its_limits():
    robot_plan = alone(crossing()[1].robots[0])
    _, speeds, lateness = follow(Runner(robot_plan, 0.0), 4.0, 4.0 + 3 * robot_plan.period)
    assert lateness[0] == pytest.approx(4.0) and abs(lateness[-1]) < 0.05
    assert robot_plan.speeds.max() < speeds.max() <= robot_plan.max_speeds.max() + 1e-9


def test_an_early_robot_eases_off_without_stopping():
    robot_plan = alone(crossing()[1].robots[0])
    _, speeds, lateness = follow(Runner(robot_plan, 2.0), 0.0, robot_plan.period)
    assert lateness[0] == pytest.approx(-2.0) and abs(lateness[-1]) < 0.05
    assert speeds.min() >= 0.49 * robot_plan.speeds.min()


def test_a_robot_with_one_speed_stands_until_its_slot_comes_round():
    robot_plan = alone(plan(crossing_pair(speed=Speed(1.0, 1.0))).robots[0])
    _, speeds, lateness = follow(Runner(robot_plan, 0.0), 8.0, 8.0 + 2 * robot_plan.period)
    assert set(speeds.round(6)) == {0.0, 1.0} and abs(lateness[-1]) < 0.3


def test_from_any_place_at_any_time_it_finds_its_slot_and_enters_only_within_its_windows():
    robot_plan, random = crossing()[1].robots[0], np.random.default_rng(0)
    slot, length = robot_plan.slot, robot_plan.path.length
    for moment, start in random.uniform(0, [slot.period, 1.8e9], (20, 2)):
        runner = Runner(robot_plan, moment)
        runner.restart()
        arcs, _, lateness = follow(runner, start, start + 7 * slot.period)
        assert abs(lateness[-1]) < 0.1
        for enter, leave, early, late in slot.windows:
            inside = (arcs - enter) % length <= leave - enter
            inside[: np.argmin(inside)] = False  # where it was put down is not its fault
            assert -early <= lateness[inside].min() and lateness[inside].max() <= late


def test_on_a_shared_route_it_finds_its_slot_from_any_place_too():
    robot_plan = shared_route()[1].robots[1]
    for moment in np.linspace(0, robot_plan.period, 7, endpoint=False):
        lateness = follow(Runner(robot_plan, moment), 1.8e9, 1.8e9 + 5 * robot_plan.period)[2]
        assert abs(lateness[-1]) < 0.1


def test_in_doubt_it_clears_the_crossing_that_it_is_in_and_waits_before_the_next():
    robot_plan = crossing()[1].robots[0]
    first, second = robot_plan.slot.windows
    moment = float(np.interp(first.enter + 0.1, robot_plan.edges, robot_plan.times))
    runner = Runner(robot_plan, moment)
    runner.doubt = "the clock jumped"
    _, speeds, _ = follow(runner, moment, moment + 2 * robot_plan.period)
    assert first.leave < runner.arc < second.enter and speeds[-1] == 0
    assert runner.advice.reason == "waiting outside a shared stretch: the clock jumped"
    runner.doubt = ""
    assert abs(follow(runner, 100.0, 100.0 + 7 * robot_plan.period)[2, -1]) < 0.1


def test_on_a_shared_route_a_robot_in_doubt_keeps_its_planned_pace():
    task, planned = shared_route()
    runners = on_time(task, planned)
    runners[1].error, runners[1].doubt = 10.0, "the clock jumped"
    assert drive(task, runners, 0.0, 5 * planned.robots[0].period).least_gap > 5


def test_it_stands_until_the_timetable_takes_effect():
    robot_plan = crossing()[1].robots[0]
    runner = Runner(replace(robot_plan, slot=robot_plan.slot.delayed(0.0, 50.0)), 0.0)
    runner.restart()
    assert not follow(runner, 0.0, 49.9)[1].any()
    assert "takes effect" in runner.advice.reason


def ticked(*jumps):
    watch, clock = ClockWatch(0.25), 1.8e9
    for steady, jump in enumerate((0.0, *jumps)):
        clock += 1 + jump
        watch.tick(clock, float(steady))
    return watch


def test_a_jump_is_doubted_until_it_is_undone_or_vouched_for():
    assert not ticked(0.1, 0.0).doubt
    assert ticked(0.0, 3.0, 0.0).doubt == "the clock jumped by +3 s"
    assert ticked(-0.1, -0.1, -0.1).doubt
    assert not ticked(3.0, 0.0, -3.0).doubt
    trusted, confirmed = ticked(3.0), ticked(3.0)
    trusted.trust()
    confirmed.hear(100.0, 100.01)
    assert not trusted.doubt and not confirmed.doubt


def test_simulated_time_may_run_at_any_rate_but_not_backwards():
    watch = ClockWatch(0.25)
    for clock in (0.0, 0.1, 50.0):
        watch.tick(clock, None)
    assert not watch.doubt
    watch.tick(10.0, None)
    assert watch.doubt == "the clock jumped by -40 s"


def test_a_slow_message_is_not_taken_for_a_wrong_clock():
    watch = ClockWatch(0.25)
    for stamp, delay in enumerate([0.01, 2.0, 0.9, 1.5, 0.6, 0.02, 3.0]):
        watch.hear(stamp, stamp + delay)
        assert not watch.doubt


@pytest.mark.parametrize(("error", "words"), [(1.0, "1 s ahead of"), (-1.0, "1 s behind")])
def test_a_clock_that_disagrees_with_the_base_station_is_doubted(error, words):
    watch = ClockWatch(0.25)
    watch.hear(0.0, error)
    assert watch.doubt == f"the clock is {words} the base station's"
    for stamp in range(1, 6):
        watch.hear(stamp, stamp)
    assert not watch.doubt
    for stamp in range(6, 11):
        watch.hear(stamp, stamp + error)
    assert watch.doubt == f"the clock is {words} the base station's"


@pytest.mark.long
@pytest.mark.parametrize("seed", range(2))
def test_the_whole_controller_keeps_apart_on_a_lagging_base_with_pauses_and_restarts(seed):
    task = with_robots(random_team(seed)[0], limits=Limits(1.5, 2.0), clearance=0.1)
    task = with_robots(task, plant=Plant(lag=0.3)) if seed % 2 else task
    planned, random = plan(task), np.random.default_rng(seed)
    drivers, collisions = tracked(task, planned.robots, None), Collisions(task.robots)
    resumes, lap = [math.inf] * len(drivers), planned.robots[0].period
    for time in np.arange(0.0, 60 * lap, STEP).tolist():
        collisions.observe(time, [driver.pose_at(time) for driver in drivers])
        for index, (driver, robot) in enumerate(zip(drivers, task.robots, strict=True)):
            if time >= resumes[index]:
                driver.controller.resume()
                resumes[index] = math.inf
            if random.random() < STEP / lap and _can_stop_clear(driver):
                driver.controller.pause()
                resumes[index] = time + lap * random.random() ** 2
            elif random.random() < STEP / lap / 2 and resumes[index] == math.inf:
                driver.controller = type(driver.controller)(robot.tuning)
                driver.controller.set_trajectory(driver.plan)
    assert collisions.count == 0
    assert min(driver.controller.status.laps + driver.tracking.laps for driver in drivers) > 1


def _can_stop_clear(driver):
    arc, length = driver.controller.status.arc, driver.plan.path.length
    room = driver.plan.speeds.max() * (driver.plan.slot.restart + 0.5)
    windows = driver.plan.slot.windows
    return all((arc - w.enter + room) % length > w.leave - w.enter + room + 0.1 for w in windows)
