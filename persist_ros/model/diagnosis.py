"""Why a task has no plan, and what would give it one."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Conflict:
    """One of the few points that cannot all be served.

    `index` counts into the task's points; `weight` is its part in the conflict, from 0 to 1.
    """

    index: int
    x: float
    y: float
    production: float
    weight: float


@dataclass(frozen=True)
class Remedy:
    """A change that makes the task feasible.

    `kind` is `production`, `consumption` or `min_speed`: multiply that quantity by `factor`,
    everywhere and for every robot.
    """

    kind: str
    factor: float
    text: str


@dataclass(frozen=True)
class Diagnosis:
    """The verdict on a task without a plan.

    `proven` is false when a local search found nothing, so that a plan may still exist.
    `sustainable_share` is the largest share of the production that can be kept bounded.
    """

    reason: str
    proven: bool
    sustainable_share: float
    conflicts: tuple[Conflict, ...] = ()
    remedies: tuple[Remedy, ...] = ()

    def explain(self) -> str:
        """Put the diagnosis into a few lines of text."""
        lines = [self.reason]
        lines += [
            f"  point {c.index} at ({c.x:.7g}, {c.y:.7g}), production {c.production:.4g}"
            for c in self.conflicts
        ]
        if self.remedies:
            lines.append("Any one of these would be enough:")
            lines += [f"  {remedy.text}" for remedy in self.remedies]
        return "\n".join(lines)
