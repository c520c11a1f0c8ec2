"""The exceptions that persist_ros raises on purpose."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from persist_ros.model.diagnosis import Diagnosis


class PersistError(Exception):
    """Base class. The message is complete and fit to show to a user.

    `warnings` holds what was noticed before the error, and may explain it.
    """

    warnings: tuple[str, ...] = ()


class InputError(PersistError, ValueError):
    """A file, key or argument is wrong: `where` it is, the `problem` and the `remedy`."""

    def __init__(self, where: str, problem: str, remedy: str) -> None:
        super().__init__(where, problem, remedy)
        self.where = where
        self.problem = problem
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.where}: {self.problem}. {self.remedy}"


class InfeasibleError(PersistError):
    """No plan keeps the field bounded, or none was found; `diagnosis` says which and why."""

    def __init__(self, diagnosis: Diagnosis) -> None:
        super().__init__(diagnosis)
        self.diagnosis = diagnosis

    def __str__(self) -> str:
        return self.diagnosis.explain()


class SolverError(PersistError):
    """The LP solver gave up for numerical reasons."""


@contextmanager
def explained_by(warnings: Iterable[str]) -> Iterator[None]:
    """Attach `warnings`, as they stand by then, to an error that is raised within."""
    try:
        yield
    except PersistError as error:
        error.warnings = tuple(dict.fromkeys((*warnings, *error.warnings)))
        raise
