"""A file that goes with a call."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class SharedFile:
    """A file that workers read. On a cluster, each gets a copy once."""

    path: Path
    digest: str
