"""How rates are learned, what has been learned, and the true rates that simulators hold."""

from __future__ import annotations

from dataclasses import dataclass

from persist_ros.model.arrays import Bools, Floats
from persist_ros.model.settings.options import check_options, option


@dataclass(frozen=True)
class Learning:
    """A scenario's `learning` section."""

    caution: float = option(
        2.5, "The standard errors added to the estimate, for planning.", between=(0.0, 10.0)
    )
    gain: float = option(
        0.05, "The share by which a new plan must lower the peak to replace a safe one.",
        between=(0.001, 1.0),
    )  # fmt: skip
    memory: float = option(
        0.0, "Seconds after which evidence counts half; 0 chooses for you.", between=(0.0, 1e12)
    )
    event_size: float = option(1.0, "The field units that one event adds.", between=(1e-12, 1e12))
    reroute: bool = option(False, "Let a replan design each `path: auto` anew.")
    state: str = option("", "The file that keeps what was learned, relative to the scenario.")

    def __post_init__(self) -> None:
        check_options(self, "learning")


@dataclass(frozen=True)
class Sensor:
    """How simulated robots sense the field under their footprints."""

    noise: float = option(
        0.1, "The standard deviation of a reading, as a share of the level.", between=(0.0, 10.0)
    )
    rate: float = option(1.0, "Readings of each point a second.", between=(1e-3, 100.0))
    reports: str = option(
        "levels", "Readings of the level, or events found.", choices=("levels", "events")
    )
    seed: int = option(0, "The seed of the noise and the events.", between=(0, 2**32 - 1))

    def __post_init__(self) -> None:
        check_options(self, "truth.sensor")


@dataclass(frozen=True, eq=False)
class Truth:
    """The simulators' rates: `rates[k]` (m,) from `times[k]` seconds on, the first from 0."""

    times: tuple[float, ...]
    rates: tuple[Floats, ...]
    sensor: Sensor = Sensor()

    def at(self, time: float) -> Floats:
        """(m,) the production at `time`."""
        return self.rates[sum(start <= time for start in self.times[1:])]


@dataclass(frozen=True, eq=False)
class Estimate:
    """What is known of the production at each point; the arrays are (m,).

    `error` is the standard error of `rate`, and `cautious` the figure to plan with. Where a point
    has not been `seen`, they rest on its neighbours or on the scenario's guess.
    """

    rate: Floats
    error: Floats
    cautious: Floats
    seen: Bools


@dataclass(frozen=True, eq=False)
class Log:
    """Rows in any order from the file `source`: `times` (k,) in seconds, `places` (k, 2) in metres.

    `levels` (k,) is None for a log of events, whose rows each stand for `counts` (k,), or for one.
    """

    source: str
    times: Floats
    places: Floats
    levels: Floats | None = None
    counts: Floats | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
