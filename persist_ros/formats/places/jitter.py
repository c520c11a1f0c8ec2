"""Taking the noise and the pauses out of a route that was recorded by driving it.

A robot would try to follow every wobble. A route that was drawn or computed must stay exactly as
it is, however intricate, so each step first looks for what only a recording has.
"""

from __future__ import annotations

import math

import numpy as np

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.path import wrap_angle

_FEWEST = 24  # vertices; with fewer, noise cannot be told from shape
_FINE = 1 / 20  # a recording's steps and wobbles are under this share of its extent

# Noise bends a line about as much over four samples as over one. A drawn line bends 3 to 16 times
# as much, and a regular zigzag not at all over some number of samples.
_LAGS = (1, 2, 3, 4)
_NOISE_GROWTH = (0.6, 2.3)
_MEDIAN_BEND = math.sqrt(6 * 2 * math.log(2))  # of white noise with a σ of 1 on both axes
_HARMLESS = 0.02  # a bend of this share of a step is about a degree
# In σ: samples this near are averaged, a mean moves so far, and a leg may stray so far from them.
_CLUSTER, _SHIFT, _STRAY = 4, 2, 3
_CHAMFER = 25  # in σ: the longest leg that averaging makes of a corner
# Rounding shows in the shares of samples that are new, of sharp turns, and of legs of one digit.
_DISTINCT, _JAGGED, _ALIKE = 0.75, 0.005, 0.25

_COARSER = 3  # pauses can be told in steps so many times as long as noise can
_STEADY = math.radians(25)  # the usual turn of a vehicle from one sample to the next, at most
_REVERSAL = math.radians(120)
_CREEP = 0.5  # a leg under this share of the usual one is the robot standing, or nearly
_KNOT = 4  # the widest pause, in usual legs
_SPIKE = 6  # a sample so many usual legs from both its neighbours is a glitch
_OVERRUN = 0.1  # the share of the lap by which a recording may run past its start


def remove_jitter(vertices: Floats) -> Floats:
    """(k, 2) the route without its noise and pauses; `vertices` itself if it has none."""
    moving = vertices[np.concatenate([[True], np.diff(vertices, axis=0).any(axis=1)])]
    if len(moving) < _FEWEST:
        return vertices
    fine = _FINE * float(np.hypot(*np.ptp(moving, axis=0)))
    noise = _noise(moving) or _rounding(moving, len(vertices), fine)
    if 0 < noise < fine / 2 and np.median(_legs(moving)) < fine:
        cleaned = _without_noise(_without_spikes(moving), noise)
    elif _is_steady(moving, _COARSER * fine) and len(untied := _untie(moving)) < len(moving):
        cleaned = _simplify(_end_at_start(untied, 0.0), _HARMLESS * _usual_leg(moving))
    else:
        return vertices
    return cleaned if len(cleaned) > 1 else vertices


def _legs(points: Floats) -> Floats:
    return np.hypot(*np.diff(points, axis=0).T)


def _usual_leg(points: Floats) -> float:
    """The length of the legs over which the way is made, however many samples the pauses have."""
    legs, stride = _legs(points), 8
    if len(points) <= stride:
        return float(np.median(legs))
    progress = np.sort(np.hypot(*(points[stride:] - points[:-stride]).T)) / stride
    middle = progress[np.searchsorted(np.cumsum(progress), progress.sum() / 2)]
    return float(min(middle, np.quantile(legs, 0.9)))  # a few long jumps are not the usual


def _turns(points: Floats) -> Floats:
    """The size of the turn at each vertex but the first and last."""
    steps = np.diff(points, axis=0)
    return np.abs(wrap_angle(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))))


def _is_steady(points: Floats, fine: float) -> bool:
    """Whether the way is made in small steps that mostly keep their direction."""
    usual = _usual_leg(points)
    under_way = _turns(points)[_legs(points)[1:] > _CREEP * usual]
    return usual < fine and len(under_way) > 0 and bool(np.median(under_way) < _STEADY)


def _noise(points: Floats) -> float:
    """The σ of the noise on each axis, in metres; 0 if the bends are not those of noise."""
    bends = np.array(
        [
            np.median(np.hypot(*(points[: -2 * k] - 2 * points[k:-k] + points[2 * k :]).T))
            for k in _LAGS
        ]
    )
    if not bends[0] > _HARMLESS * np.median(_legs(points)):
        return 0.0
    growth = bends / bends[0]
    if growth.min() < _NOISE_GROWTH[0] or growth.max() > _NOISE_GROWTH[1]:
        return 0.0
    return float(bends[0] * growth.max() ** 2 / _MEDIAN_BEND)  # noise that wanders goes on growing


def _rounding(points: Floats, samples: int, fine: float) -> float:
    """The σ of coordinates with too few digits: they repeat, and then step aside or back."""
    digit = float(np.median(_legs(points)))
    repeats = len(points) < _DISTINCT * samples
    jagged = np.mean(_turns(points) > _STEADY) > _JAGGED
    alike = np.mean(np.abs(_legs(points) / digit - 1) < 1e-3) > _ALIKE
    return digit / 2 if repeats and jagged and alike and digit < fine / 4 else 0.0


