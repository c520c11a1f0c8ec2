"""Speed planning and control for persistent sweeping and monitoring.

The names below are the public Python interface. Each is imported on first use, so that a
controller node does not wait for the solver to load.
"""

from __future__ import annotations

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

# When the source runs from a checkout, the generated `msg` package lives in the install.
__path__ = extend_path(__path__, __name__)

if TYPE_CHECKING:
    from persist_ros.formats.plans.file import load_plan, save_plan
    from persist_ros.formats.scenario.loader import load_task
    from persist_ros.model.errors import InfeasibleError, InputError, PersistError
    from persist_ros.planning.analysis.evaluation import evaluate, steady_state
    from persist_ros.routing.planner import plan
    from persist_ros.sim.closed_loop import simulate

__all__ = [
    "InfeasibleError",
    "InputError",
    "PersistError",
    "evaluate",
    "load_plan",
    "load_task",
    "plan",
    "save_plan",
    "simulate",
    "steady_state",
]

_HOMES = {
    "formats.plans.file": ("load_plan", "save_plan"),
    "formats.scenario.loader": ("load_task",),
    "model.errors": ("InfeasibleError", "InputError", "PersistError"),
    "planning.analysis.evaluation": ("evaluate", "steady_state"),
    "routing.planner": ("plan",),
    "sim.closed_loop": ("simulate",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
