"""Recognizing and loading STEP and STL files. This does not load the kernel."""

import codecs
import re
from pathlib import Path

from geomgen.errors import SpecError
from geomgen.reading.packed import HEAD_SIZE, is_packed, unpack
from geomgen.reading.text import read_bytes

MAX_FILE_SIZE = 300_000_000
"""The size of the largest file that is read, in bytes."""
_TAIL_SIZE = 100_000
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


def is_step(path: Path) -> bool:
    """Return whether a file's content is STEP.

    Raises SpecError if the file is missing, empty or too large, or if it is a STEP file that is cut off.
    """
    try:
        if not path.exists():
            raise SpecError("does not exist.", code="missing_file")
        if not path.is_file():
            raise SpecError("is not a file.", code="not_a_file")
        size = path.stat().st_size
        if size > MAX_FILE_SIZE:
            raise SpecError(
                f"is larger than the limit of {MAX_FILE_SIZE / 1e6:g} MB. Export a part of the assembly.",
                code="file_too_large",
            )
        with path.open("rb") as file:
            head = file.read(HEAD_SIZE)
            file.seek(max(size - _TAIL_SIZE, 0))
            tail = file.read()
    except OSError as error:
        raise SpecError(f"cannot be read: {error.strerror}.", code="unreadable_file") from None
    if is_packed(head):
        # The end of a packed file is tested when it is read.
        return _starts_as_step(unpack(path, HEAD_SIZE, _starts_as_step))
    if not (head.strip() or tail.strip()):
        raise SpecError("is empty.", code="empty_file")
    if not _starts_as_step(head):
        return False
    _require_step_end(tail)
    return True


def content_of(path: Path) -> bytes:
    """Return the file's bytes, unpacked if it is packed."""
    content = read_bytes(path, MAX_FILE_SIZE)
    if is_packed(content):
        content = unpack(path, MAX_FILE_SIZE + 1, _starts_as_step)
        if len(content) > MAX_FILE_SIZE:
            limit = f"{MAX_FILE_SIZE / 1e6:g} MB"
            raise SpecError(
                f"is larger than the limit of {limit} when unpacked. Export a part of the assembly.",
                code="file_too_large",
            )
    return content


def step_text(path: Path) -> bytes:
    """Return the text of a STEP file in UTF-8, which is the kernel's encoding."""
    content = content_of(path)
    _require_step_end(content[-_TAIL_SIZE:])
    return as_utf8(content)


def as_utf8(text: bytes) -> bytes:
    """Convert from UTF-16 or the Western code page of Windows, and drop a byte order mark."""
    if text.isascii():
        return text
    if text.startswith(_UTF16_MARKS):
        return text.decode("utf-16", "replace").encode()
    try:
        return text.decode("utf-8-sig").encode()
    except UnicodeDecodeError:
        return text.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace").encode()


def _starts_as_step(head: bytes) -> bool:
    return bool(re.match(rb"(?is)\s*(/\*.*?\*/\s*)?ISO-10303-21", as_utf8(head)))


def _require_step_end(tail: bytes) -> None:
    if b"END-ISO-10303-21" not in tail.replace(b"\0", b"").upper():
        raise SpecError("is cut off: it does not end in `END-ISO-10303-21`. Export it again.", code="truncated_file")
