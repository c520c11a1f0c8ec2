"""Reading a file and decoding its text, however it was saved."""

from __future__ import annotations

import codecs
import contextlib
import difflib
import re
import stat
from collections.abc import Iterable
from pathlib import Path

from persist_ros.formats.syntax import caps
from persist_ros.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,200}?encoding\s*=\s*[\"']([\w.-]{1,40})[\"']")


def at_line(file: Path, line: int) -> str:
    """The `where` of an error on a line, counted from 1."""
    return f"{file}, line {line}"


def quote(value: object) -> str:
    """A user's value, short and printable, for a message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggest(word: str, known: Iterable[str], otherwise: str) -> str:
    """A remedy: the known word that `word` resembles, if there is one."""
    by_fold = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word[:100].casefold(), by_fold, n=1)
    return f"Did you mean {by_fold[close[0]]!r}?" if close else otherwise


def check_size(file: Path, size: int, cap: int) -> None:
    """Refuse a file of more than `cap` bytes."""
    if size > cap:
        raise InputError(
            str(file),
            f"is larger than the limit of {cap // caps.MEGABYTE} MB for its kind",
            "Split it or thin it out; CSV may be the largest.",
        )


def check_count(where: object, count: float, cap: int, things: str, remedy: str) -> None:
    """Refuse more than `cap` of some `things`."""
    if count > cap:
        raise InputError(str(where), f"has more than the limit of {cap:,} {things}", remedy)


def check_file(file: Path) -> int:
    """The size of a regular file, refusing anything else."""
    try:
        status = file.stat()
    except FileNotFoundError:
        raise InputError(str(file), "does not exist", _find_similar(file)) from None
    except (OSError, ValueError) as error:
        raise _unreadable(file, error) from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(str(file), "is a folder or a device", "Name a file.")
    return status.st_size


def read_bytes(file: Path, cap: int = caps.FILE_BYTES) -> bytes:
    """The content of a regular file of at most `cap` bytes."""
    check_size(file, check_file(file), cap)
    try:
        return file.read_bytes()
    except OSError as error:
        raise _unreadable(file, error) from None


def _unreadable(file: Path, error: Exception) -> InputError:
    reason = getattr(error, "strerror", error)
    return InputError(str(file), f"cannot be read ({reason})", "Check its name and permissions.")


def _find_similar(file: Path) -> str:
    try:
        neighbours = [path.name for path in file.parent.iterdir() if path.name != file.name]
    except OSError:
        neighbours = []
    return suggest(file.name, neighbours, "Check the name and the folder.")


def read_text(file: Path, cap: int = caps.FILE_BYTES) -> str:
    """The text of a file, as `decode` gives it."""
    return decode(read_bytes(file, cap), file)


def decode(data: bytes, file: Path) -> str:
    """Text with plain newlines and no byte-order mark.

    A byte that makes no sense becomes U+FFFD, which can spoil a name but never passes as a number.
    """
    *likely, last = _encodings(data)
    for encoding in likely:
        with contextlib.suppress(ValueError, LookupError):
            text = data.decode(encoding)
            break
    else:
        text = data.decode(last, errors="replace")
    if "\0" in text:
        raise InputError(
            str(file),
            "is not text: it holds NUL bytes",
            "Save it as UTF-8 text; save a spreadsheet as CSV.",
        )
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n")
    if not text or text.isspace():
        raise InputError(str(file), "is empty", "Check that it is the right file.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encodings(data: bytes) -> list[str]:
    """What to try, in order. UTF-8 precedes a declaration, which editors leave as it was."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    head = data[:1024]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    declared = _DECLARED.match(head)
    if declared and not declared[1].lower().startswith(
        (b"utf", b"unicode", b"raw", b"puny", b"idna")
    ):
        return ["utf-8", declared[1].decode(), "cp1252"]
    return ["utf-8", "cp1252"]
