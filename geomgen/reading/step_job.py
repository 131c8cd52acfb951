"""Reading a STEP file as a job for a worker process."""

from pathlib import Path

from geomgen.reading.exact import Solids


def read_step_job(path: Path) -> Solids:
    """Read a STEP file. This can be pickled, and it loads the kernel only in the process that runs it."""
    from geomgen.reading.step import read_step

    return read_step(path)
