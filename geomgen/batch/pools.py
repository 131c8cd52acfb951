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
class RowPool:
    """The workers that build rows."""

    submit: Callable[[Job], Answer]
    size: Callable[[], int]
    """Returns how many jobs it can run at once. On a cluster this changes as workers come and go."""
    result: Callable[[Answer], Built | Failed] = Future.result


@contextmanager
def local_pool(jobs: int | None = None) -> Iterator[RowPool]:
    """Yield a pool that builds some number of rows at once on this machine. By default that is one for each core."""
    size = jobs or cores()
    cancel = Event()

    def run(job: Job) -> Built | Failed:
        with cancelled_by(cancel):
            return run_job(job)

    executor = ThreadPoolExecutor(size)
    try:
        yield RowPool(lambda job: executor.submit(run, job), lambda: size)
    finally:
        cancel.set()
        executor.shutdown(cancel_futures=True)
        end_workers()


@contextmanager
def dask_pool(address: str) -> Iterator[RowPool]:
    """Yield the pool of a Dask scheduler's workers. The scheduler itself hands the jobs of a lost worker to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        problem = "--scheduler needs Dask. In geomgen's folder, run: pip install '.[dask]'"
        raise GeomgenError(problem, code="missing_package") from None
    for name in ("distributed", "distributed.client"):  # Their tracebacks say less than the messages below.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    advice = "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
    if not address.strip():
        raise GeomgenError(f"--scheduler is empty. {advice}", code="invalid_value")
    try:
        client = Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception:  # Each protocol has its own errors for an address.
        problem = f"no Dask scheduler answers at {format_value(address)}. {advice}"
        raise GeomgenError(problem, code="no_scheduler") from None
    executor = client.get_executor(pure=False)
    lost = f"lost the scheduler at {format_value(address)}. Run the batch again to build the rest."

    def submit(job: Job) -> Answer:
        try:
            return executor.submit(run_job, job)
        except Exception:
            raise GeomgenError(lost, code="scheduler_lost") from None

    def size() -> int:
        try:
            return sum(client.nthreads().values())
        except Exception:
            raise GeomgenError(lost, code="scheduler_lost") from None

    def result(answer: Answer) -> Built | Failed:
        try:
            return answer.result()
        except KilledWorker:
            return Failed("worker_lost", "every worker that took this row was lost. Run the batch again to retry it.")
        except (GeomgenError, WorkerError):
            raise
        except CancelledError:
            raise GeomgenError(lost, code="scheduler_lost") from None
        except Exception as error:
            requirement = "The scheduler and every worker need this version of geomgen, and room for temporary files."
            raise GeomgenError(
                f"the cluster failed with {error!r:.200}. {requirement}", code="cluster_failed"
            ) from None

    with client:
        yield RowPool(submit, size, result)
