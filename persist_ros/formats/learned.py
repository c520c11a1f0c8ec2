"""The file in which the learner keeps its evidence: a NumPy archive, with a version."""

from __future__ import annotations

import hashlib
import io
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from persist_ros.formats.syntax.atomic import write_atomically
from persist_ros.model.arrays import Floats
from persist_ros.model.errors import InputError

VERSION = 1
_FORMAT = "persist_ros learned rates"
_AFRESH = "Move it away to learn afresh, or name another file in `learning.state`."


def fingerprint(points: Floats) -> str:
    """A short text that differs between fields, to a millimetre."""
    return hashlib.sha256(np.rint(points * 1e3).astype("<i8").tobytes()).hexdigest()[:12]


def save_evidence(file: Path, points: Floats, evidence: Mapping[str, Floats]) -> None:
    """Replace `file` atomically with the `evidence` about `points`."""
    content = io.BytesIO()
    header = {"format": _FORMAT, "version": VERSION, "field": fingerprint(points)}
    np.savez(content, **{name: np.asarray(v) for name, v in {**header, **evidence}.items()})  # type: ignore[arg-type]
    write_atomically(file, content.getvalue())


def load_evidence(file: Path, points: Floats, shape: tuple[int, ...]) -> dict[str, Floats]:
    """The arrays in `file`, which must be about `points` and each of that `shape`."""
    try:
        with zipfile.ZipFile(file), np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        kind, version, field = (arrays.pop(key).item() for key in ("format", "version", "field"))
    except OSError as error:
        raise InputError(str(file), f"cannot be read ({error.strerror})", _AFRESH) from None
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError):
        kind = None
    if kind != _FORMAT:
        raise InputError(str(file), "is damaged, or holds no learned rates", _AFRESH)
    if version != VERSION:
        raise InputError(
            str(file),
            f"is of version {version}, not {VERSION}",
            f"Update persist_ros. Or: {_AFRESH}",
        )
    if field != fingerprint(points):
        raise InputError(str(file), "was learned at other points than the scenario's", _AFRESH)
    for values in arrays.values():
        if values.shape != shape or values.dtype.kind != "f" or not np.isfinite(values).all():
            raise InputError(str(file), "is damaged", _AFRESH)
    return arrays
