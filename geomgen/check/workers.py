"""Jobs shared among forked processes, so that all cores work and a crash or a hang costs one job."""

import faulthandler
import gc
import mmap
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from geomgen.check.machine import cores, workers_for
from geomgen.errors import GeomgenError

Result = TypeVar("Result")
Progress = Callable[[str], None]
"""Told what is being done. A text that ends in a count such as `3/12` is shown as a bar."""


@dataclass(frozen=True)
class Failure:
    reason: str
    """Reads on from `the kernel`."""


@dataclass
class _Worker:
    process: int
    job: int = 0
    deadline: float = 0.0


def run_jobs(
    jobs: Sequence[Callable[[], Result]],
    seconds: float,
    doing: str = "",
    progress: Progress = lambda _: None,
    triangles: int = 0,
) -> list[Result | Failure]:
    """Each job's result, in order, where all work on so many triangles. A GeomgenError in one ends the run."""
    if not _may_fork():
        return [_attempt(job) for job in jobs]
    results = _share(jobs, workers_for(triangles), seconds, doing, progress)
    # The fault may be the worker's: it can inherit a lock from a library's own threads, or be spoiled by a job.
    for index, result in enumerate(results):
        if isinstance(result, Failure):
            (results[index],) = _share([jobs[index]], 1, seconds, doing, lambda _: None)
    return results


@contextmanager
def beside(job: Callable[[Progress], Result], seconds: float, progress: Progress) -> Iterator[Callable[[], Result]]:
    """Starts a job in a process of its own, and gives the function that waits for its result.

    A job that fails there, or shows no progress for so many seconds, is done here instead.
    """
    if not _may_fork() or cores() < 2:
        yield lambda: job(progress)
        return

    def tell(doing: str) -> None:
        board[:] = doing.encode()[: len(board)].ljust(len(board))

    def result() -> Result:
        doing, deadline = b"", time.monotonic() + seconds
        while not line.poll(0.1) and time.monotonic() < deadline:
            if board[:] != doing:
                doing, deadline = board[:], time.monotonic() + seconds
                progress(doing.decode(errors="ignore").strip("\0 "))
        with suppress(EOFError, OSError):
            if line.poll() and not isinstance(answer := line.recv(), Failure | GeomgenError):
                return answer
        return job(progress)

    with mmap.mmap(-1, 200) as board:  # a pipe would fill, and hold the job up, while nobody reads it
        line, worker = _start([lambda: job(tell)], [])
        try:
            line.send(0)
            yield result
        finally:
            _stop(line, worker)


def _may_fork() -> bool:
    """A fork among threads that run checks too could inherit a lock that one of them holds."""
    return hasattr(os, "fork") and threading.current_thread() is threading.main_thread()


def _share(
    jobs: Sequence[Callable[[], Result]], workers: int, seconds: float, doing: str, progress: Progress
) -> list[Result | Failure]:
    results: dict[int, Any] = {}
    waiting, busy, idle = [*reversed(range(len(jobs)))], dict[Any, _Worker](), dict[Any, _Worker]()
    try:
        while len(results) < len(jobs):
            progress(f"{doing} {len(results)}/{len(jobs)}")
            while waiting and len(busy) < workers:
                line, worker = idle.popitem() if idle else _start(jobs, [*busy])
                busy[line], worker.job, worker.deadline = worker, waiting.pop(), time.monotonic() + seconds
                line.send(worker.job)
            ready = wait([*busy], max(min(worker.deadline for worker in busy.values()) - time.monotonic(), 0))
            for line, worker in [*busy.items()]:
                if line in ready:
                    try:
                        results[worker.job] = result = line.recv()
                    except (EOFError, OSError):
                        results[worker.job] = Failure("crashed")
                        _stop(line, busy.pop(line))
                        continue
                    if isinstance(result, GeomgenError):
                        raise result
                    idle[line] = busy.pop(line)
                elif time.monotonic() >= worker.deadline:
                    results[worker.job] = Failure(f"gave no answer in {seconds:g} s")
                    _stop(line, busy.pop(line))
    finally:
        for line, worker in (busy | idle).items():
            _stop(line, worker)
    return [results[index] for index in range(len(jobs))]


def _attempt(job: Callable[[], Result]) -> Result | Failure:
    try:
        return job()
    except GeomgenError:
        raise
    except Exception as error:  # the kernel's exceptions share no other base
        return Failure(f"failed with {type(error).__name__}")


def _start(jobs: Sequence[Callable[[], Any]], others: Sequence[Connection]) -> tuple[Any, _Worker]:
    ours, theirs = Pipe()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of other threads, whose locks a worker never takes
        process = os.fork()
    if process:
        theirs.close()
        return ours, _Worker(process)
    try:
        for line in (ours, *others):
            line.close()
        gc.freeze()  # a collection would visit, and so copy, every page of the parent
        faulthandler.disable()
        for stream in (1, 2):  # the kernel prints straight to these
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        while True:
            try:
                theirs.send(_attempt(jobs[theirs.recv()]))
            except GeomgenError as error:
                theirs.send(error)
    finally:
        os._exit(0)


def _stop(line: Connection, worker: _Worker) -> None:
    line.close()
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(worker.process, signal.SIGKILL)
        os.waitpid(worker.process, 0)
