"""How a result is measured and shown."""

from __future__ import annotations

import multiprocessing
import time
import timeit
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    """A case, its processor time, and a `figure` in `unit` with its target."""

    case: str
    seconds: float | None
    figure: float | None = None
    unit: str = ""
    least: float | None = None
    most: float | None = None

    def __str__(self) -> str:
        spent = "" if self.seconds is None else f"{self.seconds:.3g} s"
        if self.seconds is not None and self.seconds < 1e-3:
            spent = f"{1e6 * self.seconds:.3g} µs"
        if self.figure is None:
            return f"| {self.case} | {spent} | | |"
        if self.least is not None:
            target, met = f"≥ {self.least:g}", self.figure >= self.least
        else:
            target, met = f"≤ {self.most:g}", self.most is not None and self.figure <= self.most
        verdict = target if met else f"{target}, **missed**"
        return f"| {self.case} | {spent} | {self.figure:.3g} {self.unit} | {verdict} |"


def best_time(work: Callable[[], object], repeats: int) -> float:
    """The least processor time, over all threads, of several runs."""
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats))


def gigabytes(work: Callable[..., object], *arguments: object) -> float:
    """The peak resident size of a fresh process that does `work`."""
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        return fresh.apply(_peak_size, (work, *arguments))


def _peak_size(work: Callable[..., object], *arguments: object) -> float:
    work(*arguments)
    with open("/proc/self/status") as status:  # getrusage would count the parent's peak too
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1e6
