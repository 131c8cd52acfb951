"""The one process pool, for the check and for batches. A crash or a hang in the kernel costs only its own job."""

from geomgen.workers.folder import temporary_folder
from geomgen.workers.machine import cores, memory
from geomgen.workers.outcomes import Failure, WorkerError
from geomgen.workers.processes import end_workers, warm_up
from geomgen.workers.running import CountedStep, Progress, cancelled_by, run_jobs
from geomgen.workers.threads import in_background

__all__ = [
    "CountedStep",
    "Failure",
    "Progress",
    "WorkerError",
    "cancelled_by",
    "cores",
    "end_workers",
    "in_background",
    "memory",
    "run_jobs",
    "temporary_folder",
    "warm_up",
]
