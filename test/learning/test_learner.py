"""The live learner, fed the survey's readings by sensors that fail in many ways."""

import pickle

import numpy as np
import pytest

from persist_ros.formats import learned
from persist_ros.learning.learner import Learner
from persist_ros.model.errors import InputError
from test.learning.survey import GUESS, STEP, TRUE, assert_learned, flight, log_of, mostly_long
from test.tasks import SQUARE, simple_task

LAP = 351.0  # of the plan for the flat guess
FAULTS = ("none", "wild", "late and repeated", "stuck at 7", "stuck at 0", "frozen", "outages")


def messages(every=8):
    """The time, places and levels of each message, with 10 % of noise."""
    random, (places, levels, covered) = np.random.default_rng(0), flight()
    for step in range(0, len(levels), every):
        noise = random.normal(1, 0.1, covered[step].sum())
        yield step * STEP, places[covered[step]], levels[step, covered[step]] * noise


def fed(stream, learner=None):
    learner, due = learner or Learner(GUESS, LAP), 0.0
    for time, places, levels in stream:
        learner.read(0, time, places, levels)
        if due <= time < np.inf:
            learner.update(time)
            due = time + LAP / 2
    return learner


def spoiled(fault):
    random, last = np.random.default_rng(1), None
    for time, places, levels in messages():
        broken = time > 3 * LAP
        if fault == "wild":
            for value in (np.nan, np.inf, -50.0, 1e4, 1e200):
                levels[random.random(len(levels)) < 0.004] = value
            places[random.random(len(levels)) < 0.01] = random.choice([np.nan, 1e300, 1e5])
        elif fault == "late and repeated" and last:
            yield last
            yield time, places, levels
            yield last[0] - 100, last[1], 5 * last[2]
        elif broken and fault in ("stuck at 7", "stuck at 0"):
            levels[:] = int(fault[-1])
        elif broken and fault == "frozen":
            _, places, levels = last
        elif fault == "offset":
            levels += random.normal(1.5, 0.1, len(levels))
        elif fault == "outages" and time % 500 > 380:
            continue
        last = time, places, levels
        yield last


@pytest.mark.parametrize("fault", mostly_long(FAULTS, "wild", "stuck at 0"))
def test_a_faulty_sensor_does_not_poison_the_estimate(fault):
    learner = fed(spoiled(fault))
    estimate = learner.estimate
    assert_learned(estimate)
    assert (np.abs(estimate.rate - TRUE.production) < 0.15)[estimate.seen].all()
    assert learner.sensors[0].stuck == (fault.startswith("stuck") or fault == "frozen")


@pytest.mark.long
def test_a_sensor_may_read_on_arrival_and_on_leaving_only():
    log = log_of("on arrival and on leaving", 0.1)
    order = np.argsort(log.times, kind="stable")
    batches = np.split(order, np.flatnonzero(np.diff(log.times[order])) + 1)
    stream = ((log.times[rows[0]], log.places[rows], log.levels[rows]) for rows in batches)
    estimate = fed(stream).estimate
    quiet = estimate.seen & (TRUE.production < 0.15)  # which the first plan does clear
    assert np.median((estimate.rate / TRUE.production)[quiet]) == pytest.approx(1, abs=0.05)


def circling(learner, laps, start=0.0, rate=0.1):
    """Four points, each read for four seconds of a 20 s lap."""
    random = np.random.default_rng(0)
    for lap, point, second in np.ndindex(laps, 4, 4):
        level = max(rate * 16 - (second + 0.5) * (1 - rate), 0) * random.normal(1, 0.1)
        time = start + 20 * lap + 5 * point + second
        learner.read(0, time, np.array([SQUARE[point]], float), np.array([level]))
        if second == 3 and point % 2:
            learner.update(time)
    return learner


@pytest.mark.long
def test_an_offset_in_the_readings_is_not_taken_for_a_backlog():
    assert (fed(spoiled("offset")).estimate.rate < TRUE.production + 0.15).all()


def test_a_field_that_starts_clear_is_not_taken_for_a_stuck_sensor():
    learner = Learner(simple_task(SQUARE, SQUARE, 0.5), 20.0)
    for time, place in enumerate(SQUARE):
        learner.read(0, time, np.array([place], float), np.zeros(1))
    assert not learner.sensors[0].stuck


def test_memory_does_not_grow_with_time():
    learner = circling(Learner(simple_task(SQUARE, SQUARE), 20.0), 12)
    early = len(pickle.dumps(learner))
    assert len(pickle.dumps(circling(learner, 24, start=240))) <= early + 100
    assert learner.estimate.rate == pytest.approx(0.1, rel=0.1)


def test_learning_goes_on_when_the_clock_is_set_back():
    learner = circling(Learner(simple_task(SQUARE, SQUARE), 20.0), 6, start=1e6)
    assert circling(learner, 12, rate=0.2).estimate.rate == pytest.approx(0.2, rel=0.1)


@pytest.mark.long
def test_events_give_the_rate_and_one_burst_does_not():
    learner, random = Learner(simple_task(SQUARE, SQUARE, 0.2), 20.0), np.random.default_rng(0)
    rates = np.array([0.5, 0.1, 0.1, 0.02])
    for time in range(0, 2000, 10):
        counts = random.poisson(10 * rates) + (time == 1950) * np.array([0, 0, 0, 5000])
        learner.count(np.repeat(SQUARE, counts, axis=0).astype(float))
        learner.update(time)
    assert learner.estimate.rate == pytest.approx(rates, rel=0.2, abs=0.01)
    assert (learner.estimate.cautious > rates).all()


def test_what_was_learned_survives_in_a_file(tmp_path):
    task, file = simple_task(SQUARE, SQUARE), tmp_path / "state.npz"
    before, after = circling(Learner(task, 20.0), 10), Learner(task, 20.0)
    learned.save_evidence(file, task.points, before.evidence)
    after.recall(learned.load_evidence(file, task.points, after.shape))
    assert after.estimate.cautious == pytest.approx(before.estimate.cautious, rel=0.01)
    assert after.estimate.seen.all() and [file] == list(tmp_path.iterdir())


@pytest.mark.parametrize("fault", ["cut short", "text", "other points", "newer", "not a number"])
def test_a_state_file_that_does_not_fit_is_refused(fault, tmp_path, monkeypatch):
    task, file = simple_task(SQUARE, SQUARE), tmp_path / "state.npz"
    learner = circling(Learner(task, 20.0), 3)
    evidence = {"readings": learner.evidence["readings"] * (np.nan if "number" in fault else 1)}
    with monkeypatch.context() as patch:
        patch.setattr(learned, "VERSION", 1 + (fault == "newer"))
        learned.save_evidence(file, task.points + (fault == "other points"), evidence)
    content = {"cut short": file.read_bytes()[:500], "text": b"x,y\n"}
    file.write_bytes(content.get(fault, file.read_bytes()))
    words = {"other points": "other points", "newer": "version 2"}.get(fault, "damaged")
    with pytest.raises(InputError, match=f"{words}.*learn afresh"):
        learned.load_evidence(file, task.points, learner.shape)
