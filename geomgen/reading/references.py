"""Finding the file that a STEP assembly names for one of its parts."""

import os
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from geomgen.errors import SpecError
from geomgen.problems import format_value
from geomgen.reading.files import is_step

_STEP_NAME = re.compile(r"(?i)\.(ste?p|p21|stp?z|stepz)(\.gz|\.zip)?$")
_DOCUMENT_NAME = re.compile(
    r"(?i)\.(pdf|docx?|odt|rtf|txt|md|html?|xlsx?|csv|pptx?|png|jpe?g|gif|bmp|tiff?|svg|dxf|catdrawing|slddrw|idw|drw)$"
)


def is_step_name(name: str) -> bool:
    """Return whether a file's name ends as that of a STEP file does, packed or not."""
    return bool(_STEP_NAME.search(name))


def may_hold_a_shape(name: str) -> bool:
    """Return whether a file of some name may hold a shape. Data sheets, pictures and drawings do not."""
    return not _DOCUMENT_NAME.search(name)


def part_files(assembly: Path, names: Sequence[str]) -> list[Path]:
    """Return the STEP files among those that are named for one part. Others are the same part in another format."""
    paths = []
    step_names = [name for name in names if is_step_name(name)]
    for name in step_names or names[:1]:
        path = _find(assembly.parent, name)
        shown = format_value(PureWindowsPath(name).name)
        if path is None and is_step_name(name):
            raise SpecError(
                f"keeps a part in {shown}, which is not beside it. Put it there, or export the assembly as one file.",
                code="missing_file",
            )
        with SpecError.naming(str(path)):
            readable = path is not None and is_step(path)
        if path is None or not readable:
            raise SpecError(
                f"keeps a part in {shown}, which is not a STEP file. Export the assembly as one STEP file.",
                code="unknown_file_format",
            )
        paths.append(path)
    return list(dict.fromkeys(paths))


def _find(folder: Path, name: str) -> Path | None:
    """Try the path from the assembly's folder, then without its first step, and so on down to the base name.

    An absolute path is one on the author's machine, so only its ending is used.
    """
    written = PureWindowsPath(name.removeprefix("file://"))
    steps = written.parts[1:] if written.anchor else written.parts
    for start in range(len(steps)):
        path = folder
        for step in steps[start:]:
            path = _in_any_case(path, step)
        if os.path.isfile(path):  # noqa: PTH113  (unlike Path.is_file, it never raises for a bad name)
            return path
    return None


def _in_any_case(folder: Path, name: str) -> Path:
    if os.path.exists(folder / name):  # noqa: PTH110
        return folder / name
    try:
        alike = [path for path in folder.iterdir() if _folded(path.name) == _folded(name)]
    except (OSError, ValueError):
        alike = []
    return alike[0] if len(alike) == 1 else folder / name


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
