"""The ways in which a job can go wrong, and whose fault each of them is."""

import pickle
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NoReturn, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Failure:
    """The kernel gave no result for a job."""

    reason: str
    """It completes a sentence that starts with "the kernel"."""
    exit_code: int | None = field(default=None, compare=False)
    """The exit code of the worker, if it crashed. A negative code is the number of a signal."""


class WorkerError(RuntimeError):
    """The pool itself does not work. This is a fault of geomgen, and not of the kernel or the input."""


class RemoteTraceback(Exception):
    """Shows where in a worker an exception was raised."""


@dataclass(frozen=True)
class Raised:
    """An exception on its way from a worker to the caller."""

    error: Exception
    traceback: str

    @staticmethod
    def of(error: BaseException) -> "Raised":
        """Wrap an exception.

        One that cannot be pickled, or that would end the caller silently, becomes a WorkerError.
        """
        text = "".join(traceback.format_exception(error))
        try:
            copy = pickle.loads(pickle.dumps(error))
        except Exception:
            copy = None
        if not isinstance(copy, Exception):
            copy = WorkerError(f"a job raised {type(error).__name__}: {error}")
        return Raised(copy, text)

    def raise_again(self) -> NoReturn:
        """Raise the exception in the caller's process, with the worker's traceback as its cause."""
        raise self.error from RemoteTraceback(f"in a worker:\n{self.traceback}")


def attempt(job: Callable[[], Result]) -> Result | Failure:
    """Run a job. An exception from the kernel becomes a Failure, and any other is raised."""
    try:
        return job()
    except Exception as error:  # the kernel's exceptions share no other base
        if not type(error).__module__.startswith("OCP"):
            raise
        return Failure(f"failed with {type(error).__name__}")
