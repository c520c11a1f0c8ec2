"""Logs from every kind of logger give the rates that made them."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.stats import gamma

from persist_ros.cli.learn import sweeps
from persist_ros.learning import gaps
from persist_ros.learning.log import learn
from persist_ros.model.errors import InputError
from persist_ros.model.learning import Learning, Log
from test.learning.survey import (
    GUESS,
    TRUE,
    assert_learned,
    log_of,
    mostly_long,
    peak_when_planned_for,
)
from test.tasks import SQUARE, simple_task

SPAN = 1e5
COMMON = ("each second", "on arrival", "on arrival and on leaving")
RARER = ("every five seconds", "each second from arrival", "at random", "just after arrival")


def learned(log):
    return learn(GUESS, log, partial(sweeps, GUESS))


@pytest.mark.parametrize("noise", mostly_long([0.0, 0.3], 0.3))
@pytest.mark.parametrize("style", mostly_long(COMMON + RARER, *COMMON))
def test_any_logger_gives_a_stable_plan_near_the_best(style, noise):
    estimate = learned(log_of(style, noise)).estimate
    assert estimate.seen.sum() >= 1010
    assert_learned(estimate, bias=0.06 if noise or style == "at random" else 0.02)
    assert peak_when_planned_for(estimate.cautious) < 1.1


@pytest.mark.long
def test_fixed_sensors_that_read_all_the_time_are_understood():
    result = learned(log_of("all the time", 0.1))
    assert result.how == "levels read all the time"
    assert_learned(result.estimate)


@pytest.mark.parametrize("offset", mostly_long([0.0, 10.7], 0.0))
@pytest.mark.parametrize("style", mostly_long(COMMON, "on arrival"))
def test_places_may_be_noisy_and_off_the_points(style, offset):
    log = log_of(style, 0.1, offset)
    noise = np.random.default_rng(1).normal(0, 2, log.places.shape)
    estimate = learned(replace(log, places=log.places + noise)).estimate
    assert_learned(estimate)
    assert peak_when_planned_for(estimate.cautious) < 1.1


@pytest.mark.parametrize("fault", ["wild", "stuck", "stuck at zero", "repeated", "added noise"])
@pytest.mark.parametrize("style", mostly_long(COMMON, "on arrival"))
def test_bad_rows_do_not_poison_the_rates(style, fault):
    log, random = log_of(style, 0.1), np.random.default_rng(2)
    levels, rows = log.levels.copy(), np.arange(len(log.times))
    if fault == "wild":
        for value in (30 * levels, 9999, np.nan, np.inf, -1e35):
            levels = np.where(random.random(len(rows)) < 0.005, value, levels)
    levels[(fault == "stuck") & (log.times > 700) & (log.times < 1100)] = 7.0
    levels[(fault == "stuck at zero") & (log.times > 1200)] = 0.0
    levels += (fault == "added noise") * random.normal(0, 0.5, len(rows))
    rows = np.tile(rows, 1 + (fault == "repeated"))
    estimate = learned(Log("log", log.times[rows], log.places[rows], levels[rows])).estimate
    assert_learned(estimate)
    assert (estimate.rate < TRUE.production + np.maximum(0.1, 3 * estimate.error)).all()


def sawtooth(task, rates, laps=20, period=40.0, dwell=5.0, leaving=True):
    """Each point is visited once a lap and cleared. `rates(lap)` is the production in each."""
    rows = []
    for lap, point in np.ndindex(laps, len(task.points)):
        time = lap * period + point % 7
        rows.append((time, *task.points[point], rates(lap)[point] * (period - dwell)))
        rows += [(time + dwell, *task.points[point], 0.0)] * leaving
    times, x, y, levels = np.array(rows).T
    noise = np.random.default_rng(3).normal(1, 0.1, len(levels))
    return Log("log", times, np.column_stack([x, y]), levels * noise)


def floor(side=12):
    return simple_task(SQUARE, np.argwhere(np.ones((side, side))) * 10 / side)


def test_a_lone_busy_point_and_a_sharp_edge_are_not_smoothed_away():
    task = floor()
    rates = np.where(task.points[:, 0] > 6, 0.08, 0.01)
    rates[27] = 0.1
    estimate = learn(task, sawtooth(task, lambda _: rates)).estimate
    assert estimate.rate == pytest.approx(rates, rel=0.1)


def test_a_lone_point_that_is_never_cleared_is_not_taken_to_be_like_its_neighbours():
    task, rates = floor(4), np.where(np.arange(16) == 5, 0.2, 0.02)
    log = sawtooth(task, lambda _: rates)
    own = (log.places == task.points[5]).all(axis=1)
    removed = 5.0 * (log.times // 40 + (log.levels == 0))  # in visits of 5 s, at 1 a second
    backlog = (0.2 * (log.times + 30) - removed) * np.random.default_rng(0).normal(1, 0.3, len(own))
    estimate = learn(task, replace(log, levels=np.where(own, backlog, log.levels))).estimate
    assert estimate.rate == pytest.approx(rates, rel=0.25) and estimate.cautious[5] > 0.2


def test_the_rates_are_those_at_the_end_of_the_log():
    task = floor()
    before, after = (np.where(task.points[:, axis] > 5, 0.1, 0.02) for axis in (0, 1))
    estimate = learn(task, sawtooth(task, lambda lap: before if lap < 14 else after)).estimate
    assert estimate.rate == pytest.approx(after, rel=0.25)


def test_arrivals_that_fit_no_course_are_taken_to_clear_their_places():
    task = floor()
    log = sawtooth(task, lambda _: np.full(144, 0.1), dwell=4.0, leaving=False)
    result = learn(task, log, partial(sweeps, task))
    assert result.how.endswith(gaps.UNTIMED)
    assert result.estimate.rate == pytest.approx(0.1, rel=0.05)


@pytest.mark.parametrize("points", [[[5, 0]], [[5, 0], [5, 10]], [[0, 0], [0, 1], [9e5, 0]]])
def test_a_few_points_anywhere_keep_their_own_rates(points):
    task, rates = simple_task(SQUARE, points), np.array([0.1, 0.01, 0.05])
    estimate = learn(task, sawtooth(task, lambda _: rates)).estimate
    assert estimate.rate == pytest.approx(rates[: len(points)], rel=0.08)


def test_points_that_were_not_seen_get_at_least_the_guess():
    task = replace(floor(), production=0.05)
    west = task.select(np.flatnonzero(task.points[:, 0] < 4))
    estimate = learn(task, sawtooth(west, lambda _: np.full(144, 0.01))).estimate
    assert (estimate.seen == (task.points[:, 0] < 4)).all()
    assert (estimate.cautious[task.points[:, 0] > 8] >= 0.05).all()


@pytest.mark.parametrize("leaving", [True, False])
def test_one_lap_is_too_short(leaving):
    with pytest.raises(InputError, match="two or more laps"):
        learn(floor(), sawtooth(floor(), lambda _: np.full(144, 0.01), laps=1, leaving=leaving))


def test_a_log_in_another_frame_is_refused():
    log = sawtooth(floor(), lambda _: np.full(144, 0.01))
    with pytest.raises(InputError, match="one frame"):
        learn(floor(), replace(log, places=log.places + 500))


def events_of(task, rates, count, seed):
    """About `count` Poisson events, each anywhere in its point's tile, and the true rates."""
    random = np.random.default_rng(seed)
    rates = rates * count / (SPAN * rates.sum())
    points = np.repeat(np.arange(len(rates)), random.poisson(rates * SPAN))
    places = task.points[points] + random.uniform(-0.49, 0.49, (len(points), 2)) * task.spacing
    return Log("events", random.uniform(0, SPAN, len(points)), places), rates


