"""A row's name is its folder's, so it must be one folder of its own on any system."""

import re
import sys
import unicodedata

from geomgen.errors import SpecError
from geomgen.problems import format_value

SUMMARY = "summary.csv"
LONGEST_NAME = 120
"""In bytes of UTF-8."""

_RESERVED = re.compile(r"(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?", re.IGNORECASE)


def check_name(name: str) -> None:
    if (safe := _safe(name)) != name:
        raise SpecError(f"cannot name a folder. Use {format_value(safe)}.")


def folder_key(name: str) -> str:
    """Equal for names that some file system takes for the same."""
    return unicodedata.normalize("NFKC", name.upper().casefold())


def _safe(name: str) -> str:
    safe = "".join(letter if letter.isprintable() and letter not in '/\\:*?"<>|' else "-" for letter in name)
    safe = safe.encode(encoding := sys.getfilesystemencoding(), "replace").decode(encoding).replace("?", "-")
    if len(safe.encode()) > LONGEST_NAME:
        safe = safe.encode()[:50].decode(errors="ignore")
    if safe.strip(". ") != name:
        safe = safe.strip("-. ") or "part"
    return f"part-{safe}" if _RESERVED.fullmatch(safe) or folder_key(safe) == SUMMARY else safe
