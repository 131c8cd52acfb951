"""The temporary folder through which the workers of one run get their jobs and return their results.

The workers take the jobs by themselves, and a file never fills as a pipe does. So they keep working while a long
call to the kernel holds the GIL in the caller's process.
"""

import pickle
import struct
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from geomgen.errors import GeomgenError

_HEADER = struct.Struct("QQ")
"""A record in a log starts with the job's index and the size of its result. Size 0 means that the job has begun."""


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Make a private folder, and remove it after the block."""
    with _reporting_disk_errors():
        folder = tempfile.TemporaryDirectory(prefix="geomgen-", ignore_cleanup_errors=True)
    with folder as name:
        yield Path(name).absolute()


@dataclass(frozen=True)
class JobQueue:
    """The jobs of a run. The name of an empty file says which job is next."""

    folder: Path

    def write(self, jobs: Sequence[Callable[[], Any]]) -> None:
        """Store the jobs. They are pickled together, so an object that several of them use stays one object."""
        import cloudpickle

        with _reporting_disk_errors(), (self.folder / "jobs").open("wb") as file:
            cloudpickle.dump([*jobs], file, protocol=5)
            (self.folder / "next-0").touch()

    def read(self) -> list[Callable[[], Any]]:
        """Load the jobs."""
        with (self.folder / "jobs").open("rb") as file:
            return pickle.load(file)

    def claim(self, index: int) -> bool:
        """Try to take a job. Of several workers that rename the same file, only one succeeds."""
        try:
            (self.folder / f"next-{index}").rename(self.folder / f"next-{index + 1}")
        except OSError:
            return False
        return True


class LogWriter:
    """A worker's end of its log."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file

    def begin(self, index: int) -> None:
        """Record that a job has begun."""
        self._write(index, b"")

    def finish(self, index: int, result: object) -> None:
        """Record the result of a job."""
        import cloudpickle

        self._write(index, cloudpickle.dumps(result, protocol=5))

    def _write(self, index: int, content: bytes) -> None:
        with _reporting_disk_errors():
            self._file.writelines([_HEADER.pack(index, len(content)), content])
            self._file.flush()


class LogReader:
    """The caller's end of a worker's log."""

    def __init__(self, path: Path) -> None:
        with _reporting_disk_errors():
            self._file = path.open("x+b", buffering=0)
        self._unread = bytearray()

    def records(self) -> Iterator[tuple[int, bytearray]]:
        """Yield the index and the pickled result of each new record. A half-written record is kept for later."""
        self._unread += self._file.readall()
        while len(self._unread) >= _HEADER.size:
            index, size = _HEADER.unpack_from(self._unread)
            end = _HEADER.size + size
            if len(self._unread) < end:
                return
            content = self._unread[_HEADER.size : end]
            del self._unread[:end]
            yield index, content

    def close(self) -> None:
        """Close the log's file."""
        self._file.close()


@contextmanager
def _reporting_disk_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"cannot write temporary files: {error.strerror}. Set TMPDIR to a folder with room."
        raise GeomgenError(problem, code="cannot_write") from None
