"""Where jobs run: on this machine's cores, or on the workers of a Dask scheduler."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Event

from geomgen.batch.job import Built, Failed, Job
from geomgen.batch.worker import run_job
from geomgen.errors import GeomgenError
from geomgen.problems import format_value
from geomgen.workers import WorkerError, cancelled_by, cores, end_workers

CONNECT_SECONDS = 3

Answer = Future[Built | Failed]


@dataclass(frozen=True)
class Pool:
    submit: Callable[[Job], Answer]
    size: Callable[[], int]
    """How many jobs it can run at once, just now."""
    result: Callable[[Answer], Built | Failed] = Future.result


@contextmanager
def local_pool(jobs: int | None = None) -> Iterator[Pool]:
    size, cancel = jobs or cores(), Event()

    def run(job: Job) -> Built | Failed:
        with cancelled_by(cancel):
            return run_job(job)

    executor = ThreadPoolExecutor(size)
    try:
        yield Pool(lambda job: executor.submit(run, job), lambda: size)
    finally:
        cancel.set()
        executor.shutdown(cancel_futures=True)
        end_workers()


@contextmanager
def dask_pool(address: str) -> Iterator[Pool]:
    """The scheduler itself hands the jobs of a lost worker to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise GeomgenError("--scheduler needs Dask. In geomgen's folder, run: pip install '.[dask]'") from None
    for name in ("distributed", "distributed.client"):  # their tracebacks say less than the messages below
        logging.getLogger(name).setLevel(logging.CRITICAL)
    advice = "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
    if not address.strip():
        raise GeomgenError(f"--scheduler is empty. {advice}")
    try:
        client = Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:  # each protocol has its own errors for an address
        raise GeomgenError(f"no Dask scheduler answers at {format_value(address)}. {advice}") from None
    executor = client.get_executor(pure=False)
    lost = f"lost the scheduler at {format_value(address)}. Run the batch again to build the rest."

    def submit(job: Job) -> Answer:
        try:
            return executor.submit(run_job, job)
        except Exception:
            raise GeomgenError(lost) from None

    def size() -> int:
        try:
            return sum(client.nthreads().values())
        except Exception:
            raise GeomgenError(lost) from None

    def result(answer: Answer) -> Built | Failed:
        try:
            return answer.result()
        except KilledWorker:
            return Failed("every worker that took this row was lost. Run the batch again to retry it.")
        except (GeomgenError, WorkerError):
            raise
        except CancelledError:
            raise GeomgenError(lost) from None
        except Exception as error:
            cure = "The scheduler and every worker need this version of geomgen, and room for temporary files."
            raise GeomgenError(f"the cluster failed with {error!r:.200}. {cure}") from None

    with client:
        yield Pool(submit, size, result)