def _without_spikes(points: Floats) -> Floats:
    legs, across = _legs(points), np.hypot(*(points[2:] - points[:-2]).T)
    usual = max(float(np.median(legs)), _usual_leg(points))
    spikes = np.minimum(legs[:-1], legs[1:]) > _SPIKE * np.maximum(usual, across / 2)
    return points[np.concatenate([[True], ~spikes, [True]])]


def _without_noise(points: Floats, noise: float) -> Floats:
    radius = _CLUSTER * noise
    means, counts = _average(points, radius)
    # Draw each mean towards its neighbours, by no more than noise explains: corners stay.
    weights = np.convolve(counts, [1, 2, 1])[1:-1]
    blended = np.column_stack([np.convolve(axis * counts, [1, 2, 1])[1:-1] for axis in means.T])
    shifts = blended / weights[:, None] - means
    means += shifts * (_SHIFT * noise / np.maximum(np.hypot(*shifts.T), _SHIFT * noise))[:, None]
    corners = _simplify(_end_at_start(_untie(means), radius), _STRAY * noise)
    return _sharpen(corners, noise)


def _sharpen(points: Floats, noise: float) -> Floats:
    """Give back the corners that averaging cut, and merge vertices that noise alone parts."""
    ring = (points @ [1, 1j]).tolist()
    index = 0
    while index < len(ring) and len(ring) > 3:
        before, start, end, after = (ring[(index + i) % len(ring)] for i in range(-2, 2))
        entry, leg, onward = start - before, end - start, after - end
        sine = (entry.conjugate() * onward).imag
        corner = None
        cross = abs(sine) > abs(entry * onward) / 2  # at 30° or more
        if cross and abs(leg) < _CHAMFER * noise < min(abs(entry), abs(onward)):
            corner = start + entry * (leg.conjugate() * onward).imag / sine
            corner = corner if abs(corner - start) < _CHAMFER * noise else None
        if corner is None and abs(leg) < 2 * _CLUSTER * noise:
            corner = (start + end) / 2
        if corner is None:
            index += 1
        else:
            ring[index] = corner
            del ring[index - 1]
    return np.column_stack([np.real(ring), np.imag(ring)])


def _average(points: Floats, radius: float) -> tuple[Floats, Floats]:
    """The mean of each run of samples that stay within `radius` of that mean, and its size."""
    means: list[complex] = []
    counts: list[float] = []
    for point in (points @ [1, 1j]).tolist():
        if means and abs(point - means[-1]) <= radius:
            counts[-1] += 1
            means[-1] += (point - means[-1]) / counts[-1]
        else:
            means.append(point)
            counts.append(1)
    return np.column_stack([np.real(means), np.imag(means)]), np.array(counts)


def _untie(points: Floats) -> Floats:
    """One vertex for each knot: a run of short legs that turns back on itself again and again."""
    if len(points) < 4:
        return points
    usual = _usual_leg(points)
    short, reverses = _legs(points) < _CREEP * usual, _turns(points) > _REVERSAL
    bounds = np.flatnonzero(np.diff(np.concatenate([[0], short, [0]]))).reshape(-1, 2)
    parts, done = [], 0
    for first, last in bounds.tolist():
        around = max(first - 1, 0)
        turns = np.flatnonzero(reverses[around:last]) + around + 1
        if len(turns) < 2 or not reverses[first : last - 1].any():
            continue
        run, knot = points[first : last + 1], points[turns[0] : turns[-1] + 1]
        if np.ptp(knot, axis=0).max() > _KNOT * usual:  # slow and unsteady, but on its way
            untied = _average(run, _CREEP * usual)[0]
        else:
            centre = np.median(knot, axis=0)
            away = np.hypot(*(run - centre).T) > max(np.hypot(*(knot - centre).T).max(), usual / 2)
            before = np.arange(first, last + 1) < turns[0]
            untied = np.vstack([run[away & before], centre, run[away & ~before]])
        parts += [points[done:first], untied]
        done = last + 1
    return np.concatenate([*parts, points[done:]])


def _end_at_start(points: Floats, tolerance: float) -> Floats:
    """Cut off what runs on past the start, which closing the route would drive backwards."""
    arcs = np.concatenate([[0.0], np.cumsum(_legs(points))])
    tail = int(np.searchsorted(arcs, (1 - _OVERRUN) * arcs[-1]))
    gaps = np.hypot(*(points[tail:] - points[0]).T)
    if len(points) < 4 or gaps.min() > 2 * tolerance + _usual_leg(points):
        return points
    return points[: tail + int(gaps.argmin())]


def _simplify(points: Floats, tolerance: float) -> Floats:
    """Douglas and Peucker's thinning, which also keeps the turns of a way driven to and fro."""
    places = points @ [1, 1j]
    kept: Bools = np.zeros(len(points), dtype=bool)
    kept[[0, -1]] = True
    spans = [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        chord = places[last] - places[first]
        turned = (places[first : last + 1] - places[first]) * np.exp(-1j * np.angle(chord))
        ahead = np.minimum.accumulate(turned.real[::-1])[::-1]
        errors = np.maximum(np.abs(turned.imag), (turned.real - ahead) / 2)[1:-1]
        behind = -turned.real[1:-1]
        errors = np.maximum(errors, behind)
        if len(errors) and errors.max() > tolerance:
            middle = first + 1 + int(errors.argmax())
            kept[middle] = True
            spans += [(first, middle), (middle, last)]
    return points[kept]
