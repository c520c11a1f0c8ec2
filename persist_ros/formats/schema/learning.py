"""The schema of a scenario's `learning` and `truth`."""

from __future__ import annotations

from persist_ros.formats.schema.field import RATES
from persist_ros.formats.schema.forms import POSITIVE, key, list_of, mapping, options
from persist_ros.model.learning import Learning, Sensor

LEARNING = options(Learning)

_CHANGE = mapping(
    "at", "production",
    at=key(POSITIVE, "Seconds from the start of the simulation."),
    production=key(RATES, "The true rates from then on, in the forms of `field.production`."),
)  # fmt: skip
TRUTH = mapping(
    production=key(RATES, "The true rates at first; `field.production` if unset."),
    changes=key(list_of(_CHANGE, 0, 100), "Later rates, in the order of time."),
    sensor=key(options(Sensor), "What simulated robots report."),
)
