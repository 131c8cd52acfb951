"""The worker processes. They are started when they are needed, and kept for the next run.

loky starts each as a new interpreter that does not import `__main__`. Its executor is not used: that hands out each
job through threads of the caller, which stand still while the kernel holds the GIL there.
"""

import atexit
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from threading import Lock

from geomgen.workers.machine import cores
from geomgen.workers.outcomes import WorkerError
from geomgen.workers.serving import Imports, Work, in_worker, serve

IDLE_SECONDS = 300.0

# The cores are shared out by jobs, so a library's own threads would only get in each other's way.
_ONE_THREAD = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


class Worker:
    """A process, and the pipe that carries its orders and replies."""

    def __init__(self) -> None:
        from loky.backend import get_context

        context = get_context("loky")
        settings = _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        try:
            self.pipe, worker_end = context.Pipe()
            self._process = context.Process(target=serve, args=(worker_end, IDLE_SECONDS), env=settings, daemon=True)
            with worker_end, _starting():
                self._process.start()
        except OSError as error:
            raise WorkerError(f"a worker process cannot be started: {error}") from error
        self.was_idle = False

    def send(self, order: Imports | Work) -> None:
        """Send an order. If the worker has died, the order is dropped."""
        with suppress(OSError):  # the worker has died, which its pipe will tell
            self.pipe.send(order)

    def is_alive(self) -> bool:
        """Return whether the process is still running."""
        return self._process.is_alive()

    def end(self) -> int:
        """Kill the process with all that it has started, and return its exit code."""
        from loky.backend.utils import kill_process_tree

        if self.is_alive():
            kill_process_tree(self._process)
        self.pipe.close()
        return self._process.exitcode or 0


class Pool:
    """The workers of this process. Each is idle, or lent to one run. Any thread may call these methods."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """Start with no workers. A fork of this process must not use those of its parent."""
        self._lock = Lock()
        self._idle: list[Worker] = []
        self._lent: set[Worker] = set()

    def has_free_core(self) -> bool:
        """Return whether fewer workers are lent than there are cores."""
        return len(self._lent) < cores()

    def borrow(self, new: bool = False) -> Worker:
        """Return the worker that was used last, which has the most modules imported, or else a new one."""
        with self._lock:
            self._drop_dead()
            if self._idle and not new:
                worker = self._idle.pop()
                worker.was_idle = True
            else:
                worker = Worker()
            self._lent.add(worker)
            return worker

    def give_back(self, worker: Worker, has_worked: bool) -> None:
        """Take a borrowed worker back.

        One that has not worked may still be starting, so it is the last to be lent again.
        """
        with self._lock:
            self._lent.discard(worker)
            self._idle.insert(len(self._idle) if has_worked else 0, worker)

    def end(self, worker: Worker) -> int:
        """End a borrowed worker, and return its exit code."""
        with self._lock:
            self._lent.discard(worker)
            return worker.end()

    def end_idle(self) -> None:
        """End all idle workers."""
        with self._lock:
            while self._idle:
                self._idle.pop().end()

    def warm_up(self, modules: Sequence[str]) -> None:
        """Start a worker for each core, and order the idle ones to import some modules."""
        with self._lock:
            self._drop_dead()
            while len(self._idle) + len(self._lent) < cores():
                self._idle.insert(0, Worker())
            for worker in self._idle:
                worker.send(Imports([*modules]))

    def _drop_dead(self) -> None:
        for worker in [*self._idle]:
            if not worker.is_alive():
                self._idle.remove(worker)
                worker.end()


pool = Pool()
atexit.register(pool.end_idle)  # multiprocessing ends the others, because they are daemonic
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=pool.forget)


def warm_up(modules: Sequence[str]) -> None:
    """Have a worker for each core start and import these modules in the background. This returns at once."""
    if not in_worker():
        pool.warm_up(modules)


def end_workers() -> None:
    """End the idle workers now, to free their memory."""
    pool.end_idle()


@contextmanager
def _starting() -> Iterator[None]:
    """Set, for the moment of a start, what a new process inherits and loky has no option for."""
    from multiprocessing import current_process, resource_tracker

    from loky.backend import resource_tracker as loky_tracker

    with ExitStack() as undo:
        # A daemonic process, such as a Dask worker, may not have children that could outlive it. Ours end with it.
        if current_process().daemon:
            current_process().daemon = False
            undo.callback(setattr, current_process(), "daemon", True)
        # A user's file in the working directory, such as random.py, must not be imported in place of Python's.
        if "PYTHONSAFEPATH" not in os.environ:
            os.environ["PYTHONSAFEPATH"] = "1"
            undo.callback(os.environ.pop, "PYTHONSAFEPATH")
        # A Ctrl-C must not reach a worker that is still starting. The start of a tracker would unblock it again.
        if hasattr(signal, "pthread_sigmask"):
            resource_tracker.ensure_running()
            loky_tracker.ensure_running()
            blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, blocked)
        yield
