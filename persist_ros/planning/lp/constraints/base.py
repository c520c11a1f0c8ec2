"""What the program asks of a constraint."""

from __future__ import annotations

from typing import Any, NamedTuple, Protocol

from persist_ros.planning.lp.layout import Layout


class Rows(NamedTuple):
    """Sparse rows with `shared`·(x, f) + `own`·w ≤ 0, or = 0 if they are `equal`.

    x and f are the variables of `Layout`, and w are free variables that only these rows use. A
    constant term is written as a multiple of the robot's f, so that the rows mean the same in
    either form of the program.
    """

    shared: Any
    own: Any = None
    equal: bool = False


class Constraint(Protocol):
    """A condition on the cell times that can be written as linear rows."""

    def rows(self, layout: Layout) -> list[Rows]:
        """The rows; none if the condition does not apply."""
