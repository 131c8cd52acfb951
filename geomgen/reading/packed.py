"""Files packed with gzip or zip, such as .stpZ. They are recognized by their content and unpacked in memory."""

import gzip
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from geomgen.errors import SpecError

HEAD_SIZE = 10_000
"""The number of bytes from which a file's format is told."""
_GZIP = b"\x1f\x8b\x08"
_ZIP = b"PK\x03\x04"


def is_packed(head: bytes) -> bool:
    """Return whether the first bytes of a file are those of gzip or zip."""
    return head.startswith((_GZIP, _ZIP))


def unpack(path: Path, size: int, is_wanted: Callable[[bytes], bool]) -> bytes:
    """Return at most `size` bytes of the packed file. In a zip archive, that is the one whose start `is_wanted`."""
    try:
        with path.open("rb") as file:
            is_gzip = file.read(len(_GZIP)) == _GZIP
        if is_gzip:
            with gzip.open(path) as stream:
                return stream.read(size)
        with zipfile.ZipFile(path) as archive, archive.open(_wanted_entry(archive, is_wanted)) as entry:
            return entry.read(size)
    except SpecError:
        raise
    except EOFError:
        raise SpecError(
            "is cut off: its packed data ends too early. Copy or export it again.", code="truncated_file"
        ) from None
    except RuntimeError:
        raise SpecError(
            "is packed with a password or by an unknown method. Unpack it, and check that file.",
            code="unknown_file_format",
        ) from None
    except (OSError, ValueError, zlib.error, zipfile.BadZipFile):
        raise SpecError("is damaged: it cannot be unpacked. Copy or export it again.", code="damaged_file") from None


def _wanted_entry(archive: zipfile.ZipFile, is_wanted: Callable[[bytes], bool]) -> zipfile.ZipInfo:
    wanted = []
    for info in archive.infolist():
        with archive.open(info) as entry:
            if is_wanted(entry.read(HEAD_SIZE)):
                wanted.append(info)
    if not wanted:
        raise SpecError(
            "is neither a STEP nor an STL file: it is a zip archive with no STEP file. Export one of those.",
            code="unknown_file_format",
        )
    if len(wanted) > 1:
        raise SpecError(
            f"is a zip archive of {len(wanted)} STEP files. Unpack it, and check the assembly's file.",
            code="several_files",
        )
    return wanted[0]
