"""A copy of the files that a script reads, from which every run is built.

The copy makes a run depend on the files' contents alone. It cannot change while a campaign runs, it travels
to a cluster, and whatever the script writes lands in a folder of that run's own.
"""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fragilis.models.script.stand_in_records import Form
from fragilis.models.scripted import Trace


@dataclass(frozen=True)
class Content:
    """Bytes that go to a cluster only once."""

    data: bytes

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.data).hexdigest()


@dataclass(frozen=True)
class Sources:
    """Paths are relative to the script's folder, with forward slashes."""

    files: dict[str, Content]
    module_folders: tuple[str, ...] = ()
    output_folders: tuple[str, ...] = ()
    """Those that the script enters, or writes into without making them."""
    parents: tuple[str, ...] = ()
    """Names of the script's folder and those above it, for paths that climb out and back in."""
    writes: bool = False
    trace: Trace | None = None
    """Of the build among the original files."""
    liberties: tuple[str, ...] = ()
    """Those that it took to run the script there, as warnings."""
    stand_ins: tuple[tuple[str, str, Form], ...] = ()
    """For each group of records that the script reads and that are missing, the form of the made-up one."""
    stopped: bool = False
    """At an earthquake of its own, so that it never gets to write what it has cleared away."""
    without_plots: bool = False
    seen: tuple[str, ...] = ()
    """Files that it looked at but did not read, as when it lists its records. They are left empty in the copy."""

    @contextmanager
    def unpacked(self) -> Iterator[Path]:
        """The script's folder, in a fresh copy."""
        paths = (".", *self.files, *self.module_folders, *self.output_folders, *self.seen)
        climb = max(path.split("/").count("..") for path in paths)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            folder = Path(scratch, *["_"] * (climb - len(self.parents)), *self.parents).resolve()
            for path in (".", *self.output_folders):
                (folder / path).mkdir(parents=True, exist_ok=True)
            for path, content in (dict.fromkeys(self.seen, Content(b"")) | self.files).items():
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(content.data)
            yield folder
