"""One run of jobs, as its caller sees it: the results, the time limit, and the second try after a crash."""

import pickle
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from threading import Event
from typing import Any

from geomgen.workers.folder import JobQueue, LogReader, temporary_folder
from geomgen.workers.machine import cores, memory
from geomgen.workers.outcomes import Failure, Result, WorkerError, attempt
from geomgen.workers.processes import Worker, pool
from geomgen.workers.serving import Work, in_worker

Progress = Callable[[str], None]
"""It is called with a line that says what is being done. That line may be a `CountedStep`."""

POLL_SECONDS = 0.05
START_SECONDS = 600.0
"""The time in which a worker must start and load the jobs. It is not part of any job's time."""
GRACE_SECONDS = 60.0
"""How long after a job's time limit a worker waits for its parent to end it."""

_DAY = 86400.0
_cancel: ContextVar[Event | None] = ContextVar("cancel", default=None)


class CountedStep(str):
    """A line of progress, such as "checking pairs 3/12", that also holds its count as numbers."""

    done: int
    total: int

    @staticmethod
    def of(doing: str, done: int, total: int) -> "CountedStep":
        """Return the line for an activity of which `done` out of `total` jobs are finished."""
        step = CountedStep(f"{doing} {done}/{total}")
        step.done, step.total = done, total
        return step


def run_jobs(
    jobs: Sequence[Callable[[], Result]],
    seconds: float,
    doing: str = "",
    progress: Progress = lambda _: None,
    job_bytes: int = 0,
    *,
    tries: int = 2,
) -> list[Result | Failure]:
    """Run the jobs in worker processes, and return their results in order.

    A job gives a Failure if the kernel raises an exception, if it takes longer than `seconds`, or if it crashes in
    each of its `tries`. Any other exception ends the run and is raised here. `job_bytes` is the memory that one worker
    needs. `progress` gets the text `doing` with the count of finished jobs. Inside a worker, the jobs run one after
    another in that process, under the time limit of the outer job.
    """

    def show(done: int) -> None:
        progress(CountedStep.of(doing, done, len(jobs)))

    if not jobs:
        return []
    show(0)
    if in_worker():
        results = []
        for job in jobs:
            results.append(attempt(job))
            show(len(results))
        return results
    workers = min(cores(), len(jobs))
    if job_bytes > 0:
        workers = max(min(workers, int(memory() // job_bytes)), 1)
    with temporary_folder() as folder:
        queue = JobQueue(folder)
        queue.write(jobs)
        return _Run(queue, len(jobs), seconds, tries, show).complete(workers)


@contextmanager
def cancelled_by(event: Event) -> Iterator[None]:
    """Once the event is set, `run_jobs` in this block kills its workers and raises CancelledError."""
    token = _cancel.set(event)
    try:
        yield
    finally:
        _cancel.reset(token)


def stop_if_cancelled() -> None:
    """Raise CancelledError if the event of the surrounding `cancelled_by` is set."""
    event = _cancel.get()
    if event and event.is_set():
        raise CancelledError


@dataclass(eq=False)
class _Assignment:
    """What one worker does in a run."""

    worker: Worker
    order: Work
    log: LogReader
    deadline: float
    job: int | None = None
    """The job that is running."""
    has_begun: bool = False


@dataclass
class _Run:
    queue: JobQueue
    total: int
    seconds: float
    tries: int
    show: Callable[[int], None]
    results: dict[int, Any] = field(default_factory=dict)
    assignments: list[_Assignment] = field(default_factory=list)
    crashes: Counter[int] = field(default_factory=Counter)
    log_numbers: Iterator[int] = field(default_factory=count)
    all_claimed: bool = False

    def complete(self, workers: int) -> list[Any]:
        from multiprocessing.connection import wait

        try:
            while len(self.results) < self.total:
                stop_if_cancelled()
                self._add_workers(workers)
                ready = wait([assignment.worker.pipe for assignment in self.assignments], POLL_SECONDS)
                for assignment in [*self.assignments]:
                    self._poll(assignment, assignment.worker.pipe in ready)
            for assignment in [*self.assignments]:  # one that is still starting will find that the run is over
                self._release(assignment)
        finally:
            for assignment in [*self.assignments]:
                self._end(assignment)
        return [self.results[index] for index in range(self.total)]

    def _add_workers(self, workers: int) -> None:
        """A run always has one worker. It gets more only while the runs of other threads leave cores free."""
        if not self.assignments and self.all_claimed:  # a worker was killed just after it took a job
            self._add([index for index in range(self.total) if index not in self.results])
        elif not self.assignments:
            self._add()
        wanted = min(workers, self.total - len(self.results))
        while not self.all_claimed and len(self.assignments) < wanted and pool.has_free_core():
            self._add()

    def _add(self, first: Sequence[int] = (), new: bool = False) -> None:
        path = self.queue.folder / f"log-{next(self.log_numbers)}"
        order = Work(self.queue, path, first, min(self.seconds + GRACE_SECONDS, _DAY), Path.cwd(), sys.path)
        log = LogReader(path)
        try:
            worker = pool.borrow(new)
        except BaseException:
            log.close()
            raise
        self.assignments.append(_Assignment(worker, order, log, time.monotonic() + START_SECONDS))
        worker.send(order)

    def _poll(self, assignment: _Assignment, has_reply: bool) -> None:
        # The clock is read before the log, so a job that ends while this thread waits for the GIL is not overdue.
        now = time.monotonic()
        try:
            log, raised = assignment.worker.pipe.recv() if has_reply else (None, None)
        except (EOFError, OSError):
            self._read_log(assignment)
            self._crashed(assignment)
            return
        self._read_log(assignment)
        if log == assignment.order.log:  # any other reply belongs to an earlier run
            self.all_claimed = True
            self._release(assignment)
            if raised:
                raised.raise_again()
        elif now >= assignment.deadline:
            self._end(assignment)
            if assignment.job is None:
                raise WorkerError(f"a worker process did not begin a job in {START_SECONDS:g} s")
            self._record(assignment.job, Failure(f"gave no answer in {self.seconds:g} s"))

    def _read_log(self, assignment: _Assignment) -> None:
        for index, result in assignment.log.records():
            assignment.has_begun = True
            if result:
                assignment.job, assignment.deadline = None, time.monotonic() + START_SECONDS
                self._record(index, pickle.loads(result))
            else:
                assignment.job, assignment.deadline = index, time.monotonic() + self.seconds

    def _crashed(self, assignment: _Assignment) -> None:
        exit_code = self._end(assignment)
        if assignment.job is not None:
            self.crashes[assignment.job] += 1
            if self.crashes[assignment.job] < self.tries:  # an earlier job may have damaged the process
                self._add([assignment.job], new=True)
            else:
                self._record(assignment.job, Failure("crashed", exit_code))
        elif not (
            assignment.has_begun or assignment.worker.was_idle
        ):  # an idle one may just have reached the end of its time
            raise WorkerError(f"a worker process ended with code {exit_code} before its first job")

    def _record(self, index: int, result: object) -> None:
        self.results[index] = result
        self.show(len(self.results))

    def _release(self, assignment: _Assignment) -> None:
        self.assignments.remove(assignment)
        assignment.log.close()
        pool.give_back(assignment.worker, assignment.has_begun)

    def _end(self, assignment: _Assignment) -> int:
        self.assignments.remove(assignment)
        assignment.log.close()
        return pool.end(assignment.worker)
