"""A task that runs jobs in the workers, while its caller does something else."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from threading import Event

from geomgen.workers.outcomes import Result
from geomgen.workers.running import POLL_SECONDS, Progress, cancelled_by, stop_if_cancelled
from geomgen.workers.serving import in_worker


@contextmanager
def in_background(task: Callable[[Progress], Result], progress: Progress) -> Iterator[Callable[[], Result]]:
    """Start a task in a thread, and yield the function that waits for its result.

    Only that function calls `progress`. Leaving the block cancels the task and kills its busy workers. A worker has
    only one core, so there the task does not run until its result is asked for.
    """
    if in_worker():
        yield partial(task, progress)
        return
    cancel = Event()
    latest = ""

    def record_progress(doing: str) -> None:
        nonlocal latest
        stop_if_cancelled()
        latest = doing

    def run() -> Result:
        with cancelled_by(cancel):
            return task(record_progress)

    def result() -> Result:
        shown = ""
        while True:
            done = wait([future], POLL_SECONDS).done
            if latest != shown:
                shown = latest
                progress(shown)
            if done:
                return future.result()

    with ThreadPoolExecutor(1, "geomgen") as thread:
        try:
            future = thread.submit(run)
            yield result
        finally:
            cancel.set()
