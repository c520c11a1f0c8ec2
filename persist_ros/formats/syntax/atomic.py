"""Writing a file so that readers see the old content or the new, and never a part."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from persist_ros.model.errors import InputError


def check_absent(file: str | Path) -> None:
    """Refuse a name that is taken, or that is in no folder."""
    if not os.path.isdir(Path(file).parent):
        raise InputError(str(file), "is in a folder that does not exist", "Make the folder first.")
    if os.path.lexists(file):
        raise InputError(str(file), "exists already", "Choose another name, or move it away.")


def write_atomically(file: str | Path, data: bytes | str, overwrite: bool = True) -> None:
    """Write `data` (text as UTF-8), keeping the permissions of a file that it replaces.

    A symbolic link is followed. A device or pipe, such as /dev/stdout, is written to in place.
    """
    content = data.encode(errors="replace") if isinstance(data, str) else data
    if not overwrite:
        check_absent(file)
    try:
        if os.path.exists(file) and not os.path.isfile(file):
            Path(file).write_bytes(content)
        else:
            _replace(Path(os.path.realpath(file)), content, overwrite)
    except OSError as error:
        raise InputError(
            str(file),
            f"cannot be written ({error.strerror})",
            "Name a file in a folder that exists, that you may write to and that has room.",
        ) from None


def _replace(target: Path, content: bytes, overwrite: bool) -> None:
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if not overwrite:
            target.touch(exist_ok=False)  # claims the name, even where there are no hard links
        elif target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
