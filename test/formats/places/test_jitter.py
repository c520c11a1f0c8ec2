import numpy as np
import pytest
from scipy.signal import lfilter

from persist_ros.formats.places.jitter import remove_jitter
from persist_ros.model.path import Path

ANGLES = np.linspace(0, 2 * np.pi, 400, endpoint=False)
ROUTES = {
    "rectangle": Path([[0, 0], [12, 0], [12, 8], [0, 8]]),
    "circle": Path(6 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])),
    "to and fro": Path([[0, 0], [10, 0], [6, 0], [14, 0], [14, 6], [14, 0]]),
}
# Metres a sample, the σ of the noise, how much of it carries over, and the laps driven.
LOGGERS = {
    "slow and noisy": (0.005, 0.01, 0, 1),
    "fast and noisy": (0.1, 0.02, 0, 1),
    "filtered": (0.02, 0.02, 0.8, 1),
    "steady but for pauses": (0.1, 0.0005, 0, 1),
    "past the start": (0.02, 0.01, 0, 1.03),
}


def record(route, step, noise, memory, laps):
    arcs = np.arange(0, laps * route.length, step)
    pauses = np.repeat([0, 5, 12], 60)
    arcs = np.sort(np.concatenate([arcs, pauses]))
    white = np.random.default_rng(1).normal(0, noise, (len(arcs), 2))
    return route.position_at(arcs) + lfilter([np.sqrt(1 - memory**2)], [1, -memory], white, axis=0)


@pytest.mark.parametrize("logger", LOGGERS.values(), ids=LOGGERS)
@pytest.mark.parametrize("route", ROUTES.values(), ids=ROUTES)
def test_a_recording_becomes_the_route_that_was_driven(route, logger):
    cleaned = Path(remove_jitter(record(route, *logger)))
    assert cleaned.length == pytest.approx(route.length, abs=60 * logger[1])
    assert np.abs(cleaned.turns).sum() < 1.1 * np.abs(route.turns).sum()
    strays = [cleaned.project(*place)[1].min() for place in route.position_at(np.arange(0, 40))]
    assert max(strays) < 10 * logger[1]


def test_a_glitch_of_one_sample_is_removed():
    recording = record(ROUTES["rectangle"], *LOGGERS["fast and noisy"])
    recording[300] += 2
    assert Path(remove_jitter(recording)).length == pytest.approx(40, rel=0.01)


def test_the_steps_of_coordinates_with_few_digits_are_removed():
    cleaned = Path(remove_jitter(record(ROUTES["circle"], 0.004, 0.001, 0, 1).round(2)))
    assert cleaned.length == pytest.approx(ROUTES["circle"].length, rel=0.002)
    assert np.abs(cleaned.turns).max() < 0.2


def tour(count):
    """A greedy tour of random places, as tangled as a computed route gets."""
    places = np.random.default_rng(0).uniform(0, 100, (count, 2)) @ [1, 1j]
    for i in range(1, count):
        nearest = i + np.abs(places[i:] - places[i - 1]).argmin()
        places[[i, nearest]] = places[[nearest, i]]
    return np.column_stack([places.real, places.imag])


def lanes(step):
    xs = np.arange(0, 30.1, step)
    return np.array([[x, 0.2 * lane] for lane in range(60) for x in xs[:: (-1) ** lane]])


DRAWN = {
    "circle": ROUTES["circle"].vertices,
    "rounded circle": ROUTES["circle"].vertices.round(4),
    "lanes": lanes(30),
    "sampled lanes": lanes(1),
    "sawtooth": np.array([[0.1 * i, 0.5 * (i % 2)] for i in range(400)]),
    "comb": np.array([[i // 3, 0.3 * (i % 3 == 1)] for i in range(300)]),
    "stairs": np.array([[(i + 1) // 2, i // 2] for i in range(300)], dtype=float),
    "scattered": np.random.default_rng(0).uniform(0, 100, (200, 2)),
    "tour": tour(300),
    "long tour": tour(3000),
}


@pytest.mark.parametrize("vertices", DRAWN.values(), ids=DRAWN)
def test_a_route_that_was_drawn_or_computed_is_untouched(vertices):
    assert remove_jitter(vertices) is vertices
