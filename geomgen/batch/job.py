"""One row's build as a message, and its answer. They hold all that is needed, so that no disk is shared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from geomgen.version import VERSION


@dataclass(frozen=True)
class Job:
    keys: Mapping[str, Any]
    """Those that the row gives, with the numbers of any table that it names."""
    formats: Sequence[str]
    check: bool
    version: str = field(default_factory=lambda: VERSION)


@dataclass(frozen=True)
class Built:
    design: str
    """Its fingerprint."""
    files: Mapping[str, bytes]


@dataclass(frozen=True)
class Failed:
    message: str
    key: str = ""
    is_fault: bool = False
    """Whether the cause is a fault of geomgen."""
