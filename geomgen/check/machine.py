"""The cores and the memory that this process may use."""

import os
from contextlib import suppress
from math import inf
from pathlib import Path

TRIANGLE_BYTES = 1000
"""What a worker takes for each triangle that it tests, with its trees."""

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory() -> float:
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") if hasattr(os, "sysconf") else inf]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # it reads "max" where there is none
            limits.append(int(Path(path).read_text()))
    return min(limits)


def workers_for(triangles: int) -> int:
    """As many as there are cores, and room for: each builds trees of its own."""
    return max(int(min(cores(), memory() / (TRIANGLE_BYTES * max(triangles, 1)))), 1)
