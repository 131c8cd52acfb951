"""What a worker process does."""

import faulthandler
import gc
import os
import shutil
import signal
import sys
from collections.abc import Sequence
from contextlib import chdir, suppress
from dataclasses import dataclass
from importlib import import_module
from itertools import chain
from pathlib import Path
from queue import Empty, SimpleQueue
from threading import Thread
from typing import TYPE_CHECKING

from geomgen.workers.folder import JobQueue, LogWriter
from geomgen.workers.outcomes import Raised, attempt

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_serving = False


@dataclass(frozen=True)
class Imports:
    """An order to import modules before a job needs them. It has no reply."""

    modules: Sequence[str]


@dataclass(frozen=True)
class Work:
    """An order to run jobs until the queue is empty. The reply is the log's path, with a `Raised` or None."""

    queue: JobQueue
    log: Path
    first: Sequence[int]
    """The jobs that are given to this worker alone."""
    stuck_seconds: float
    """A worker that holds the GIL for so long ends itself, because its parent can no longer be there to end it."""
    directory: Path
    import_path: Sequence[str]


def in_worker() -> bool:
    """Return whether this process is a worker."""
    return _serving


def serve(pipe: "Connection", idle_seconds: float) -> None:
    """Carry out orders until none comes for `idle_seconds`, or the parent is gone."""
    global _serving
    _serving = True
    _detach()
    gc.set_threshold(50_000)  # at the usual 700, collections take a seventh of the time to import the libraries
    orders: SimpleQueue[Imports | Work] = SimpleQueue()
    Thread(target=_listen, args=(pipe, orders), daemon=True).start()
    with suppress(Empty, OSError):
        while True:
            order = orders.get(timeout=idle_seconds)
            if isinstance(order, Imports):
                _import(order.modules)
            else:
                pipe.send((order.log, _work(order)))
            gc.collect()  # meshes lie in reference cycles
            gc.freeze()  # what is left belongs to the libraries, and need not be searched again
    os._exit(0)  # unloading the kernel takes long, and nothing is left to save


def _detach() -> None:
    """Leave the terminal to the parent. The kernel prints, and a Ctrl-C must not pass for a crash."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "setsid"):
        os.setsid()
    null_device = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(null_device, stream)
    os.chdir(Path(sys.executable).parent)  # Windows cannot remove a folder in which an idle worker stands


def _listen(pipe: "Connection", orders: "SimpleQueue[Imports | Work]") -> None:
    """Receive the orders, and end the process when the parent's end of the pipe closes, even during a job."""
    work = None
    with suppress(EOFError, OSError):
        while True:
            if work:  # this timer needs no GIL, and runs out only if this thread does not get to restart it
                faulthandler.dump_traceback_later(work.stuck_seconds, exit=True, file=2)
            if pipe.poll(0.5):
                order = pipe.recv()
                if isinstance(order, Work):
                    work = order
                orders.put(order)
    if work:
        shutil.rmtree(work.queue.folder, ignore_errors=True)
    os._exit(0)


def _import(modules: Sequence[str]) -> None:
    for module in modules:
        with suppress(Exception):  # the job that needs the module will report it
            import_module(module)


def _work(order: Work) -> Raised | None:
    sys.path[:] = order.import_path
    try:
        with chdir(order.directory):
            jobs = order.queue.read()
            with order.log.open("r+b") as file:
                log = LogWriter(file)
                for index in chain(order.first, filter(order.queue.claim, range(len(jobs)))):
                    log.begin(index)
                    log.finish(index, attempt(jobs[index]))
    except BaseException as error:
        return Raised.of(error)
    return None
