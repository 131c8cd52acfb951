"""The output folder of a build.

New files go to a temporary folder until all are written, so that a failed build leaves the last one complete.
"""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import file_digest
from pathlib import Path

from geomgen.errors import GeomgenError
from geomgen.problems import Caution

MANIFEST = ".geomgen"
"""Lists the files that geomgen wrote, with their hashes. No other file is ever removed."""
_TEMPORARY_PREFIX = ".geomgen-partial-"


@dataclass
class Folder:
    """The files and the warnings of a build that is being written."""

    temporary: Path
    files: dict[str, str] = field(default_factory=dict)
    """By the name of each file, the part that it belongs to, or "" if there is none."""
    warnings: list[Caution] = field(default_factory=list)
    """The writers' own warnings, such as that a format does not suit a part."""

    def file(self, name: str, part: str = "") -> Path:
        """Add a file to the build, and return the path to write it to."""
        self.files[name] = part
        return self.temporary / name


@contextmanager
def writing(path: Path, design: str) -> Iterator[Folder]:
    """Give a block a folder to write to. Its files are moved to the path only if the block ends without an error.

    `design` identifies what is built. The files of an earlier build stay if it had the same design, and else go.
    """
    new_folders = []
    temporary = None
    try:
        new_folders = [folder for folder in (path, *path.parents) if not folder.exists()]
        path.mkdir(parents=True, exist_ok=True)
        for abandoned in path.glob(f"{_TEMPORARY_PREFIX}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        temporary = Path(tempfile.mkdtemp(prefix=_TEMPORARY_PREFIX, dir=path))
        folder = Folder(temporary)
        yield folder
        _publish(folder, path, design)
    except OSError as error:
        cause = error.strerror or str(error)
        if isinstance(error, FileExistsError):
            cause = "a file has that name"
        message = f"cannot write to {path}: {cause}. Choose another folder with -o."
        raise GeomgenError(message, code="cannot_write") from None
    finally:
        if temporary:
            shutil.rmtree(temporary, ignore_errors=True)
        for new_folder in new_folders:
            with suppress(OSError):  # Only those that are still empty are removed.
                new_folder.rmdir()


def intact_files(path: Path) -> tuple[str, dict[str, str], bool]:
    """Return the design of a folder's last build, the hashes of its unchanged files, and whether all are unchanged."""
    try:
        manifest = json.loads((path / MANIFEST).read_bytes())
        intact = {}
        for name, digest in manifest["files"].items():
            is_inside = name == Path(name).name
            if is_inside and _hash(path / name) == digest:
                intact[name] = digest
        return manifest["design"], intact, len(intact) == len(manifest["files"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return "", {}, False


def _publish(folder: Folder, path: Path, design: str) -> None:
    for name in [*folder.files, MANIFEST]:
        if (path / name).is_dir():
            message = f"cannot write {path / name}: a folder has that name. Move it, or choose another with -o."
            raise GeomgenError(message, code="folder_in_the_way")
    earlier_design, earlier_files, _ = intact_files(path)
    files = {}
    if earlier_design == design:
        files.update(earlier_files)
    for name in folder.files:
        files[name] = _hash(folder.temporary / name)
    manifest = json.dumps({"design": design, "files": files}, indent=1, sort_keys=True)
    (folder.temporary / MANIFEST).write_text(manifest + "\n", "utf-8")
    for name in folder.files:
        (folder.temporary / name).replace(path / name)
    for name in earlier_files.keys() - files.keys():
        (path / name).unlink(missing_ok=True)
    (folder.temporary / MANIFEST).replace(path / MANIFEST)


def _hash(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()