@pytest.mark.parametrize("count", mostly_long([200, 5000, 50_000], 5000))
@pytest.mark.parametrize("field", mostly_long(["smooth", "zones", "rough"], "smooth"))
def test_from_events_the_cautious_rate_is_high_enough_at_95_percent_of_points(field, count):
    shape = {
        "smooth": TRUE.production,
        "zones": np.where((np.abs(TRUE.points - 300) < 100).all(axis=1), 10.0, 1.0),
        "rough": np.random.default_rng(0).lognormal(0, 0.7, len(TRUE.points)),
    }[field]
    above, totals = [], []
    for seed in range(10):
        log, rates = events_of(TRUE, shape, count, seed)
        estimate = learn(GUESS, log).estimate
        above.append((estimate.cautious > rates).mean())
        alone = gamma.ppf(0.99, np.random.default_rng(seed).poisson(rates * SPAN) + 1) / SPAN
        totals.append([estimate.rate.sum() / rates.sum(), estimate.cautious.sum() / alone.sum()])
    assert np.mean(above) >= 0.95
    rate, cautious = np.mean(totals, axis=0)
    assert rate == pytest.approx(1, abs=0.1)
    assert cautious < (1.1 if field == "rough" else 1)  # of the bounds from each point's own count


def test_events_are_scaled_by_their_size_and_their_counts():
    log, _ = events_of(TRUE, TRUE.production, 20_000, 0)
    plain = learn(GUESS, log).estimate.rate.sum()
    sized = learn(replace(GUESS, learning=Learning(event_size=3)), log).estimate.rate.sum()
    counted = learn(GUESS, replace(log, counts=np.full(len(log.times), 2.0))).estimate.rate.sum()
    assert (sized, counted) == pytest.approx((3 * plain, 2 * plain), rel=0.02)
