"""How routes are designed for the robots whose `path` is auto."""

from __future__ import annotations

from dataclasses import dataclass

from persist_ros.model.settings.options import check_options, option


@dataclass(frozen=True)
class Design:
    """The settings of the search. On one computer, the same settings give the same routes."""

    effort: float = option(
        1.0, "Multiplies the number of steps that the search takes.", between=(0.0, 1000.0)
    )
    seed: int = option(0, "Another seed gives other routes.", between=(0, 2**31 - 1))
    time_limit: float = option(
        600.0, "Seconds after which the search is cut short, with a warning.", between=(0.0, 1e6)
    )

    def __post_init__(self) -> None:
        check_options(self, "design")
